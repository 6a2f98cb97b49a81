#pragma once

// Records the phase-space model's step as a `program`. With the jump operators L_j = d_j Y, one for each ground level
// and polarization, and fresh random vectors g_j with E[g g'] = dt / 2,
//
//     dW = [-i (K W - W K') + sum L_j W L_j'] dt + sum (L_j |psi><g_j| - |psi><g_j| L_j + adjoint)
//     dp = tr(W F) dt + 2 Im sum <g_j| grad L_j |psi>
//
// The noise is that of Lax's generalized Einstein relation. The companion psi makes ordinary quantum jumps, and sets
// the noise's covariance. docs/models.md has the rest.

#include <molasses/unraveling/detail/phase_space/block_step.hpp>

namespace molasses::detail {

/// The results of the program, of which only the real parts count. Vectors take three places, and tensors nine.
namespace step_result {
inline constexpr std::size_t time_share = 0;  ///< tr(sigma): the step stands for dt times this
inline constexpr std::size_t rate = 1;        ///< tr(sigma sum L'L)
inline constexpr std::size_t dark = 2;        ///< the part of tr(sigma) in the repumper's level
inline constexpr std::size_t count_noise = 3; ///< of the number of photons: 2 Re sum <g_j|L_j|psi>
inline constexpr std::size_t jumped = 4;      ///< 1 if psi did, and else 0
inline constexpr std::size_t pair_share = 5;  ///< the eliminated states' share of psi, in the first block
inline constexpr std::size_t psi_share = 6;   ///< as `time_share`, for psi
inline constexpr std::size_t force = 7;
inline constexpr std::size_t kick = 10;
inline constexpr std::size_t dipole_moments = 13; ///< of psi, on and above the diagonal
inline constexpr std::size_t numbers = 22;        ///< the state's new ones, which are complex
} // namespace step_result

/// The inputs are the state's numbers, dt, a number in (0, 1], the velocity, the `local_symbols`, and then `signs`
/// numbers that are 1 or -1.
struct recorded_step {
    program equations;
    std::size_t signs = 0;
    std::size_t numbers = 0; ///< of the state
};

class step_recording {
public:
    step_recording(const phase_space_setup& setup, const phase_space_plan& plan)
        : terms_(&setup.terms), plan_(&plan), moves_(setup.moves) {
        std::vector<symbols> w;
        std::vector<symbols> psi;
        std::size_t elements = 0;
        for (std::size_t b = 0; b < plan.layout.blocks(); ++b) {
            held_.push_back(plan.layout.states(*terms_, b));
            symbols& own = w.emplace_back(held_[b].size(), held_[b].size());
            elements += own.rows() * (own.rows() + 1) / 2;
            own.each([&](std::size_t i, std::size_t j) {
                own(i, j) = i > j ? conj(own(j, i)) : record_.complex_input();
                own(i, j) = i == j ? real_part(own(i, j)) : own(i, j);
            });
        }
        std::ranges::transform(held_, std::back_inserter(psi),
                               [&](auto& states) { return input_vector(states.size()); });
        earlier_pumping_ = input_vector(2 * elements);
        dt_ = record_.real_input();
        uniform_ = record_.real_input();
        vec3<symbol> velocity;
        for (std::size_t a = 0; a < 3; ++a) {
            velocity[a] = (moves_[a] ? 1 : 0) * record_.real_input();
        }
        local_.emplace(record_, *terms_);
        common_sign_ = record_.real_input();
        const symbol half = record_.real_input();
        for (std::size_t j = 0; j < 3 * terms_->drives.size(); ++j) {
            g_.push_back(input_vector(held_[target(j)].size()));
            signs_ += 2 * g_.back().rows();
        }

        size_ = 0.5 * record_.real(dt_, finish::root);
        for (std::size_t b = 0; b < held_.size(); ++b) {
            blocks_.emplace_back(record_, hamiltonian_parts(record_, *local_, *terms_, plan, b), w[b], psi[b], velocity,
                                 dt_, half);
        }
    }

    recorded_step finish() && {
        draw_jump();
        add_photons(evolve_with_noise());
        add_means();
        add_companion();
        results_.insert(results_.end(), pumping_.begin(), pumping_.end());
        add_dipole_moments();
        const std::size_t numbers = results_.size() - step_result::numbers;
        return {std::move(record_).compile(std::move(results_)), signs_, numbers};
    }

private:
    symbols input_vector(std::size_t size) {
        return {size, 1, [&](std::size_t /*row*/, std::size_t /*column*/) { return record_.complex_input(); }};
    }

    /// The block in which channel j ends. Its ground level is j / 3, and its polarization j % 3.
    [[nodiscard]] std::size_t target(std::size_t j) const { return plan_->layout.block_of(j / 3); }

