#include <cli/sweep/ranks.hpp>

#include <engine/input/input_error.hpp>
#include <engine/input/text.hpp>

#ifdef MOLASSES_CLI_MPI
#include <molasses/sweep/mpi_sweep.hpp>
#endif

#include <cstdlib>
#include <iostream>
#include <optional>

namespace cli {

namespace {

/// The first of these variables that is set, as a number.
std::optional<long> from_environment(std::initializer_list<const char*> names) {
    for (const char* name : names) {
        if (const char* value = std::getenv(name)) {
            return std::strtol(value, nullptr, 10);
        }
    }
    return std::nullopt;
}

/// This process's rank, as its launcher tells it, if it may have others beside it. MPI is slow to start, and starts
/// only once in each launch, so a process that is alone does without.
std::optional<long> launcher_rank() {
    const auto rank = from_environment({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"});
    return from_environment({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) == 1 ? std::nullopt : rank;
}

} // namespace

#ifdef MOLASSES_CLI_MPI

ranks::ranks() : launched_(launcher_rank().has_value()) {
    if (launched_) {
        int provided = 0;
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
        MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    }
}

ranks::~ranks() {
    if (launched_) {
        MPI_Finalize();
    }
}

void ranks::share(std::string& text) const {
    if (launched_) {
        auto size = static_cast<int>(text.size());
        MPI_Bcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD);
        text.resize(static_cast<std::size_t>(size));
        MPI_Bcast(text.data(), size, MPI_CHAR, 0, MPI_COMM_WORLD);
    }
}

#else

ranks::ranks() : launched_(launcher_rank().has_value()) {
    if (launched_ && launcher_rank() != 0) {
        throw input_error("this molasses was built without MPI: run it alone, or build it where CMake finds MPI");
    }
}

ranks::~ranks() = default;

void ranks::share(std::string& /*text*/) const {}

#endif

void ranks::hand_out(std::size_t count, const std::function<bool(std::size_t)>& wanted,
                     const std::function<std::string(std::size_t)>& evaluate,
                     const std::function<void(std::size_t, const std::string&)>& collect) const {
#ifdef MOLASSES_CLI_MPI
    if (launched_) {
        molasses::mpi_hand_out(MPI_COMM_WORLD, count, wanted, evaluate, collect);
        return;
    }
#endif
    for (std::size_t n = 0; n < count; ++n) {
        if (wanted(n)) {
            collect(n, evaluate(n));
        }
    }
}

task_claim::task_claim(const std::filesystem::path& folder) {
    // A batch script has the job's count of tasks too, but no step.
    const auto step = from_environment({"SLURM_STEP_ID", "SLURM_STEPID"});
    const bool in_step = step.has_value() || from_environment({"SLURM_PROCID"}) > 0;
    if (launcher_rank() || !in_step || from_environment({"SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"}).value_or(1) < 2) {
        return;
    }
    const std::string advice = "srun started its tasks without MPI, so they cannot share a sweep: give it --mpi=pmix";
    const std::filesystem::path mark =
        folder / ("step-" + std::to_string(from_environment({"SLURM_JOB_ID"}).value_or(0)) + "." +
                  std::to_string(step.value_or(0)));
    if (!std::filesystem::create_directory(mark)) { // which one caller alone succeeds in, on any file system
        throw input_error(printable(folder.string()), "", "another task is using this folder. " + advice);
    }
    mark_ = mark;
    std::cerr << "warning: " << advice << '\n';
}

task_claim::~task_claim() {
    std::error_code never_made;
    std::filesystem::remove(mark_, never_made);
}

} // namespace cli
