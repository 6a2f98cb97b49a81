#pragma once

// One block's Hamiltonian as a sum of constant matrices, each times a number that varies in space.

#include <molasses/core/detail/recorder.hpp>
#include <molasses/hamiltonian/detail/assemble.hpp>
#include <molasses/unraveling/detail/phase_space/plan.hpp>

#include <map>

namespace molasses::detail {

/// The size, if it is not there.
inline std::size_t position_in(std::span<const std::size_t> states, std::size_t state) {
    return static_cast<std::size_t>(std::ranges::find(states, state) - states.begin());
}

/// A number and its gradient.
struct varying {
    symbol value;
    vec3<symbol> gradient{};

    varying(symbol constant = {}) : value(constant) {}

    /// Applies the linear `change` to all four.
    template <class Change> static varying of(Change&& change) {
        varying result(change([](const varying& x) { return x.value; }));
        for (std::size_t a = 0; a < 3; ++a) {
            result.gradient[a] = change([a](const varying& x) { return x.gradient[a]; });
        }
        return result;
    }
};

/// What a `local_hamiltonian` holds.
struct local_symbols {
    std::vector<vec3<varying>> rabi; ///< of each drive, along x, y and z
    std::vector<varying> statics;    ///< the profile of each static term
    std::vector<varying> far;        ///< and of each drive's far shifts

    /// Declares inputs in the order of a `field_sample` for each drive, and then of each `profile`.
    local_symbols(recorder& record, const hamiltonian_terms& terms) : rabi(terms.drives.size()) {
        for (vec3<varying>& field : rabi) {
            for (std::size_t n = 0; n < 12; ++n) {
                (n < 3 ? field[n].value : field[n % 3].gradient[n / 3 - 1]) = record.complex_input();
            }
        }
        const auto profile = [&] { return varying::of([&](auto /*part*/) { return record.real_input(); }); };
        statics.emplace_back(symbol::constant(1));
        std::generate_n(std::back_inserter(statics), terms.statics.size() - 1, profile);
        std::generate_n(std::back_inserter(far), terms.drives.size() > 1 ? terms.drives.size() * far_terms : 0,
                        profile);
    }
};

/// factor matrix, and for the light also its adjoint.
struct hamiltonian_part {
    varying factor;
    symbols matrix;
    bool is_light = false;
};

/// The states are the block's own, and then the eliminated ones. Energies count from the mean of its first ground
/// level.
class hamiltonian_parts {
public:
    std::vector<std::size_t> states; ///< as the terms number them
    std::size_t grounds = 0;
    std::size_t held;
    std::vector<hamiltonian_part> parts;
    /// The light on the eliminated states, which `saturate` weakens, lies at the end of `parts` from here.
    std::size_t first_eliminated = 0;
    bool decays_slowly;        ///< no state scatters as much as one photon in a step
    bool splitting_matters;    ///< the ground states differ by over 0.2% of the detuning
    std::vector<double> level; ///< that mean above the cooled level's scalar shift, for each static term

    hamiltonian_parts(recorder& record, const local_symbols& local, const hamiltonian_terms& terms,
                      const phase_space_plan& plan, std::size_t block)
        : states(plan.layout.states(terms, block)), held(states.size()), terms_(&terms), plan_(&plan), block_(block) {
        const std::size_t all_grounds = terms.ground_level.size();
        grounds = static_cast<std::size_t>(std::ranges::count_if(states, [&](auto n) { return n < all_grounds; }));
        for (std::size_t e = 0; e < terms.excited_level.size(); ++e) {
            const std::size_t own = terms.excited_level[e];
            if (plan.importance[block][own] > 0 && !plan.layout.keeps(block, own)) {
                states.push_back(all_grounds + e);
            }
        }
        decays_slowly = block == 0 && grounds == held;
        splitting_matters =
            plan.splitting(block) * std::ranges::max(plan.survey.lines[block], {}, &line_survey::resolvent).resolvent >
            0.002;
        for (std::size_t j = 0; j < terms.statics.size(); ++j) {
            parts.push_back({local.statics[j], static_matrix(terms.statics[j])});
        }
        add_far_shifts(local);

        std::vector<vec3<varying>> spherical;
        for (const vec3<varying>& field : local.rabi) {
            const auto across = [&](double sign) {
                return varying::of([&](auto of) {
                    return record(std::numbers::sqrt2 / 2 * (times_i(of(field[1])) - sign * of(field[0])));
                });
            };
            spherical.push_back({across(-1), field[2], across(1)});
        }
        add_light(spherical, grounds, held);
        first_eliminated = parts.size();
        add_light(spherical, held, states.size());
    }