    /// d_j, from a block's excited states to the states of its target.
    [[nodiscard]] symbols dipole(std::size_t j, const block_step& from) const {
        const std::vector<std::size_t>& rows = held_[target(j)];
        const std::span<const std::size_t> columns = std::span(from.h.states).subspan(from.h.grounds);
        symbols d(rows.size(), columns.size());
        for (const dipole_element& element : terms_->dipole) {
            const std::size_t column = position_in(columns, terms_->ground_level.size() + element.excited);
            if (3 * terms_->ground_level[element.ground] + element.component == j && column < columns.size()) {
                d(position_in(rows, element.ground), column) = symbol::constant(element.strength);
            }
        }
        return d;
    }

    /// Finds each L_j psi, and whether psi jumps there.
    void draw_jump() {
        formula excess = -1 * uniform_;
        for (std::size_t j = 0; j < g_.size(); ++j) {
            formulas sum(g_[j].rows(), 1);
            for (const block_step& from : blocks_) {
                sum = std::move(sum) + dipole(j, from) * from.emitting;
            }
            const symbols& landed = landed_.emplace_back(record_(std::move(sum)));
            const symbol rate = record_.real(inner(landed, landed) + symbol::constant(1e-18));
            excess = record_.real(excess + dt_ * rate);
            const symbol earlier = std::exchange(jumped_, record_.real(excess, finish::step));
            jumps_.push_back(record_.real(jumped_ - earlier));
            if (plan_->layout.kept[0] == 0) {
                tie_noise_to_jumps(j, rate);
            }
        }
    }

    /// 2 Re <g_j|L_j psi> is the noise in the number of a channel's photons. It becomes the companion's own: its jump,
    /// less that jump's probability. The covariance stays as it is, and W gains the skew of true optical pumping, which
    /// cannot lead past a pure state. A jump that is very unlikely would move W very far, so there the noise stays as
    /// it was.
    void tie_noise_to_jumps(std::size_t j, symbol rate) {
        const double unlikely = 0.01 * plan_->survey.total(0, &line_survey::central_share);
        const symbol per_sum = record_.real(rate + symbol::constant(unlikely), finish::inverse);
        const symbol tied = record_.real(rate * per_sum, finish::root);
        const symbol untied = record_.real(unlikely * per_sum, finish::root);
        // At most one jump falls in a step, and the common sign makes up the variance that this takes away.
        const symbol probability = record_.real(dt_ * rate);
        const symbol count = record_.real(jumps_[j] - probability + probability * common_sign_);
        const symbol wanted = record_.real(0.5 * count * record_.real(size_, finish::inverse));
        const symbol along = record_.real(inner(landed_[j], g_[j]));
        const symbol change = record_.real(tied * wanted + untied * along - along);
        g_[j] = record_(g_[j] + record_.real(change * record_.real(rate, finish::inverse)) * landed_[j]);
    }

    /// Each block of W after the step between photons. g_j is `size_` times what `g_` holds.
    std::vector<formulas> evolve_with_noise() {
        std::vector<formulas> evolved;
        vec3<formula> gradient;
        formula count;
        for (std::size_t b = 0; b < blocks_.size(); ++b) {
            block_step& own = blocks_[b];
            formulas raised(own.emitting.rows(), 1);
            formulas noise(own.h.held, own.h.held);
            const auto add = [&](const symbols& ket, const symbols& bra) {
                const symbols scaled = record_(size_ * ket);
                noise = std::move(noise) + scaled * adjoint(bra) + bra * adjoint(scaled);
            };
            for (std::size_t j = 0; j < g_.size(); ++j) {
                raised = std::move(raised) + adjoint(dipole(j, own)) * g_[j];
                if (target(j) == b) {
                    add(landed_[j], g_[j]);
                }
            }
            const symbols u = record_(std::move(raised)); // sum d_j' g_j
            add(record_(-1 * own.psi_midpoint), own.lowered(u));
            own.add_gradient(u, gradient);
            count += inner(u, own.emitting);
            evolved.push_back(own.evolve(noise));
        }
        results_[step_result::count_noise] = 2 * size_ * record_(count);
        for (std::size_t a = 0; a < 3; ++a) {
            results_[step_result::kick + a] = (moves_[a] ? 2 : 0) * size_ * imaginary_part(record_(gradient[a]));
        }
        return evolved;
    }

    /// The force, the rate and the populations.
    void add_means() {
        vec3<formula> force;
        for (const block_step& own : blocks_) {
            own.add_force(*local_, force);
            results_[step_result::rate] += trace(own.excited_density());
            for (std::size_t i = 0; i < own.h.held; ++i) {
                const bool is_dark = i < own.h.grounds && terms_->ground_level[own.h.states[i]] == 1;
                results_[step_result::time_share].add(own.density(i, i));
                results_[step_result::dark].add(is_dark ? own.density(i, i) : symbol{});
            }
        }
        for (std::size_t a = 0; a < 3; ++a) {
            results_[step_result::force + a] = moves_[a] ? force[a] : formula{};
        }
    }

