// Table I's atom under Google Benchmark. "lifetimes" is the simulated time per second, in 1 / Gamma and over all atoms.
// docs/speed.md has the results.

#include <paper/table_one.hpp>

#include <molasses/integrator/paper_rk3.hpp>
#include <molasses/molasses.hpp>
#include <molasses/quantum.hpp>

#include <benchmark/benchmark.h>

namespace {

using namespace molasses;
using benchmark::Counter;

/// As many independent multiply-adds as two pipes of latency five need.
void fma_peak(benchmark::State& state) {
    constexpr int rounds = 1000;
    std::array<simd, 12> sums;
    for (std::size_t n = 0; n < sums.size(); ++n) {
        sums[n] = as<simd>(static_cast<double>(n));
    }
    const simd half = as<simd>(0.5);
    for ([[maybe_unused]] auto iteration : state) {
        auto [a, b, c, d, e, f, g, h, i, j, k, l] = sums;
        const auto advance = [&](auto&... x) { ((x = x * half + half), ...); };
        for (int round = 0; round < rounds; ++round) {
            advance(a, b, c, d, e, f, g, h, i, j, k, l);
        }
        sums = {a, b, c, d, e, f, g, h, i, j, k, l};
        benchmark::DoNotOptimize(sums);
    }
    state.counters["instructions"] = {1.0 * rounds * sums.size(), Counter::kIsIterationInvariantRate};
}

/// Ticks, as a splitter takes them: the steps and the observation after them.
template <class Simulator> void ticks(benchmark::State& state, const Simulator& simulator) {
    typename Simulator::batch atoms;
    stream_source streams(stream_id(1));
    for (std::size_t lane = 0; lane < Simulator::lanes; ++lane) {
        simulator.set(atoms, lane, simulator.start(streams.next()));
    }
    for ([[maybe_unused]] auto iteration : state) {
        const auto seen = simulator.advance(atoms);
        for (std::size_t lane = 0; lane < Simulator::lanes; ++lane) {
            if (seen[lane].escaped) {
                simulator.set(atoms, lane, simulator.start(streams.next()));
            }
        }
    }
    const process_scales scales = simulator.scales();
    state.counters["lifetimes"] = {scales.tick * Simulator::lanes, Counter::kIsIterationInvariantRate};
    state.counters["steps"] = {scales.cost, Counter::kIsIterationInvariantRate};
}

template <class Real, class... Options>
void add_ticks(const char* name, const auto& atom, const auto& light, Options... options) {
    benchmark::RegisterBenchmark(name, [=](benchmark::State& state) {
        ticks(state, make_simulator<Real>(atom, paper::trap, light, options...));
    });
}

/// Steps of one length, in the dark and in light so bright that nearly every step has a photon in some lane.
template <class Unraveling> void add_jumps(const std::string& model) {
    for (const double saturation : {0.0, 2.0}) {
        const alternating_1d light{{}, saturation * paper::atom.saturation_intensity(), paper::alternating.flash};
        const std::string name = (saturation > 0 ? "jump/" : "no_jump/") + model;
        add_ticks<simd>(name.c_str(), paper::atom, light, Unraveling{}, leapfrog{0.7});
    }
}

/// One whole run, timed by the clock. `run` returns its `run_report`.
template <class Run> void add_run(const char* name, Run run) {
    const auto timed = [=](benchmark::State& state) {
        for ([[maybe_unused]] auto iteration : state) {
            const double seconds = run().simulated_atom_seconds;
            state.counters["lifetimes"] = {seconds * paper::linewidth.si(), Counter::kIsRate};
        }
    };
    benchmark::RegisterBenchmark(name, timed)->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);
}

template <class Splitter> void add_splitter(const char* name, int threads) {
    add_run(name, [=] {
        const auto simulator = make_simulator(paper::atom, paper::trap, paper::alternating, wave_packet{});
        return site_lifetime(simulator, Splitter{}, {.precision = 1e-3, .work_limit = 2e7, .threads = threads}).run;
    });
}

} // namespace

int main(int argc, char** argv) {
    using namespace molasses::units;
    benchmark::RegisterBenchmark("fma_peak", fma_peak);

    add_ticks<double>("step/paper_scheme_scalar", paper::atom, paper::alternating, mean_force{}, paper_rk3{});
    add_ticks<simd>("step/mean_force", paper::atom, paper::alternating, mean_force{});
    add_ticks<simd>("step/wave_packet", paper::atom, paper::alternating, wave_packet{});
    add_ticks<simd>("step/mean_force_six_beams", paper::atom, paper::offset(), mean_force{});
    add_ticks<simd>("step/wave_packet_six_beams", paper::atom, paper::offset(), wave_packet{});
    const alternating_1d repumper{{}, mW_per_cm2, paper::alternating.flash};
    add_ticks<simd>("step/hyperfine", hyperfine{species::rb87}, with_repumper{paper::alternating, repumper},
                    wave_packet{});
    add_ticks<simd>("step/semiclassical", paper::atom, paper::alternating, semiclassical{});
    add_ticks<simd>("step/semiclassical_excited", paper::atom, paper::alternating, semiclassical{.keep_excited = true});
    add_jumps<mean_force>("mean_force");
    add_jumps<wave_packet>("wave_packet");

    add_splitter<direct>("splitter/direct", 1);
    add_splitter<hmcme>("splitter/hmcme", 1);
    add_splitter<weighted_ensemble>("splitter/weighted_ensemble", 1);
    add_splitter<weighted_ensemble>("splitter/weighted_ensemble_two_threads", 2);

    add_run("quantum/trajectories", [] {
        return quantum_trajectories(paper::atom, paper::trap, paper::alternating, {}, {.rounds = 4, .threads = 1}).run;
    });
    add_run("quantum/steady_state", [] {
        const one_axis light{paper::alternating.detuning, paper::alternating.intensity};
        benchmark::DoNotOptimize(quantum_steady_state(paper::atom, paper::trap, light));
        return run_report{};
    });

    benchmark::Initialize(&argc, argv);
    benchmark::RunSpecifiedBenchmarks();
}