    [[nodiscard]] std::size_t size() const { return states.size(); }

    void saturate(recorder& record, symbol root) {
        for (hamiltonian_part& part : std::span(parts).subspan(first_eliminated)) {
            part.factor = varying::of([&](auto of) { return record(root * of(part.factor)); });
        }
    }

    /// The sum of `number(factor)` matrix.
    template <class Number> [[nodiscard]] formulas sum(Number&& number) const {
        formulas h(size(), size());
        for (const auto& [factor, matrix, is_light] : parts) {
            const symbol x = number(factor);
            for (std::size_t n = 0; n < size() * size(); ++n) {
                const symbol element = matrix(n / size(), n % size());
                h(n / size(), n % size()).add(element, x);
                h(n % size(), n / size()).add(is_light ? conj(element) : symbol{}, conj(x));
            }
        }
        return h;
    }

    /// Of a matrix on the eliminated states: each level's mean, on the diagonal.
    [[nodiscard]] symbols level_means(recorder& record, const formulas& far) const {
        std::map<std::size_t, formula> sums;
        for (std::size_t i = 0; i < far.rows(); ++i) {
            const std::size_t own = excited_level(held + i);
            sums[own] += 1.0 / static_cast<double>(std::ranges::count(terms_->excited_level, own)) * far(i, i);
        }
        symbols means(far.rows(), far.rows());
        for (std::size_t i = 0; i < far.rows(); ++i) {
            formula& mean = sums[excited_level(held + i)];
            mean = means(i, i) = record(std::move(mean));
        }
        return means;
    }

    /// Whether the eliminated levels' means will do for the small corrections to X. Their sublevels then lie within a
    /// tenth of the detuning, or the block is the repumper's.
    [[nodiscard]] bool means_suffice() const {
        return block_ == 1 || std::ranges::all_of(plan_->survey.lines, [&](const auto& lines) {
                   return (plan_->layout.split && &lines != plan_->survey.lines.data()) ||
                          std::ranges::max(lines, {}, &line_survey::mixing).mixing < 0.1;
               });
    }

private:
    [[nodiscard]] std::size_t excited_level(std::size_t i) const {
        return terms_->excited_level[states[i] - terms_->ground_level.size()];
    }

    symbols static_matrix(const static_term& term) {
        const auto element = [&](std::size_t i, std::size_t j) {
            const auto index = [&](std::size_t n) { return static_cast<Eigen::Index>(states[n]); };
            const Eigen::Index first = terms_->ground_size();
            return i < grounds && j < grounds     ? term.ground(index(i), index(j))
                   : i >= grounds && j >= grounds ? term.excited(index(i) - first, index(j) - first)
                                                  : 0;
        };
        const double mean = term.shift.ground + level_mean(term.shift, terms_->ground_level, block_);
        level.push_back(mean - term.shift.ground);
        const double rounding = 1e-9 * (term.ground.norm() + std::abs(term.shift.excited));
        return {size(), size(), [&](std::size_t i, std::size_t j) {
                    std::complex<double> value = element(i, j);
                    if (i >= grounds && j >= grounds && is_slight(excited_level(i), excited_level(j))) {
                        value = i == j ? level_average(term, excited_level(i)) : 0;
                    }
                    value -= i == j ? mean : 0;
                    const auto cleaned = [&](double x) { return std::abs(x) > rounding ? x : 0; };
                    return symbol::constant({cleaned(value.real()), i == j ? 0 : cleaned(value.imag())});
                }};
    }

