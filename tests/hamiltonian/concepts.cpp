// What a concept accepts works. What it rejects is in misuse/cases.cpp.

#include "checks.hpp"
#include "own_policies.hpp"

using namespace molasses;
using namespace molasses::units;

namespace {

const auto atom = model_atom(spin<0>, 100, 0, 1);
const energy unit = atom.scales().energy;
const ideal_well trap{2 * unit, 400 * nm, unit};
const one_axis light{-atom.linewidth(), atom.saturation_intensity(), pair_polarization::lin_perp_lin, 0.3};
const conditions given{.axes = axes::z, .magnetic_field = {gauss, {}, 2 * gauss}};

template <class Apparatus> Eigen::MatrixXcd somewhere(const Apparatus& setup) {
    return setup.terms().at({0.3, -0.2, 0.5}, 0);
}

struct derived_trap : turned<ideal_well> {};

struct wrapping_trap {
    turned<ideal_well> inner;

    template <class Levels> [[nodiscard]] auto bind(const Levels& levels) const { return inner.bind(levels); }
};

/// No concept names this member, so the library must not call it.
struct light_with_a_view : one_axis {
    struct model : decltype(light.bind(atom.scales())) {
        static int seen_from() { return 0; }
    };
    [[nodiscard]] model bind(const atomic_scales& scales) const { return {one_axis::bind(scales)}; }
};

/// It has just what `repumped_light` asks for.
struct two_colours {
    decltype(light.bind(atom.scales())) repumper = light.bind(atom.scales());

    [[nodiscard]] light_summary summary() const { return repumper.summary(); }
    [[nodiscard]] field_sample<double> field(const vec3<double>& r, double t) const { return repumper.field(r, t); }
    [[nodiscard]] field_sample<double> repumper_field(const vec3<double>& r, double t) const { return field(r, t); }
};

/// It knows of neither strata nor bounds: it hands one kind of walker to `direct`, or returns the logarithm of 0.
struct plain_splitter {
    bool sees_hops = true;

    template <process Process> [[nodiscard]] sample run(const Process& walk, run_control& control) const {
        REQUIRE(walk.scales().strata == 1);
        const sample found = direct{.replicas = 4, .walkers = 16}.run(walk, control);
        return sees_hops ? found : sample{.log10_hop_rate = {-checks::infinity}, .activity = found.activity};
    }
};

static_assert(!potential<lattice, own::two_levels> && !potential<tweezer, own::two_levels> &&
              !potential<turned<lattice>, own::two_levels> && potential<ideal_well, own::two_levels>);
static_assert(polarizable_levels<hyperfine<3>> && polarizable_levels<closed_transition<4>>);

using setup_type = decltype(make_apparatus(atom, trap, light));
static_assert(describes_itself<lattice> && !describes_itself<own::two_levels>);
static_assert(binds_to<one_axis, atomic_scales> && !binds_to<two_colours, atomic_scales>);
static_assert(reviews_apparatus<closed_transition<0>, setup_type> && !reviews_apparatus<own::two_levels, setup_type>);
static_assert(knows_its_error<decltype(wave_packet::bind(std::declval<setup_type>()))> &&
              !reviews_lifetime<mean_force>);
static_assert(!has_random_phases<two_colours> &&
              shares_context<decltype(make_simulator(atom, trap, light, quantum_motion{}))>);

} // namespace

TEST_CASE_TEMPLATE("a light and a well that take only doubles run on SIMD lanes", Unraveling, wave_packet,
                   quantum_motion) {
    const run_options options{.precision = 0.15, .energy_precision = 0.05};
    const auto usual = site_lifetime(make_simulator(atom, trap, light, given, Unraveling{}), direct{}, options);
    const auto scalar =
        site_lifetime(make_simulator(atom, own::well_on_doubles(trap.bind(atom)),
                                     own::light_on_doubles(light.bind(atom.scales())), given, Unraveling{}),
                      direct{}, options);
    INFO(usual, scalar);
    CHECK((scalar.run.converged && !scalar.lifetime_is_lower_bound));
    CHECK(sigmas_apart(scalar.energy_uK, usual.energy_uK) < 4);
    CHECK(sigmas_apart(scalar.scattering_rate_per_s, usual.scattering_rate_per_s) < 4);
    CHECK(sigmas_apart(scalar.log10_lifetime_s, usual.log10_lifetime_s) < 4);
}

