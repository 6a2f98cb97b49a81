// The interface of release 1.0: sweeps under MPI.

#include <molasses/sweep/mpi_sweep.hpp>

int main() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    const auto points = molasses::mpi_sweep(
        MPI_COMM_WORLD, [](double x) { return x * x; }, molasses::evenly_spaced(1.0, 3.0, 3));
    std::string collected;
    molasses::mpi_hand_out(
        MPI_COMM_WORLD, 3, [](std::size_t n) { return n != 1; }, [](std::size_t n) { return std::to_string(n); },
        [&](std::size_t /*n*/, const std::string& answer) { collected += answer; });
    MPI_Finalize();
    return points.at(2).result == 9.0 && collected == "02" ? 0 : 1;
}