    [[nodiscard]] double level_average(const static_term& term, std::size_t own) const {
        double sum = 0;
        for (Eigen::Index e = 0; e < term.excited.rows(); ++e) {
            sum += terms_->excited_level[static_cast<std::size_t>(e)] == own ? term.excited(e, e).real() : 0;
        }
        return sum / static_cast<double>(std::ranges::count(terms_->excited_level, own));
    }

    /// Whether the trap and the field mix two excited levels, or the states of one, so little that neither's amplitude
    /// changes by 2%. That mixing would fill the bands. A weak level counts too, since it pumps the atom dark.
    bool is_slight(std::size_t first, std::size_t second) {
        const auto [known, is_new] = slight_.try_emplace({first, second}, false);
        if (!is_new || (plan_->importance[block_][first] == 1 && first == second)) {
            return known->second;
        }
        double largest = 0;
        const auto in_level = [&](Eigen::Index e, std::size_t own) {
            return terms_->excited_level[static_cast<std::size_t>(e)] == own;
        };
        for (std::size_t j = 0; j < terms_->statics.size(); ++j) {
            const static_term& term = terms_->statics[j];
            const double mean = level_average(term, first);
            for (Eigen::Index n = 0; n < term.excited.size(); ++n) {
                const Eigen::Index row = n / term.excited.rows();
                const Eigen::Index column = n % term.excited.rows();
                if (in_level(row, first) && in_level(column, second)) {
                    const double element = std::abs(term.excited(row, column) - (row == column ? mean : 0));
                    largest = std::max(largest, plan_->survey.largest_profile[j] * element);
                }
            }
        }
        const auto& lines = plan_->survey.lines[block_];
        const double resolvent = std::ranges::max(lines, {}, &line_survey::resolvent).resolvent;
        const auto& weights = plan_->importance[block_];
        return known->second = largest * resolvent * std::max(weights[first], weights[second]) < 0.02;
    }

    /// They move a Raman resonance. Without one they count only from 2% of the level's own light shift.
    void add_far_shifts(const local_symbols& local) {
        for (const drive& light : terms_->drives) {
            const auto& lines = plan_->survey.lines[light.level];
            const double rabi = std::ranges::max(lines, {}, &line_survey::rabi).rabi;
            const bool is_small =
                rabi * rabi / 4 < 0.02 * std::abs(light.far_detuning) * plan_->survey.light_shift[block_];
            for (std::size_t n = 0; n < light.far_shifts.size() && !(plan_->layout.split && is_small); ++n) {
                const Eigen::MatrixXcd shift = far_level_shift(light.far_shifts[n], n).ground_matrix;
                const double rounding = 1e-9 * shift.norm();
                const auto element = [&](std::size_t i, std::size_t j) {
                    const auto value = i < grounds && j < grounds ? shift(static_cast<Eigen::Index>(states[i]),
                                                                          static_cast<Eigen::Index>(states[j]))
                                                                  : 0;
                    return symbol::constant(std::abs(value) > rounding ? value : 0);
                };
                parts.push_back({local.far[light.level * far_terms + n], {size(), size(), element}});
            }
        }
    }

    /// -Omega_q D^+_q / 2, to the states from `first` to before `last`.
    void add_light(const std::vector<vec3<varying>>& spherical, std::size_t first, std::size_t last) {
        for (std::size_t n = 0; n < 3 * spherical.size() && first < last; ++n) {
            symbols raising(size(), size());
            for (const dipole_element& d : terms_->dipole) {
                const std::size_t from = position_in(states, d.ground);
                const std::size_t to = position_in(states, terms_->ground_level.size() + d.excited);
                if (terms_->ground_level[d.ground] == n / 3 && d.component == n % 3 && from < grounds && to >= first &&
                    to < last) {
                    raising(to, from) = symbol::constant(-d.strength / 2);
                }
            }
            parts.push_back({spherical[n / 3][n % 3], raising, true});
        }
    }

    const hamiltonian_terms* terms_;
    const phase_space_plan* plan_;
    std::size_t block_;
    std::map<std::pair<std::size_t, std::size_t>, bool> slight_;
};

} // namespace molasses::detail
