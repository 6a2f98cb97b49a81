#pragma once

#include <molasses/analysis/detail/sequence/piece.hpp>
#include <molasses/unraveling/simulator.hpp>

namespace molasses::detail {

/// The lanes past `count` hold copies, which no one reads.
template <class Walker, class Batch, std::size_t Lanes> struct lane_store final : atom_store {
    static constexpr std::size_t lanes = Lanes;

    std::vector<Batch> batches;
    std::size_t count = 0;

    [[nodiscard]] Walker get(std::size_t n) const { return get_lane<Walker>(batches[n / lanes], n % lanes); }
    void set(std::size_t n, const Walker& atom) {
        count = std::max(count, n + 1);
        if (n / lanes == batches.size()) {
            batches.emplace_back();
            for (std::size_t lane = 0; lane < lanes; ++lane) {
                set_lane(batches.back(), lane, atom);
            }
        }
        set_lane(batches[n / lanes], n % lanes, atom);
    }

    void copy(std::size_t from, std::size_t to, std::optional<stream_id> stream) override {
        Walker atom = get(from);
        if (stream) {
            atom.random.seed(*stream);
        }
        set(to, atom);
    }
    void drop_last() override { batches.resize((--count + lanes - 1) / lanes); }
};

template <class Simulator> class classical_piece final : public piece {
    using real = typename Simulator::real;
    using walker = typename Simulator::walker;
    using store = lane_store<walker, typename Simulator::batch, Simulator::lanes>;
    using state = spinor<typename Simulator::levels, scalar_of<real>>;
    static constexpr std::size_t lanes = Simulator::lanes;

public:
    using solver = std::function<equilibrium_result(const Simulator&, const run_options&)>;

    classical_piece(const Simulator& simulator, solver settle)
        : piece(piece_facts(simulator.setup())), simulator_(simulator), settle_(std::move(settle)) {
        const record model = record_of(simulator.model_);
        facts.model = model.parameters.empty() ? "" : model.parameters.front().second;
        facts.step = simulator.step_length();
        facts.work = simulator.scales().cost / simulator.scales().tick;
        facts.look = std::max(simulator.scales().tick, 16 * facts.step);
        store fresh;
        fresh.set(0, simulator.start(stream_id(0)));
        const vec3<real> own = simulator.model_.packet_energy(fresh.batches[0].internal);
        for (std::size_t a = 0; a < 3; ++a) {
            facts.zero_point[a] = facts.moves[a] ? to_lanes(own[a])[0] : 0;
        }
    }

    void prepare(double time) override {
        steps_ = static_cast<int>(std::ceil(time / facts.step * (1 - 1e-9)));
        simulator_.set_step(time / steps_);
    }

    [[nodiscard]] std::unique_ptr<atom_store> load(std::span<const handed_atom> atoms, std::size_t /*stratum*/,
                                                   stream_source& random) const override {
        auto all = std::make_unique<store>();
        for (const handed_atom& given : atoms) {
            state psi;
            for (std::size_t g = 0; g < psi.ground.size(); ++g) {
                psi.ground[g] = as<scalar_of<real>>(given.ground.at(g));
            }
            walker one = simulator_.start(random.next(), given.turns, psi);
            const handed_atom centre = less_zero_point(given, facts);
            for (std::size_t a = 0; a < 3; ++a) {
                one.r[a] = as<scalar_of<real>>(centre.r[a]);
                one.p[a] = as<scalar_of<real>>(centre.p[a]);
            }
            all->set(all->count, one);
        }
        return all;
    }

    /// The packet's own energy becomes noise. The excited part is dropped, which loses under one photon.
    [[nodiscard]] handed_atom unload(atom_store& atoms, std::size_t n, stream_source& random) const override {
        const auto& all = static_cast<const store&>(atoms);
        const walker one = all.get(n);
        const auto& internal = all.batches[n / lanes].internal;
        const vec3<real> own = simulator_.model_.packet_energy(internal);
        const vec3<real> stored = packet_potential_of(simulator_.model_, internal, facts.holds());
        handed_atom atom{.turns = one.cycle * 0x1p-32};
        const double mass = facts.scales.mass;
        for (std::size_t a = 0; a < 3; ++a) {
            if (facts.moves[a]) {
                const double potential = to_lanes(stored[a])[n % lanes];
                const double kinetic = std::max(0.0, to_lanes(own[a])[n % lanes] - potential);
                const double width = facts.frequency[a] > 0 ? std::sqrt(2 * potential / mass) / facts.frequency[a] : 0;
                atom.r[a] = one.r[a] + width * normal_noise(random);
                atom.p[a] = one.p[a] + std::sqrt(2 * mass * kinetic) * normal_noise(random);
            }
        }
        const state psi = spinor_in(one.internal);
        const double size = std::sqrt(population(psi.ground) + 1e-30);
        for (const auto& part : psi.ground) {
            atom.ground.emplace_back(part.re / size, part.im / size);
        }
        return atom;
    }

    /// A wave packet's width follows the trap at once, which is right only if that changes by little.
    [[nodiscard]] bool take_over(atom_store& atoms, const piece& before, stream_source& /*random*/) const override {
        const auto follows = [](double now, double then) { return std::abs(now - then) <= 0.05 * std::max(now, then); };
        return dynamic_cast<store*>(&atoms) != nullptr && facts.model == before.facts.model &&
               std::ranges::equal(facts.zero_point, before.facts.zero_point, follows);
    }

    void advance(atom_store& atoms, std::span<atom_reading> readings, bool at_once) const override {
        std::size_t n = 0;
        for (auto& batch : static_cast<store&>(atoms).batches) {
            batch.log.photons = batch.log.expected = batch.log.dark_time = as<real>(0);
            simulator_.step(batch, at_once ? 0 : steps_);
            const auto seen = simulator_.observe(batch);
            const vec3<real> stored = packet_potential_of(simulator_.model_, batch.internal, facts.holds());
            for (std::size_t lane = 0; lane < lanes && n < readings.size(); ++lane) {
                atom_reading& one = readings[n++];
                one = {.score = seen[lane].score,
                       .escaped = seen[lane].escaped,
                       .photons = to_lanes(batch.log.photons)[lane],
                       .expected = to_lanes(batch.log.expected)[lane],
                       .total = seen[lane].values[observable::energy]};
                for (std::size_t a = 0; a < 3; ++a) {
                    one.r[a] = to_lanes(batch.r[a])[lane];
                    one.kinetic[a] = seen[lane].values[observable::kinetic_energy + a];
                    one.energy[a] = one.kinetic[a] + (facts.moves[a] ? to_lanes(stored[a])[lane] : 0);
                }
            }
        }
    }

    [[nodiscard]] std::optional<model_error> error_in(const regime& found) const override {
        return simulator_.error_in(found);
    }
    [[nodiscard]] record notes() const override { return record_of(simulator_); }
    [[nodiscard]] equilibrium_result steady_state(const run_options& options) const override {
        return settle_(simulator_, options);
    }

private:
    template <class Internal> [[nodiscard]] state spinor_in(const Internal& internal) const {
        if constexpr (requires(state psi) { simulator_.model_.read_spinor(internal, psi); }) {
            state psi;
            simulator_.model_.read_spinor(internal, psi);
            return psi;
        } else if constexpr (requires { state(internal.psi); }) {
            return internal.psi;
        } else if constexpr (std::same_as<Internal, state>) {
            return internal;
        } else {
            throw bad_input("this unraveling's state has no member psi, so it cannot pass to another model", "method");
        }
    }

    Simulator simulator_;
    solver settle_;
    int steps_ = 0;
};

} // namespace molasses::detail
