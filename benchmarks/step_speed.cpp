// Simulated time per CPU-second on one core, for Table I's alternating cooling.

#include <paper/table_one.hpp>

#include <molasses/integrator/paper_rk3.hpp>
#include <molasses/simulator.hpp>

#include <benchmark/benchmark.h>

namespace {

using namespace molasses;

/// Ticks, as a splitter takes them: the steps and the observation after them.
template <class Real, class Integrator, class Unraveling> void ticks(benchmark::State& state) {
    const auto simulator =
        make_simulator<Real>(paper::atom, paper::trap, paper::alternating, Integrator{}, Unraveling{});
    typename decltype(simulator)::batch atoms;
    stream_source streams(stream_id(1));
    for (std::size_t lane = 0; lane < simulator.lanes; ++lane) {
        simulator.set(atoms, lane, simulator.start(streams.next()));
    }
    for ([[maybe_unused]] auto iteration : state) {
        benchmark::DoNotOptimize(simulator.advance(atoms));
    }
    state.counters["lifetimes"] = {simulator.scales().tick * simulator.lanes,
                                   benchmark::Counter::kIsIterationInvariantRate};
}

/// Adds each speed's ratio to the first.
class with_ratios : public benchmark::ConsoleReporter {
public:
    with_ratios() : ConsoleReporter(OO_Tabular) {}

    void ReportRuns(const std::vector<Run>& runs) override {
        std::vector<Run> extended = runs;
        for (Run& run : extended) {
            const double speed = run.counters["lifetimes"];
            first_ = first_ > 0 ? first_ : speed;
            run.counters["ratio"] = speed / first_;
        }
        ConsoleReporter::ReportRuns(extended);
    }

private:
    double first_ = 0;
};

} // namespace

int main(int argc, char** argv) {
    benchmark::RegisterBenchmark("paper's scheme, scalar double", ticks<double, paper_rk3, mean_force>);
    benchmark::RegisterBenchmark("mean force, scalar double", ticks<double, leapfrog, mean_force>);
    benchmark::RegisterBenchmark("mean force, SIMD", ticks<simd, leapfrog, mean_force>);
    benchmark::RegisterBenchmark("default model, SIMD", ticks<simd, default_integrator, default_unraveling>);
    benchmark::Initialize(&argc, argv);
    with_ratios reporter;
    benchmark::RunSpecifiedBenchmarks(&reporter);
}
