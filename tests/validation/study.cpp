// Can the printed figures be trusted? Random scenarios along one axis, beside the exact solver. Some have weak or
// heating light, and a third are cut at a random round. MOLASSES_STUDY="first last" runs a part of them.

#include <molasses/molasses.hpp>
#include <molasses/quantum.hpp>

#include <boost/math/distributions/binomial.hpp>
#include <doctest/doctest.h>

#include <cstdlib>
#include <iostream>

using namespace molasses;
using namespace molasses::units;

namespace {

struct scenario {
    std::string light_is;
    int twice_f = 4;
    double mass = 0;
    double depth = 0; ///< in hbar Gamma
    double excited_share = 0;
    double detuning = 0;
    double saturation = 0;
    bool linear = false;
    double phase = 0;
    double field_gauss = 0;
    bool packet = false; ///< in place of the model that the library picks
    bool waits = false;  ///< for hops, with no splitter
    run_options options{};

    explicit scenario(std::uint64_t number) {
        stream_source random(stream_id(15).child(number));
        const auto between = [&](double low, double high) { return low * std::pow(high / low, random.uniform()); };
        const double kind = random.uniform();
        light_is = kind < 0.15 ? "weak" : kind < 0.3 ? "heating" : "usual";
        twice_f = std::array{1, 2, 4, 4}.at(random.below(4));
        mass = between(300, 1200);
        depth = between(12, 28); // levels, at first
        depth = 2 * depth * depth / mass * 0.6;
        excited_share = std::array{0.0, 0.0, 1.0, -0.5}.at(random.below(4));
        detuning = (light_is == "heating" ? 1 : -1) * between(2.5, 16);
        const double excitation = light_is == "weak" ? between(3e-5, 2e-3) : between(0.01, 0.2);
        saturation = excitation * (1 + 4 * detuning * detuning);
        linear = twice_f == 1 || random.uniform() < 0.5;
        phase = std::numbers::pi / 2 * random.uniform();
        field_gauss = random.uniform() < 0.2 ? between(0.02, 0.5) : 0;
        packet = random.uniform() < 0.3;
        waits = random.uniform() < 0.25;
        // Rounds stand in for the clock, so that the study repeats.
        const double rounds = random.uniform() < 1.0 / 3 ? between(1, 60) : light_is == "weak" ? 50 : packet ? 140 : 70;
        options = {.seed = number + 1,
                   .precision = between(0.1, 0.3),
                   .energy_precision = between(0.02, 0.05),
                   .rounds = static_cast<std::uint64_t>(rounds)};
    }
};

struct outcome {
    steady_state_result exact;
    lifetime_result found;
};

template <int TwiceF> outcome run(const scenario& s) {
    const closed_transition atom(spin_tag<TwiceF>{},
                                 {s.mass / 804.38 * 86.909 * dalton, 780.24 * nm, 6.0666 * MHz, 0.5, 0.6});
    const energy unit = hbar * atom.linewidth();
    const ideal_well trap{s.depth * unit, 397.5 * nm, s.excited_share * s.depth * unit};
    const one_axis light{s.detuning * atom.linewidth(), s.saturation * atom.saturation_intensity(),
                         s.linear ? pair_polarization::lin_perp_lin : pair_polarization::sigma_plus_minus, s.phase};
    const conditions given{.axes = axes::z, .magnetic_field = {0 * gauss, 0 * gauss, s.field_gauss * gauss}};
    const auto sampled = [&](const auto& simulator) {
        return s.waits ? site_lifetime(simulator, direct{}, s.options) : site_lifetime(simulator, s.options);
    };
    return {quantum_steady_state(atom, trap, light, given, {.tolerance = 0.01, .lifetime_tolerance = 0.08}),
            s.packet ? sampled(make_simulator(atom, trap, light, given, wave_packet{}))
                     : sampled(make_simulator(atom, trap, light, given, quantum_motion{}))};
}

bool warns(const record& notes, std::string_view words) {
    return std::ranges::any_of(notes.warnings, [&](const auto& one) { return one.find(words) != std::string::npos; });
}

/// Within three errors and the model's accuracy, as docs/accuracy.md states it.
bool is_right(const scenario& s, const outcome& both) {
    const auto within = [](estimate ours, estimate exact, double accuracy) {
        return std::abs(ours.value - exact.value) <= 3 * std::hypot(ours.error, exact.error) + accuracy;
    };
    const auto& [exact, found] = both;
    const double energy = !s.packet ? 0.04 : s.linear || s.field_gauss > 0 ? 0.43 : 0.18;
    const double rate = !s.packet ? 0.005 : s.linear || s.field_gauss > 0 ? 0.055 : 0.025;
    const double decades = !s.packet ? 0.15 : s.linear || s.field_gauss > 0 ? 1.4 : 0.1;
    return within(found.energy_uK, exact.energy_uK, energy * exact.energy_uK.value) &&
           within(found.scattering_rate_per_s, exact.scattering_rate_per_s, rate * exact.scattering_rate_per_s.value) &&
           (exact.lifetime_is_lower_bound || within(found.log10_lifetime_s, exact.log10_lifetime_s, decades));
}

/// Whether so many misses could come by chance, more often than one time in a hundred, at a rate of 5%.
bool is_within_chance(int misses, int all) {
    return misses == 0 || cdf(complement(boost::math::binomial(all, 0.05), misses - 1)) > 0.01;
}

} // namespace

