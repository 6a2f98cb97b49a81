#pragma once

// The part of the phase-space model's step that stays within one block of W. A prime is the adjoint.
//
// Each half of a step is Cayley's, with R = 1 / (1 + i K dt / 4) and the midpoint R W R'. With the mean sigma of the
// two midpoints, W changes by exactly -i dt (K sigma - sigma K'), so sums of dt sigma are exact integrals over time.
// That keeps the trace of W, and makes the rate, the force and the diffusion of an atom at rest right at any step.

#include <molasses/core/detail/sparse_inverse.hpp>
#include <molasses/unraveling/detail/phase_space/hamiltonian_parts.hpp>

#include <optional>

namespace molasses::detail {

class block_step {
public:
    hamiltonian_parts h;
    symbols w;
    symbols psi;
    symbols psi_end;      ///< if it makes no jump
    symbols psi_midpoint; ///< R psi, of one of the two halves
    symbols emitting;     ///< Y R psi, where Y gives the amplitudes of the excited states
    symbols density;      ///< sigma, with the eliminated states' parts X sigma and X sigma X'
    formulas late_loss;   ///< -{Y'Y, sigma} dt / 2, if the block `decays_slowly`

    /// `half` is 1 or -1 at random, and picks the half of the step from which psi may jump.
    block_step(recorder& record, hamiltonian_parts parts, symbols wigner, symbols companion,
               const vec3<symbol>& velocity, symbol dt, symbol half)
        : h(std::move(parts)), w(std::move(wigner)), psi(std::move(companion)), record_(&record),
          eliminated_(h.size() - h.held) {
        const auto value = [](const varying& factor) { return factor.value; };
        const auto small_terms = [&](const formulas& all) {
            return h.means_suffice() ? h.level_means(record, far_block(all)) : record.hermitian(far_block(all));
        };
        const formulas unsaturated = h.sum(value);
        const symbol half_width = symbol::constant({0, 0.5});
        resolvent_.emplace(record, shifted(-1 * far_block(unsaturated), half_width));
        const sparse_inverse rough = h.means_suffice()
                                         ? sparse_inverse(record, shifted(-1 * small_terms(unsaturated), half_width))
                                         : *resolvent_;
        h.saturate(record, saturation(rough, record(coupling(unsaturated))));
        const formulas whole = h.sum(value);
        const symbols v = record(coupling(whole));
        const symbols own = record.hermitian(whole.block(0, 0, h.held, h.held));

        // X = G (V - i dX/dt - X H_g) to first order. The second term is Doppler cooling.
        const symbols first = rough * v;
        const formulas change = h.sum([&](const varying& factor) {
            return record(velocity[0] * factor.gradient[0] + velocity[1] * factor.gradient[1] +
                          velocity[2] * factor.gradient[2]);
        });
        const symbols drift = rough * (coupling(change) + small_terms(change) * first);
        const symbols splitting(h.held, h.held, [&](std::size_t i, std::size_t j) {
            return h.splitting_matters && std::max(i, j) < h.grounds ? own(i, j) : symbol{};
        });
        x_ = *resolvent_ * (v - times_i(drift) - first * splitting);
        y_ = {h.size() - h.grounds, h.held, [&](std::size_t e, std::size_t j) {
                  const std::size_t i = h.grounds + e;
                  return i < h.held ? symbol::constant(i == j ? 1 : 0) : x_(i - h.held, j);
              }};

        // K = H + Herm(V'X) - i Y'Y / 2. Its energies count from that of W, where Cayley's phases are best.
        const symbols energy = record.hermitian(own + 0.5 * (adjoint(v) * x_ + adjoint(x_) * v));
        symbols decay = record.hermitian(adjoint(y_) * y_);
        late_decay_ = symbols(h.held, h.held);
        if (h.decays_slowly) {
            late_decay_ = record.hermitian(-0.5 * dt * std::exchange(decay, late_decay_));
        }
        const symbols lower = energy.block(0, 0, h.grounds, h.grounds);
        const symbols ground_w = w.block(0, 0, h.grounds, h.grounds);
        const symbol mean = record.real(1.0 / static_cast<double>(h.grounds) * trace(lower));
        const symbol reference = record.real(hermitian_inner(lower, ground_w) + mean - mean * record(trace(ground_w)));
        const symbol rate = 4 * record.real(dt, finish::inverse);
        cayley_.emplace(record, shifted(energy - 0.5 * times_i(decay), -1 * reference - times_i(rate)),
                        -1 * times_i(rate));

        const symbols early = *cayley_ * psi;
        const symbols between = record(2 * early - psi);
        const symbols late = *cayley_ * between;
        psi_end = record(2 * late - between + late_decay_ * between);
        psi_midpoint = record(0.5 * (early + late + half * record(early - late)));
        emitting = record(y_ * psi_midpoint);
    }

    /// Y'u, for u over the excited states.
    [[nodiscard]] symbols lowered(const symbols& u) const { return (*record_)(adjoint(y_) * u); }

