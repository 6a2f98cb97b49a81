#pragma once

// The internal states of the rate equations, and the ways in which light takes an atom between them. All is in the
// kernel units of the cooling line.

#include <molasses/detail/hermitian_vectors.hpp>
#include <molasses/light/detail/running_wave.hpp>
#include <molasses/quantum/detail/site_model.hpp>

namespace molasses::detail {

/// A line and its light, in that line's own kernel units.
struct lit_line {
    hamiltonian_terms terms;
    atomic_scales scales;
    std::vector<running_wave> waves;

    explicit lit_line(const flat_apparatus& setup) : terms(setup.terms()), scales(setup.scales()) {
        if (!terms.drives[0].waves) {
            throw bad_input("the rate equations take a closed transition in one of the library's lights, and no "
                            "hyperfine levels",
                            "method.motion");
        }
        waves = *terms.drives[0].waves;
    }
};

/// Excited sublevels that the trap and the field shift alike, and so have one well.
struct branch {
    std::size_t line = 0;
    double linewidth = 1;
    double wavenumber = 1;
    /// Its energy less the ground level's and the light's: minus the local detuning.
    std::function<double(const vec3<double>&)> gap{};
    double centre_gap = 0;
};

/// One beam takes one ground sublevel to one branch.
struct channel {
    /// A spontaneous photon, which leaves the atom in a ground sublevel.
    struct decay {
        double cumulative;   ///< the probability of this and those before it
        vec3<double> spread; ///< <k_a^2> / k^2
    };

    std::size_t branch = 0;
    std::size_t ground = 0;
    running_wave wave{};
    double rabi_squared = 0;
    std::vector<decay> decays{}; ///< for each ground sublevel
    /// The channels along which the excited state is stimulated to emit, with their squared Rabi frequencies.
    std::vector<std::pair<std::size_t, double>> returns{};
};

class channel_list {
    using vector = Eigen::VectorXcd;

public:
    std::vector<branch> branches;
    std::vector<channel> channels;
    std::vector<double> ground_energies; ///< of the sublevels, by the magnetic field
    /// The largest coupling that the trap adds between branches a few levels up, over their splitting or width.
    double mixing = 0;

    /// The first line is the site's.
    channel_list(const site_model& site, const std::vector<lit_line>& lines) {
        vec3<double> off_centre{}; // by a few levels, and unlike for each axis
        for (const std::size_t a : site.moving) {
            off_centre[a] = std::sqrt(static_cast<double>(3 + 2 * a) / (site.mass * site.frequency[a]));
        }
        choose_ground_states(lines[0].terms);
        for (std::size_t n = 0; n < lines.size(); ++n) {
            add_line(n, lines[n], site.scales, off_centre);
        }
    }

private:
    static std::complex<double> element(const vector& left, const Eigen::MatrixXcd& matrix, const vector& right) {
        return left.dot(matrix.lazyProduct(right));
    }

    /// Along the axis that the excited level's shifts single out, and else along z.
    void choose_ground_states(const hamiltonian_terms& terms) {
        auto [ground, excited] = terms.static_part({});
        remove_scalar(ground);
        remove_scalar(excited);
        Eigen::MatrixXcd seen = ground + 1e-6 * spin_along(static_cast<int>(ground.rows()) - 1, {0, 0, 1});
        for (const Eigen::MatrixXcd& raising : terms.drives[0].raising) {
            seen += raising.adjoint().lazyProduct(Eigen::MatrixXcd(excited.lazyProduct(raising)));
        }
        for (const eigenpair& state : hermitian_eigenpairs(seen)) {
            ground_states_.push_back(state.vector);
            ground_energies.push_back(element(state.vector, ground, state.vector).real());
        }
    }

