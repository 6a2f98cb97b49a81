#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace cli {

/// The processes that share a sweep: those that mpirun or srun started, or else this one alone.
class ranks {
public:
    ranks();
    ranks(const ranks&) = delete;
    ranks& operator=(const ranks&) = delete;
    ~ranks();

    /// Rank 0 reads the file, and alone touches the folder.
    [[nodiscard]] bool leads() const { return rank_ == 0; }

    [[nodiscard]] bool is_alone() const { return !launched_; }

    /// Gives every rank the leader's text.
    void share(std::string& text) const;

    /// As `molasses::mpi_hand_out`.
    void hand_out(std::size_t count, const std::function<bool(std::size_t)>& wanted,
                  const std::function<std::string(std::size_t)>& evaluate,
                  const std::function<void(std::size_t, const std::string&)>& collect) const;

private:
    bool launched_;
    int rank_ = 0;
};

/// Tasks that srun starts without MPI know nothing of each other, and a cluster's locks may hold on one node only. So
/// the first to come claims the folder, by a name that only this step of this job uses.
class task_claim {
public:
    /// Refuses a folder that another task has claimed. Outside such a step it does nothing.
    explicit task_claim(const std::filesystem::path& folder);
    task_claim(const task_claim&) = delete;
    task_claim& operator=(const task_claim&) = delete;
    ~task_claim();

private:
    std::filesystem::path mark_;
};

} // namespace cli
