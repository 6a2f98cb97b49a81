#pragma once

#include <molasses/light/detail/drives.hpp>
#include <molasses/light/detail/oscillators.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace molasses {

namespace detail {

/// Two periods in step: the whole, and how many turns of each it holds. Steady light makes no turns.
struct shared_period {
    double whole = 0;
    std::array<double, 2> turns{};
    std::array<double, 2> periods;

    /// `ratio` names second / first in a refusal.
    shared_period(double first, double second, const subject& ratio)
        : whole(std::max(first, second)), periods{first, second} {
        constexpr int most_turns = 1000;
        const double shorter = std::min(first, second);
        int laps = 1;
        while (shorter > 0 && std::abs(std::remainder(laps * whole / shorter, 1)) > 1e-3) {
            ++laps; // by Dirichlet's theorem this ends within 1000 laps
        }
        whole *= laps;
        turns = {first > 0 ? std::round(whole / first) : 0, second > 0 ? std::round(whole / second) : 0};
        require(std::max(turns[0], turns[1]) <= 10 * most_turns, ratio, second / first,
                "such that both come round together within 10000 turns");
    }

    /// The time within the n-th period, given that within the whole.
    template <number Real> [[nodiscard]] Real own_time(std::size_t n, Real time) const {
        if (turns[n] == 0) {
            return as<Real>(0);
        }
        const Real made = time * as<Real>(turns[n] / whole);
        return (made - math::round(made - as<Real>(0.5))) * as<Real>(periods[n]);
    }
};

/// The same complaint, of the repumper's beams.
inline bad_input in_repumper(const bad_input& fault) {
    return {text("in the repumper, ", fault.what()), "repumper." + fault.parameter, fault.value, fault.allowed};
}

template <light_model Cooling, light_model Repumper> class repumped_model {
public:
    Cooling cooling;
    Repumper repumper;

    repumped_model(Cooling first, Repumper second)
        : cooling(std::move(first)), repumper(std::move(second)),
          shared_(cooling.summary().period, repumper.summary().period,
                  {"light", "the repumper's period over the cooling light's"}) {}

    [[nodiscard]] light_summary summary() const {
        light_summary both = cooling.summary();
        const light_summary other = repumper.summary();
        both.period = shared_.whole;
        both.bandwidth = std::max(both.bandwidth, other.bandwidth);
        both.repeats_each_wavelength = both.repeats_each_wavelength && other.repeats_each_wavelength;
        both.is_chopped = both.is_chopped || other.is_chopped;
        both.pulse = shorter_pulse(both.pulse, other.pulse);
        return both;
    }

    void shift_phases(const phase_leads& lead) {
        detail::shift_phases(cooling, lead);
        detail::shift_phases(repumper, [&](oscillator own) {
            own.name[0] = 1;
            return lead(own);
        });
    }

    template <number Real> [[nodiscard]] field_sample<Real> field(const vec3<Real>& r, Real time) const {
        return drive_field(cooling, r, shared_.own_time(0, time));
    }
    template <number Real> [[nodiscard]] field_sample<Real> repumper_field(const vec3<Real>& r, Real time) const {
        return drive_field(repumper, r, shared_.own_time(1, time));
    }

private:
    shared_period shared_;
};

} // namespace detail

/// Light of two frequencies, for a `hyperfine` atom. Each is any light field, with its own beams and detuning.
/// The two are locked in phase, so they drive Raman transitions between the ground levels.
template <light_field Cooling, light_field Repumper> struct with_repumper {
    Cooling cooling;   ///< drives F = I + 1/2
    Repumper repumper; ///< drives F = I - 1/2

    /// The `light_model`, in the kernel units that `scales` gives.
    [[nodiscard]] auto bind(const atomic_scales& scales) const {
        const auto model = [&]<class Light>(const Light& light) {
            if constexpr (light_model<Light>) {
                return light;
            } else {
                return light.bind(scales);
            }
        };
        const auto first = model(cooling);
        try {
            const auto second = model(repumper);
            static_assert(!repumped_light<decltype(first)> && !repumped_light<decltype(second)>,
                          "There are two ground levels, so with_repumper cannot hold another with_repumper.");
            return detail::repumped_model(first, second);
        } catch (const bad_input& fault) {
            throw detail::in_repumper(fault);
        }
    }

    void describe(record& out) const {
        out.describe(cooling);
        record second;
        second.describe(repumper);
        for (const auto& [name, value] : second.parameters) {
            out.add("repumper" + (name.starts_with("light") ? name.substr(5) : "." + name), value);
        }
        out.warnings.add_all(second.warnings);
    }
};

template <class Cooling, class Repumper> with_repumper(Cooling, Repumper) -> with_repumper<Cooling, Repumper>;

} // namespace molasses
