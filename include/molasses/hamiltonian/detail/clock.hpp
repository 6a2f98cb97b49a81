#pragma once

// The time on which a Hamiltonian depends, for a classical walker. The light and the trap's chop share one period, and
// a walker counts its phase in 2^-32 turns of that. The count wraps with no loss of precision.

#include <molasses/hamiltonian/detail/terms.hpp>
#include <molasses/light/repumper.hpp>

namespace molasses::detail {

class hamiltonian_clock {
public:
    hamiltonian_clock(const hamiltonian_terms& terms, double step)
        : sharp_(terms.trap.chop), periods_(periods_of(terms)), has_edges_(terms.is_chopped) {
        set_step(step);
    }

    void set_step(double step) {
        chop_ = sharp_.softened(step);
        step_count_ = period() > 0 ? count_of(step / period()) : 0;
    }

    [[nodiscard]] double period() const { return periods_.whole; }
    [[nodiscard]] bool chops() const { return chop_.chops(); }
    [[nodiscard]] std::uint32_t step_count() const { return step_count_; }

    static shared_period periods_of(const hamiltonian_terms& terms) {
        return {terms.period,
                terms.trap.chop.period(),
                {"conditions.trap_chop.frequency", "the trap's period over the light's"}};
    }

    static std::uint32_t count_of(double turns) {
        return static_cast<std::uint32_t>(std::llround((turns - std::floor(turns)) * 0x1p32));
    }

    /// Where a step that is centred on `count` samples the Hamiltonian. A sharp edge falls between two steps. So each
    /// walker samples at a share of its steps that is its own, which it takes from its random `key`. Over the walkers
    /// each pulse then has its true length, and two that take turns never meet.
    template <class Word> [[nodiscard]] Word sampled(Word count, Word key) const {
        return has_edges_
                   ? count + (key >> 27) * Word(step_count_ >> 5U) + Word((step_count_ >> 6U) - (step_count_ >> 1U))
                   : count;
    }

    /// Within the light's own period.
    template <number Real> [[nodiscard]] Real light_time(word_of<Real> count) const {
        return chops() ? periods_.own_time(0, time_of<Real>(count)) : time_of<Real>(count);
    }

    /// The share of the trap's intensity that is on, as a mean over the step that is centred on `count`.
    template <number Real> [[nodiscard]] Real mean_trap_share(word_of<Real> count) const {
        return chop_.at(periods_.own_time(1, time_of<Real>(count)));
    }

    /// Multiplies the profiles of the trap's terms by the share of its intensity that is on at that instant.
    template <number Real> void chop_trap(std::span<profile<Real>> terms, word_of<Real> count) const {
        const Real on = sharp_.at(periods_.own_time(1, time_of<Real>(count)));
        for (profile<Real>& term : terms) {
            term = {on * term.value, {on * term.gradient[0], on * term.gradient[1], on * term.gradient[2]}};
        }
    }

private:
    template <number Real> [[nodiscard]] Real time_of(word_of<Real> count) const {
        return number_traits<Real>::to_real(count >> 1) * as<Real>(period() * 0x1p-31);
    }

    chopper sharp_;
    chopper chop_;
    shared_period periods_;
    bool has_edges_;
    std::uint32_t step_count_ = 0;
};

} // namespace molasses::detail
