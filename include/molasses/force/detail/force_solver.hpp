#pragma once

#include <molasses/force/detail/periodic_state.hpp>
#include <molasses/force/imposed_path.hpp>
#include <molasses/hamiltonian/detail/dressed.hpp>
#include <molasses/splitter/detail/watched.hpp>

#include <memory>
#include <utility>

namespace molasses::detail {

/// All that the solver needs of an apparatus, free of its type.
struct force_problem {
    hamiltonian_terms terms;
    atomic_scales scales;
    double cell; ///< the width of the site along z, or else the wavelength
    /// The `lowest_eigenvalue` with the light taken at one z, and the trap at another.
    std::function<double(double, double)> dressed;
    record notes;

    template <class Apparatus>
    explicit force_problem(const Apparatus& setup)
        : terms(setup.terms()), scales(setup.scales()), cell(2 * setup.site().half_width[2]) {
        if (terms.trap.chop.chops()) {
            throw bad_input("the mean force is not defined in a chopped trap", "conditions.trap_chop");
        }
        dressed = [model = std::make_shared<const hamiltonian<Apparatus, double>>(setup)](double in_light,
                                                                                          double in_trap) {
            auto h = model->at({0, 0, in_light}, 0);
            h.profiles = model->setup().trap().profiles(vec3<double>{0, 0, in_trap});
            return lowest_eigenvalue(h);
        };
        notes.add("version", version);
        notes.describe(setup);
    }
};

template <class Matrix> class force_solver {
public:
    force_solver(const force_problem& given, const spatial_period& period, run_options options)
        : options_(std::move(options)), period_(period), terms_(rescaled(given.terms, period.factor)),
          dressed_(given.dressed), scales_(given.scales), state_(terms_, scales_), result_{.record = given.notes} {}

    force_result solve(at_rest path) {
        require_finite("at_rest.z", path.z);
        result_.record.add("path", "at rest");
        result_.record.add("path.z", path.z);
        return rest(path.z / scales_.length);
    }

    force_result solve(constant_velocity path) {
        require_between("constant_velocity.velocity", path.velocity, -1e4 * scales_.speed, 1e4 * scales_.speed);
        result_.record.add("path", "constant velocity");
        result_.record.add("path.velocity", path.velocity);
        result_.velocity_m_per_s = path.velocity.si();
        const double length = cells() * period_.cell;
        const double velocity = path.velocity / scales_.speed;
        if (velocity == 0) {
            return refine(&path_means::force, [&](int level) {
                const long places = std::lround(16 * std::max(cells(), length / (2 * std::numbers::pi))) << level;
                const double weight = 1 / static_cast<double>(places);
                path_means sum;
                for (long n = 0; n < places; ++n) { // off the grid's own points, where fields have their nodes
                    watch::poll();
                    sum.add(weight, state_.at_rest((static_cast<double>(n) + 0.382) * weight * length, level));
                }
                return sum;
            });
        }
        // If the light changes, the velocity moves by up to 1e-5 of itself, until the two come round together.
        double laps = 1;
        double duration = length / std::abs(velocity);
        if (const double light = terms_.period; light > 0) {
            laps = least_multiple(duration / light, 1e-5);
            duration = std::round(laps * duration / light) * light;
        }
        const auto run = closed_path::uniform(0, std::copysign(laps * length / duration, velocity), duration);
        return refine(&path_means::force, [&](int level) { return state_.along(run, level); });
    }

    force_result solve(constant_energy path) {
        require_between("constant_energy.energy", path.energy, units::energy{},
                        scales_.mass * 1e8 / 2 * scales_.energy);
        const double light = terms_.period;
        require(light == 0, {"light", "the light's period"}, light * scales_.time,
                "0 (steady light) on a path of constant energy");
        result_.record.add("path", "constant energy");
        result_.record.add("path.energy", path.energy);

        const auto potential = [&](double z) { return dressed_(z, period_.factor * z); };
        const double bottom = find_bottom(potential, period_.cell);
        require_same_side(bottom);
        const double energy = path.energy / scales_.energy;
        result_.velocity_m_per_s = std::sqrt(2 * energy / scales_.mass) * scales_.speed.si();
        if (energy == 0) {
            return rest(bottom);
        }
        require(energy >= 1e-8, "constant_energy.energy", path.energy, text("0, or at least ", 1e-8 * scales_.energy));
        const double total = potential(bottom) + energy;
        const auto kinetic = [&](double z) {
            require_same_side(z);
            return total - potential(z);
        };

        // The lips differ from site to site, so an atom may pass the first and turn at a later one.
        const double step = std::min(period_.cell, 2 * std::numbers::pi) / 512;
        const long reach = std::lround(period_.cells.value_or(1) * period_.cell / step);
        const auto right = find_turning_point(kinetic, bottom, step, reach);
        const auto left = right ? find_turning_point(kinetic, bottom, -step, reach) : std::nullopt;
        result_.bound = left.has_value();
        const double from = left.value_or(bottom);
        const double to = left && right ? *right : bottom + cells() * period_.cell;
        const long knots = std::max(128L, std::lround((to - from) / step / 4));
        return refine(&path_means::force_ahead, [&](int level) {
            return state_.along(follow_energy(kinetic, scales_.mass, from, to, result_.bound, knots << level), level);
        });
    }

private:
    [[nodiscard]] double cells() const {
        if (!period_.cells) {
            throw bad_input("an atom that runs on along z needs a trap that repeats from site to site, and light that "
                            "repeats each wavelength: lay each beam along z or across it, or keep the atom bound",
                            "path");
        }
        return *period_.cells;
    }

    /// Where the trap shifts the line through the light, the ground level's dressed potential jumps.
    void require_same_side(double z) const {
        const double centre = terms_.detuning_at({});
        if ((centre > 0) != (terms_.detuning_at({0, 0, z}) > 0)) {
            require(
                false, {"light", "the detuning at the site's centre"}, centre * scales_.frequency,
                text("so far from 0 that it keeps its sign on a path of constant energy, but the trap turns it by z = ",
                     z * scales_.length));
        }
    }

    force_result rest(double z) {
        result_.bound = true;
        return refine(&path_means::force, [&](int level) { return state_.at_rest(z, level); });
    }

    /// Halves every step until the averages stay put.
    template <class Average> force_result refine(double path_means::*force, Average&& average) {
        const double none = unknown().value;
        path_means fine{none, none, none, none, none};
        result_.force_error = none;
        result_.converged = false;
        const auto halve = [&] {
            watch::name_stage("solving");
            fine = average(0);
            for (int level = 1; level <= 5 && !result_.converged; ++level) {
                const path_means coarse = std::exchange(fine, average(level));
                result_.force_error = std::abs(fine.*force - coarse.*force);
                // A force that is zero by symmetry is judged against the photons' own.
                result_.converged =
                    fine.solved &&
                    result_.force_error <= 2e-4 * (std::abs(fine.*force) + 1e-4 * fine.excited) + 1e-12 &&
                    std::abs(fine.excited - coarse.excited) <= 2e-4 * fine.excited &&
                    std::abs(fine.dark - coarse.dark) <= 2e-4 * fine.dark + 1e-9;
            }
        };
        warning_list& warnings = result_.record.warnings;
        if (!run_watched(options_, halve)) {
            warnings.add(is_finite(fine.excited) ? warning_kinds::not_converged : warning_kinds::ended_early,
                         is_finite(fine.excited)
                             ? "The solver was ended before it had converged."
                             : "The solver was ended before its first answer, so there is no force. "
                               "A faster atom, or light with a shorter period, takes less time.");
        }
        if (!result_.converged && is_finite(result_.force_error)) {
            warnings.add(warning_kinds::not_converged,
                         text("The average has not converged: the last halving of the step moved the force by ",
                              result_.force_error, " hbar k Gamma."));
        }
        result_.force = fine.*force;
        result_.excited_population = fine.excited;
        result_.dark_share = fine.dark;
        result_.scattering_rate_per_s = fine.excited / scales_.time.si();
        result_.energy_loss_uK_per_s = (0 - fine.power) * (scales_.energy / units::uK) / scales_.time.si();
        return result_;
    }

    run_options options_;
    spatial_period period_;
    hamiltonian_terms terms_;
    std::function<double(double, double)> dressed_;
    atomic_scales scales_;
    periodic_state<Matrix> state_;
    force_result result_;
};

template <class Matrix>
force_result solve_force(const force_problem& given, const imposed_path& path, const run_options& options) {
    const bool held = std::holds_alternative<at_rest>(path);
    force_solver<Matrix> solver(given, held ? spatial_period{} : find_period(given.terms, given.cell), options);
    return std::visit([&](auto kind) { return solver.solve(kind); }, path);
}

} // namespace molasses::detail