TEST_CASE("converged results and bounds hold in random scenarios" * doctest::test_suite("study")) {
    std::uint64_t first = 0;
    std::uint64_t last = 199;
    if (const char* part = std::getenv("MOLASSES_STUDY")) {
        std::istringstream(part) >> first >> last;
    }
    int claims = 0;
    int misses = 0;
    int bounds = 0;
    int false_bounds = 0;
    std::cout << "case,light,f,polarization,detuning,model,splitter,rounds,state,claims,right,energy_uK,energy_error,"
                 "exact_energy_uK,rate_per_s,rate_error,exact_rate_per_s,log10_lifetime_s,lifetime_error,"
                 "exact_log10_lifetime_s\n";
    for (std::uint64_t number = first; number <= last; ++number) {
        const scenario s(number);
        const outcome both = s.twice_f == 1 ? run<1>(s) : s.twice_f == 2 ? run<2>(s) : run<4>(s);
        const auto& [exact, found] = both;
        INFO("case ", number);
        const bool vouches = exact.converged && !warns(found.record, "error is not known");
        bool right = true;
        if (!found.run.settled) {
            CHECK((std::isnan(found.temperature_uK.value) && std::isnan(found.log10_lifetime_s.value)));
            CHECK_FALSE((found.run.converged || found.lifetime_is_lower_bound));
            CHECK(found.record.warnings.at(0).starts_with("The atom has not settled"));
        } else if (found.lifetime_is_lower_bound) { // these count in any model
            right = exact.lifetime_is_lower_bound ||
                    found.log10_lifetime_s.value <= exact.log10_lifetime_s.value + exact.log10_lifetime_s.error;
            ++bounds;
            false_bounds += right ? 0 : 1;
        } else {
            right = is_right(s, both);
            claims += found.run.converged && vouches ? 1 : 0;
            misses += found.run.converged && vouches && !right ? 1 : 0;
        }
        const char* state = found.run.converged ? "converged" : found.lifetime_is_lower_bound ? "bound" : "cut";
        std::cout << std::setprecision(4) << number << ',' << s.light_is << ',' << s.twice_f / 2.0 << ','
                  << (s.linear ? "lin," : "sigma,") << s.detuning << ',' << (s.packet ? "packet," : "quantum,")
                  << (s.waits ? "none," : "weighted,") << found.run.rounds << ','
                  << (found.run.settled ? state : "unsettled") << ',' << vouches << ',' << right;
        for (const auto& [ours, theirs] : {std::pair{found.energy_uK, exact.energy_uK},
                                           {found.scattering_rate_per_s, exact.scattering_rate_per_s},
                                           {found.log10_lifetime_s, exact.log10_lifetime_s}}) {
            std::cout << ',' << ours.value << ',' << ours.error << ',' << theirs.value;
        }
        std::cout << std::endl;
    }
    MESSAGE(misses, " of ", claims, " converged results miss, and ", false_bounds, " of ", bounds, " bounds are false");
    CHECK(claims > static_cast<int>(last - first) / 5);
    CHECK(20 * misses <= claims);
    CHECK(is_within_chance(false_bounds, bounds));
}