    /// sum L_j sigma L_j', from one block to another.
    symbols landing(const block_step& from, std::size_t to) {
        formulas sum(held_[to].size(), held_[to].size());
        for (std::size_t j = 0; j < g_.size(); ++j) {
            if (target(j) == to) {
                add_sandwich(dipole(j, from), from.excited_density(), sum);
            }
        }
        return record_.hermitian(std::move(sum));
    }

    /// Adds what the photons do to W. That comes half a step late. For a block that decays slowly it is the optical
    /// pumping, and Adams and Bashforth's method of third order makes up for the delay. That of second order would
    /// raise the friction at the frequency omega by 5 (omega dt)^2 / 12.
    void add_photons(std::vector<formulas> w) {
        w[0](0, 0) += symbol::constant(1); // rounding would move the trace
        for (const block_step& own : blocks_) {
            w[0](0, 0) += -1 * trace(own.w);
        }
        for (std::size_t b = 0; b < blocks_.size(); ++b) {
            formulas slow = std::move(blocks_[b].late_loss);
            for (const block_step& from : blocks_) {
                formulas& sum = from.h.decays_slowly ? slow : w[b];
                sum = std::move(sum) + dt_ * landing(from, b);
            }
            const symbols pumping = record_.hermitian(std::move(slow));
            pumping.each([&](std::size_t i, std::size_t j) {
                if (i <= j) {
                    const symbol last = earlier_pumping_(pumping_.size());
                    const symbol before = earlier_pumping_(pumping_.size() + 1);
                    results_.push_back(w[b](i, j) + 23.0 / 12 * pumping(i, j) - 16.0 / 12 * last + 5.0 / 12 * before);
                    pumping_.emplace_back(pumping(i, j));
                    pumping_.emplace_back(last);
                }
            });
        }
    }

    /// Adds d rho d', for a real constant d.
    static void add_sandwich(const symbols& d, const symbols& rho, formulas& sum) {
        d.each([&](std::size_t i, std::size_t k) {
            if (!d(i, k).is_zero()) {
                d.each([&](std::size_t j, std::size_t l) {
                    sum(i, j).add(d(i, k).re_factor * d(j, l).re_factor * rho(k, l));
                });
            }
        });
    }

    void add_companion() {
        results_[step_result::jumped] = jumped_;
        results_[step_result::pair_share] = blocks_[0].eliminated_share();
        const symbol stayed = record_.real(symbol::constant(1) - jumped_);
        std::vector<symbols> psi;
        formula size = symbol::constant(1e-30);
        for (std::size_t b = 0; b < blocks_.size(); ++b) {
            formulas next = stayed * blocks_[b].psi_end;
            for (std::size_t j = 0; j < landed_.size(); ++j) {
                next = std::move(next) + (target(j) == b ? jumps_[j] * landed_[j] : formulas(held_[b].size(), 1));
            }
            psi.push_back(record_(std::move(next)));
            size += inner(psi[b], psi[b]);
            results_[step_result::psi_share] += inner(blocks_[b].psi_midpoint, blocks_[b].psi_midpoint);
        }
        const symbol scale = record_.real(record_.real(size, finish::root), finish::inverse);
        for (const symbols& own : psi) {
            own.each([&](std::size_t i, std::size_t /*column*/) { results_.push_back(scale * own(i)); });
        }
    }

    /// As `to_cartesian` and `dipole_moments` do.
    void add_dipole_moments() {
        const double root_half = std::numbers::sqrt2 / 2;
        for (std::size_t j = 0; j < landed_.size(); j += 3) {
            const vec3<symbols> along{record_(root_half * (landed_[j] - landed_[j + 2])),
                                      record_(-root_half * times_i(landed_[j] + landed_[j + 2])), landed_[j + 1]};
            for (std::size_t n = 0; n < 9; ++n) {
                results_[step_result::dipole_moments + n] +=
                    n / 3 <= n % 3 ? inner(along[n / 3], along[n % 3]) : formula{};
            }
        }
    }

    const hamiltonian_terms* terms_;
    const phase_space_plan* plan_;
    vec3<bool> moves_;
    recorder record_;
    std::vector<std::vector<std::size_t>> held_; ///< each block's states
    std::size_t signs_ = 2;
    symbols earlier_pumping_; ///< of each element of W: in the last step, and in the one before
    std::vector<formula> pumping_;
    symbol dt_;
    symbol size_; ///< sqrt(dt) / 2
    symbol uniform_;
    symbol common_sign_;
    std::optional<local_symbols> local_;
    std::vector<symbols> g_;
    std::vector<block_step> blocks_;
    std::vector<symbols> landed_; ///< L_j psi
    std::vector<symbol> jumps_;   ///< 1 for the channel in which psi jumps, and 0 for the others
    symbol jumped_;               ///< their sum
    std::vector<formula> results_{step_result::numbers};
};

} // namespace molasses::detail
