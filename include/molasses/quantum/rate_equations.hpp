#pragma once

#include <molasses/quantum/detail/rates/rate_process.hpp>
#include <molasses/quantum/detail/rates/rate_review.hpp>
#include <molasses/splitter/sample.hpp>

namespace molasses {

/// Light on both lines of an atom such as Sr or Yb, which must be built on its `narrow_line`. Each is one of the
/// library's light fields, with its detuning from its own line.
template <light_field Cooling, light_field Imaging> struct with_imaging {
    Cooling cooling; ///< drives the narrow line
    Imaging imaging; ///< drives the broad line. Its photons are a result's scattering rate.
};

template <class Cooling, class Imaging> with_imaging(Cooling, Imaging) -> with_imaging<Cooling, Imaging>;

namespace detail {

/// One line's part of an apparatus, free of its type.
struct described_line {
    lit_line line;
    record notes;

    template <class Apparatus> explicit described_line(const Apparatus& setup) : line(setup), notes(record_of(setup)) {}
};

/// What `make` returns. A complaint of its own is one of the imaging light, or of the trap as the broad line sees it.
template <class Make> described_line imaging_part(Make&& make) {
    try {
        return make();
    } catch (const bad_input& fault) {
        throw bad_input(text("in the imaging light, ", fault.what()),
                        fault.parameter.starts_with("trap") ? fault.parameter : "imaging_light." + fault.parameter,
                        fault.value, fault.allowed);
    }
}

/// The rate equations in a site, compiled once for all apparatus. It is an `atom_process`.
class rate_simulator : public rate_process {
public:
    struct site_facts {
        static constexpr bool has_site = true;
        atomic_scales known;

        [[nodiscard]] atomic_scales scales() const { return known; }
    };

    rate_simulator(const site_model& site, const described_line& cooling, const std::optional<described_line>& imaging)
        : rate_process(quiet(site), lines_of(cooling, imaging)), facts_{site.scales}, notes_(cooling.notes),
          leaks_(cooling.line.terms.leak, imaging ? std::optional(imaging->line.terms.leak) : std::nullopt),
          error_(rate_equation_error(strength_of(rates(), site))) {
        if (imaging) {
            add_imaging_notes(imaging->notes);
        }
        notes_.add("unraveling", "rate equations");
        review_rates(rates(), site, lines_of(cooling, imaging), notes_);
    }

    [[nodiscard]] const site_facts& setup() const { return facts_; }
    /// The share of the cooling light's photons that leave the atom dark, and that of the imaging light's.
    [[nodiscard]] std::pair<double, std::optional<double>> leaks() const { return leaks_; }
    [[nodiscard]] const model_error& error() const { return error_; }
    void describe(record& out) const { append(out, notes_); }

    /// Warns of what a run has found.
    void review(const sample& found, bool with_hops, record& out) const {
        if (with_hops && found.settled && !found.hop_rate_is_bound && axes_share_energy()) {
            out.warnings.add(warning_kinds::axes_share_energy,
                             "The rate equations take the trap's axes as independent, which they are not for a "
                             "hot atom. So the time until it boils out is only a rough one.");
        }
    }

private:
    static const site_model& quiet(const site_model& site) {
        if (site.is_noisy) {
            throw bad_input("the rate equations cannot follow a chopped trap, nor noise in its intensity or position: "
                            "give the heating that the noise brings as `conditions.extra_heating`",
                            "method");
        }
        return site;
    }

    static std::vector<lit_line> lines_of(const described_line& cooling, const std::optional<described_line>& imaging) {
        return imaging ? std::vector{cooling.line, imaging->line} : std::vector{cooling.line};
    }

    /// Those that the cooling line has not given already.
    void add_imaging_notes(const record& more) {
        for (const auto& [name, value] : more.parameters) {
            if (name.starts_with("light") || name == "atom.wavelength" || name == "atom.linewidth" ||
                name == "leak_per_photon") {
                notes_.add("imaging_light" + (name.starts_with("light") ? name.substr(5) : "." + name), value);
            }
        }
        notes_.warnings.add_all(more.warnings.without(notes_.warnings), "Of the imaging light: ");
    }

    site_facts facts_;
    record notes_;
    std::pair<double, std::optional<double>> leaks_;
    model_error error_;
};

} // namespace detail

/// The unraveling for a narrow line, for `make_simulator`. An atom jumps between the vibrational levels of its ground
/// level's well and those of each excited sublevel's own well, on all moving axes. That holds sideband cooling and both
/// kinds of Sisyphus cooling. It needs a trap, a `closed_transition` and one of the library's lights, and takes no
/// integrator. docs/narrow-lines.md has the method and its measured errors.
struct rate_equations {
    /// What `make_simulator` returns for `setup`.
    template <number Real, class Apparatus>
    [[nodiscard]] static detail::rate_simulator simulator_for(const Apparatus& setup) {
        static_assert(Apparatus::has_site, "The rate equations need a trap with a site: a free atom has no levels.");
        static_assert(detail::has_running_waves<typename Apparatus::light_type>,
                      "The rate equations need a closed transition in one of the library's lights, such as beam_list.");
        return {detail::site_model(setup), detail::described_line(setup), std::nullopt};
    }
};

/// Two lines take the `rate_equations`. A trap's `excited_polarizability` is that of the narrow line alone.
template <int TwiceF, class Trap, class Cooling, class Imaging>
[[nodiscard]] detail::rate_simulator make_simulator(const closed_transition<TwiceF>& atom, const Trap& trap,
                                                    const with_imaging<Cooling, Imaging>& light,
                                                    const conditions& given = {}) {
    const auto cooled = make_apparatus(atom, trap, light.cooling, given);
    static_assert(decltype(cooled)::has_site, "Two lines need a trap with a site: a free atom has no levels.");
    const closed_transition<TwiceF> broad = atom.imaging_line();
    const auto imaged = [&] {
        return detail::described_line(
            make_apparatus(broad, trap, light.imaging, {.magnetic_field = given.magnetic_field}));
    };
    return {detail::site_model(cooled), detail::described_line(cooled), detail::imaging_part(imaged)};
}

} // namespace molasses
