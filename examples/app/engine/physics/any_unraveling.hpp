#pragma once

// Any classical unraveling. Their steps are the costly part to compile, so they are never inlined, and a trapped and a
// free atom share them.

#include <engine/physics/any_trap.hpp>

// It is the same for every atom, so any_unraveling.cpp compiles it once.
extern template molasses::push<molasses::simd>
molasses::detail::phase_space_model::take_step(phase_space_state<simd>&, const vec3<simd>&, const local_view<simd>&,
                                               const internal_step&, emission_log<simd>&, random_stream<simd>&) const;

namespace engine {

[[nodiscard]] molasses::detail::phase_space_model
phase_space_model_of(const molasses::detail::phase_space_setup& setup);

/// The wave packet's type follows the trap's, and here it is the same for `no_well`.
class classical_models {
    using packet_model = molasses::detail::packet_model<any_well>;
    using wide_model = molasses::detail::phase_space_model;

public:
    template <class Spinor> struct state {
        Spinor point{};
        decltype(std::declval<packet_model>().start(Spinor{})) packet{};
        decltype(std::declval<wide_model>().start(Spinor{})) wide{};

        static auto members(auto& self) { return std::tie(self.point, self.packet, self.wide); }
    };

    template <class Apparatus> classical_models(const Apparatus& setup, motion_model motion) {
        if (motion == motion_model::wave_packet) {
            packet_.emplace(setup);
        } else if (motion != motion_model::mean_force) {
            wide_ = phase_space_model_of(molasses::detail::phase_space_setup(setup));
        }
    }

    template <class Spinor> [[nodiscard]] state<Spinor> start(const Spinor& psi) const {
        return packet_ ? state<Spinor>{.packet = packet_->start(psi)}
               : wide_ ? state<Spinor>{.wide = wide_->start(psi)}
                       : state<Spinor>{.point = psi};
    }

    template <class Spinor, class Real, class... Rest>
    molasses::push<Real> advance(state<Spinor>& atom, const molasses::motion<Real>& centre, Rest&&... rest) const {
        return packet_ ? step(*packet_, atom.packet, centre, rest...)
               : wide_ ? wide_->advance(atom.wide, centre, rest...)
                       : step(molasses::mean_force{}, atom.point, centre, rest...);
    }

    template <class Spinor> [[nodiscard]] auto packet_energy(const state<Spinor>& atom) const {
        return packet_ ? packet_model::packet_energy(atom.packet)

                       : molasses::mean_force::packet_energy(atom.point);
    }

    template <class Spinor> [[nodiscard]] auto packet_potential(const state<Spinor>& atom, bool in_well) const {
        return packet_ ? molasses::detail::packet_potential_of(*packet_, atom.packet, in_well)

                       : molasses::mean_force::packet_energy(atom.point);
    }

    template <class Spinor> void read_spinor(const state<Spinor>& atom, Spinor& psi) const {
        psi = packet_ ? atom.packet.psi : atom.point;
        if (wide_) {
            wide_->read_spinor(atom.wide, psi);
        }
    }

    [[nodiscard]] double cost() const { return wide_ ? wide_->cost() : 1; }
    [[nodiscard]] double extra_bytes() const { return wide_ ? wide_->extra_bytes() : 0; }

    [[nodiscard]] std::optional<double> wide_step(const molasses::time_scales& fastest) const {
        return wide_ ? wide_->wide_step(fastest) : std::nullopt;
    }

    void describe(molasses::record& out) const {
        if (packet_) {
            packet_->describe(out);
        } else if (wide_) {
            wide_->describe(out);
        } else {
            molasses::mean_force::describe(out);
        }
    }

    [[nodiscard]] molasses::model_error error_in(const molasses::regime& found) const {
        return packet_ ? packet_->error_in(found)
               : wide_ ? wide_->error_in(found)
                       : molasses::mean_force::error_in(found);
    }

private:
    template <class Model, class State, class Real, class... Rest>
    [[gnu::flatten, gnu::noinline]] static molasses::push<Real>
    step(const Model& model, State& atom, const molasses::motion<Real>& centre, Rest&... rest) {
        return model.advance(atom, centre, rest...);
    }

    // With neither, it is the mean force.
    std::optional<packet_model> packet_;
    std::optional<wide_model> wide_;
};

struct any_unraveling {
    motion_model motion = motion_model::semiclassical;

    template <class Apparatus> [[nodiscard]] classical_models bind(const Apparatus& setup) const {
        return {setup, motion};
    }
};

} // namespace engine