TEST_CASE("a user's splitter gets quantum motion one axis at a time") {
    const auto simulator =
        make_simulator(atom, ideal_well{unit, 400 * nm, unit}, light, conditions{.axes = axes::xz}, quantum_motion{});
    const run_options options{.precision = 0.06, .energy_precision = 0.05};
    const auto usual = site_lifetime(simulator, direct{.walkers = 16}, options);
    const auto own = site_lifetime(simulator, plain_splitter{}, options);
    INFO(usual, own);
    CHECK((own.run.converged && own.run.simulated_atom_seconds > 0));
    CHECK(sigmas_apart(own.energy_uK, usual.energy_uK) < 4);
    CHECK(sigmas_apart(own.log10_lifetime_s, usual.log10_lifetime_s) < 4);
    CHECK(sigmas_apart(own.axis_log10_lifetime_s[2], usual.axis_log10_lifetime_s[2]) < 4);
}

TEST_CASE_TEMPLATE("a user's splitter that finds no hop and no energy gives a bound, and no temperature", Unraveling,
                   wave_packet, quantum_motion) {
    const auto found =
        site_lifetime(make_simulator(atom, trap, light, given, Unraveling{}), plain_splitter{false}, {.rounds = 2});
    CHECK((found.lifetime_is_lower_bound && found.temperature_uK.value == 0));
    CHECK(std::pow(10.0, found.log10_lifetime_s.value - found.model_error->lifetime.low) ==
          checks::within(1e-9, found.run.simulated_atom_seconds / 3));
}

TEST_CASE("a struct that derives from a turned trap, or holds one, is turned too") {
    const turned<ideal_well> tilted{trap, {1, 2, 0}, 0.7};
    const Eigen::MatrixXcd expected = somewhere(make_apparatus(atom, tilted, light, given));
    REQUIRE((expected - somewhere(make_apparatus(atom, trap, light, given))).norm() > 0.1);
    CHECK(somewhere(make_apparatus(atom, derived_trap{tilted}, light, given)) == expected);
    CHECK(somewhere(make_apparatus(atom, wrapping_trap{tilted}, light, given)) == expected);
}

TEST_CASE("a member that no concept names is left alone") {
    CHECK(somewhere(make_apparatus(atom, trap, light_with_a_view{light}, given)) ==
          somewhere(make_apparatus(atom, trap, light, given)));
}

TEST_CASE("a user's light of two frequencies can be turned, moved to a site and reviewed") {
    const hyperfine rubidium{species::rb87};
    const turned<ideal_well> tilted{trap, {1, 0, 0}, 0.4};
    const imaged_site where{.offset = {{{}, {}, 100 * nm}}};
    const auto pair = own::light_on_doubles(two_colours{}.repumper);
    const auto setup = make_apparatus(rubidium, tilted, light_at(rubidium, two_colours{}, where));
    const auto joined = make_apparatus(rubidium, tilted, light_at(rubidium, with_repumper{pair, pair}, where));
    CHECK((somewhere(setup) - somewhere(joined)).norm() < 1e-12);
    CHECK(detail::record_of(setup).warnings == detail::record_of(joined).warnings);
}

TEST_CASE("bad_input names the parameter, its value and what is allowed") {
    const auto fields = [](auto&& call) {
        try {
            static_cast<void>(call());
        } catch (const bad_input& fault) {
            return fault.parameter + " | " + fault.value + " | " + fault.allowed;
        }
        return std::string("nothing was thrown");
    };
    CHECK(fields([] {
              return make_apparatus(atom, ideal_well{-uK, 400 * nm}, light);
          }) == "ideal_well.depth | -1 uK | finite and above 0");
    const one_axis dazzling{.phase = checks::infinity};
    CHECK(fields([&] {
              return make_apparatus(hyperfine{species::rb87}, trap, with_repumper{light, dazzling});
          }) == "repumper.one_axis.phase | inf | finite");
    CHECK(fields([] { return make_apparatus(closed_transition{species::rb87}, lattice{}, light); }) ==
          "lattice.wavelength |  | ");
    CHECK(fields([] {
              return make_simulator(atom, ideal_well{0.01 * unit, 400 * nm}, light, quantum_motion{});
          }).starts_with("trap | 1 | at least 3"));
}