    void add_line(std::size_t index, const lit_line& line, const atomic_scales& units, const vec3<double>& off_centre) {
        const double k = units.length / line.scales.length;
        const auto excited_at = [&](double side) {
            return line.terms.static_part({side * off_centre[0], side * off_centre[1], side * off_centre[2]}).second;
        };
        const Eigen::MatrixXcd centre = excited_at(0);
        const Eigen::MatrixXcd even = (excited_at(k) + excited_at(-k)) / 2;
        const std::vector<eigenpair> states = hermitian_eigenpairs(even);
        std::vector<vector> alike;
        for (std::size_t n = 0; n < states.size(); ++n) {
            alike.push_back(states[n].vector);
            if (n + 1 == states.size() || states[n + 1].value - states[n].value > 0.02) {
                add_branch({index, line.scales.frequency / units.frequency, k}, line, std::exchange(alike, {}));
            }
            for (std::size_t m = 0; m < n; ++m) {
                mixing = std::max(mixing, std::abs(element(states[m].vector, centre, states[n].vector)) /
                                              std::hypot(states[n].value - states[m].value, 0.5));
            }
        }
    }

    void add_branch(branch own, const lit_line& line, const std::vector<vector>& states) {
        std::vector<std::pair<double, decltype(static_term::shape)>> parts;
        for (const static_term& term : line.terms.statics) {
            double size = -term.ground.trace().real() / static_cast<double>(term.ground.rows());
            for (const vector& state : states) {
                size += element(state, term.excited, state).real() / static_cast<double>(states.size());
            }
            parts.emplace_back(own.linewidth * size, term.shape);
        }
        own.gap = [parts, k = own.wavenumber](const vec3<double>& r) {
            double sum = 0;
            for (const auto& [size, shape] : parts) {
                sum += size * shape({k * r[0], k * r[1], k * r[2]}).value;
            }
            return sum;
        };
        own.centre_gap = own.gap({});

        const std::size_t first = channels.size();
        std::vector<vector> reached;
        for (const running_wave& wave : line.waves) {
            const auto& [x, y, z] = line.terms.drives[0].raising;
            const Eigen::MatrixXcd coupling = wave.rabi[0] * x + wave.rabi[1] * y + wave.rabi[2] * z;
            for (std::size_t g = 0; g < ground_states_.size(); ++g) {
                vector excited = 0 * states[0];
                for (const vector& state : states) {
                    excited += element(state, coupling, ground_states_[g]) * state;
                }
                if (excited.norm() > 1e-5 * coupling.norm()) {
                    reached.push_back(excited.normalized());
                    channels.push_back({branches.size(), g, in_common_units(wave, own),
                                        std::pow(own.linewidth * excited.norm(), 2), decays_of(reached.back(), line)});
                }
            }
        }
        for (std::size_t n = 0; n < reached.size() * reached.size(); ++n) {
            const std::size_t from = n / reached.size();
            const std::size_t back = n % reached.size();
            if (const double share = std::norm(reached[back].dot(reached[from])); share > 1e-10) {
                channels[first + from].returns.emplace_back(first + back, share * channels[first + back].rabi_squared);
            }
        }
        if (!reached.empty()) {
            branches.push_back(own);
        }
    }

    static running_wave in_common_units(running_wave wave, const branch& own) {
        for (double& part : wave.k) {
            part = std::abs(part) < 1e-9 ? 0 : part * own.wavenumber;
        }
        wave.beat *= own.linewidth;
        wave.swing *= own.linewidth;
        wave.shutter.frequency *= own.linewidth;
        return wave;
    }

    /// A dipole d radiates with <k_a^2> / k^2 = (2 - |d_a|^2 / |d|^2) / 5.
    [[nodiscard]] std::vector<channel::decay> decays_of(const vector& excited, const lit_line& line) const {
        std::vector<channel::decay> decays;
        double sum = 0;
        for (const vector& ground : ground_states_) {
            vec3<double> spread{};
            for (std::size_t a = 0; a < 3; ++a) {
                spread[a] = std::norm(element(excited, line.terms.drives[0].raising[a], ground));
            }
            const double probability = spread[0] + spread[1] + spread[2];
            for (double& part : spread) {
                part = (2 - part / (probability + 1e-300)) / 5;
            }
            decays.push_back({sum += probability, spread});
        }
        decays.back().cumulative = 2; // rounding must not let a draw pass it
        return decays;
    }

    std::vector<vector> ground_states_;
};

} // namespace molasses::detail
