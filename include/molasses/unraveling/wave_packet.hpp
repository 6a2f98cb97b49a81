#pragma once

#include <molasses/unraveling/detail/wave_packet_model.hpp>

namespace molasses {

/// A small wave packet, whose internal state varies across it. That correlation gives the shot noise
/// of absorption and of dipole forces, and the zero-point energy. Each photon's recoil is drawn from its pattern.
///
/// docs/models.md has the equations, and docs/accuracy.md the measured error. Results carry a warning outside the
/// verified range.
struct wave_packet {
    /// The `unraveling_model` for `setup`.
    template <class Apparatus> [[nodiscard]] static auto bind(const Apparatus& setup) {
        return detail::packet_model<typename Apparatus::trap_type>(setup);
    }
};

} // namespace molasses