    /// Takes W through the step, with the `noise` in its middle, and sets `density`. The result lacks `late_loss`, and
    /// the atoms that photons bring back.
    formulas evolve(const formulas& noise) {
        recorder& record = *record_;
        formulas sum(h.held, h.held);
        const auto take_half = [&](const symbols& start) {
            const symbols one_side = *cayley_ * start;
            const symbols midpoint = record.hermitian(*cayley_ * adjoint(one_side));
            sum = std::move(sum) + 0.5 * midpoint;
            return start + 4 * midpoint - 2 * one_side - 2 * adjoint(one_side); // (2 R - 1) W (2 R - 1)'
        };
        formulas end = take_half(record.hermitian(take_half(w) + noise));
        const symbols sigma = record.hermitian(std::move(sum));
        const symbols coherence = record(x_ * sigma);
        const symbols excited = record.hermitian(coherence * adjoint(x_));
        density = {h.size(), h.size(), [&](std::size_t i, std::size_t j) {
                       return i < h.held ? (j < h.held ? sigma(i, j) : conj(coherence(j - h.held, i)))
                                         : (j < h.held ? coherence(i - h.held, j) : excited(i - h.held, j - h.held));
                   }};
        late_loss = late_decay_ * sigma + sigma * late_decay_;
        return end;
    }

    /// Y sigma Y'
    [[nodiscard]] symbols excited_density() const { return density.block(h.grounds, h.grounds, y_.rows(), y_.rows()); }

    /// Adds -tr(density grad H), as a real part.
    void add_force(const local_symbols& local, vec3<formula>& force) const {
        const auto add = [&](const varying& factor, symbol weight) {
            for (std::size_t a = 0; a < 3; ++a) {
                force[a].add(-1 * factor.gradient[a], weight);
            }
        };
        for (const auto& [factor, matrix, is_light] : h.parts) {
            add(factor,
                is_light ? 2 * (*record_)(inner(density, matrix)) : record_->real(hermitian_inner(matrix, density)));
        }
        const symbol population = (*record_)(trace(density.block(0, 0, h.held, h.held)));
        for (std::size_t j = 0; j < h.level.size(); ++j) {
            add(local.statics[j], h.level[j] * population);
        }
    }

    /// Adds <u|grad Y|psi> = <G'u|grad H|psi, X psi>, for u over the excited states and psi at the midpoint.
    void add_gradient(const symbols& u, vec3<formula>& sum) const {
        const symbols far = resolvent_->adjoint() * u.block(h.held - h.grounds, 0, eliminated_, 1);
        const symbols whole(h.size(), 1, [&](std::size_t i, std::size_t /*column*/) {
            return i < h.held ? psi_midpoint(i) : emitting(i - h.grounds);
        });
        for (const hamiltonian_part& part : h.parts) {
            const symbol element =
                (*record_)(inner(far, (*record_)(part.matrix.block(h.held, 0, eliminated_, h.size()) * whole)));
            for (std::size_t a = 0; a < 3; ++a) {
                sum[a].add(part.factor.gradient[a], element);
            }
        }
    }

    /// |X psi|^2
    [[nodiscard]] formula eliminated_share() const {
        const symbols far = emitting.block(h.held - h.grounds, 0, eliminated_, 1);
        return inner(far, far);
    }

private:
    [[nodiscard]] formulas coupling(const formulas& whole) const { return whole.block(h.held, 0, eliminated_, h.held); }
    [[nodiscard]] formulas far_block(const formulas& whole) const {
        return whole.block(h.held, h.held, eliminated_, eliminated_);
    }

    /// 1 / sqrt(1 + 2 p), by which the light is weakened. That is exact for two levels, where p = A = X'X. With more,
    /// p = <A^2> / <A> gives the rate to first order. The mean is psi's, with a little of every state added to it for
    /// the times when it is dark or in another block.
    symbol saturation(const sparse_inverse& resolvent, const symbols& v) {
        recorder& record = *record_;
        const symbols probe = record(psi + symbols(h.held, 1, [](std::size_t i, std::size_t /*column*/) {
                                         return symbol::constant(std::polar(0.01, static_cast<double>(i * i)));
                                     }));
        const symbols up = resolvent * (v * probe);
        const symbols down = record(adjoint(v) * (resolvent.adjoint() * up));
        const symbol first = record.real(inner(up, up) + symbol::constant(1e-18));
        const symbol per_sum = record.real(record.real(first + 2 * inner(down, down)), finish::inverse);
        return record.real(first * per_sum, finish::root);
    }

    recorder* record_;
    std::size_t eliminated_;
    std::optional<sparse_inverse> resolvent_; ///< G = 1 / (i/2 - H) on the eliminated states
    std::optional<sparse_inverse> cayley_;    ///< R
    symbols x_;                               ///< the eliminated states' amplitudes are X times the others'
    symbols y_;
    /// -Y'Y dt / 2, where K leaves that out. Most photons leave the state as it is. If they took it away within the
    /// step and gave it back at its end, they would damp every coherence that turns.
    symbols late_decay_;
};

} // namespace molasses::detail
