#pragma once

// Any `motion_model` as a piece of a sequence.

#include <molasses/analysis/detail/sequence/piece.hpp>

namespace molasses::detail {

/// The lanes past `count` hold copies, which no one reads. Models with the same types share it.
template <class Batch, class Context> struct batch_store final : walker_store {
    std::vector<Batch> batches;
    std::size_t count = 0;
    Context shared{};
    vec3<double> zero_point{}; ///< of the piece that its walkers suit
};

template <motion_model Model> class model_piece final : public piece {
    using walker = typename Model::walker;
    using store = batch_store<typename Model::batch, typename context_of<Model>::type>;
    static constexpr std::size_t lanes = Model::lanes;
    /// Such a model keeps one basis through a sequence, and takes its walkers from stage to stage itself.
    static constexpr bool carries =
        requires(const Model model, walker one, stream_source random) { model.carry(one, model, random); };

public:
    explicit model_piece(Model model) : piece(model.setup()), model_(std::move(model)) {
        const process_scales scales = model_.scales();
        validate(scales);
        is_on_grid = carries;
        work = scales.cost / scales.tick;
        step = interval = scales.tick;
        if constexpr (requires { model_.step_length(); }) {
            step = model_.step_length();
            interval = std::max(interval, 16 * step);
        }
        if constexpr (requires { model_.zero_point(); }) {
            zero_point = model_.zero_point();
        }
        if constexpr (requires { model_.excited_levels(); }) {
            excited_levels = model_.excited_levels();
        }
    }

    void prepare(double time) override {
        if (time != std::exchange(time_, time)) {
            model_.set_tick(time);
            tick_ = model_.scales().tick;
            require(std::abs(std::round(time / tick_) * tick_ / time - 1) < 1e-6, {"method", "the tick after set_tick"},
                    tick_, text("a whole fraction of ", time));
        }
    }

    void advance(walker_store& walkers, std::span<weighted_atom> atoms) const override {
        auto& all = static_cast<store&>(walkers);
        // An escape by chance would make a rare loss very noisy. So a wave that leaks slowly never escapes: it goes on
        // as one that has not, and gives up that share of its weight.
        for (weighted_atom& one : atoms) {
            one.last = {.leaks_slowly = is_on_grid && one.last.escape_probability < 0.01};
        }
        for (long tick = std::lround(time_ / tick_); tick > 0; --tick) { // all walkers share a tick's context
            for (std::size_t first = 0; first < atoms.size(); first += lanes) {
                if (is_on_grid && atoms[first].last.escaped) {
                    continue;
                }
                const auto seen = advance_batch(model_, all.batches[first / lanes], all.shared);
                for (std::size_t n = first; n < std::min(first + lanes, atoms.size()); ++n) {
                    add(seen[n - first], atoms[n].last);
                }
            }
        }
    }

    void set_phases([[maybe_unused]] walker_store& walkers, [[maybe_unused]] std::span<weighted_atom> atoms,
                    [[maybe_unused]] double turns) const override {
        if constexpr (requires(typename Model::batch many, std::array<double, lanes> each) {
                          model_.set_phases(many, each);
                      }) {
            auto& all = static_cast<store&>(walkers);
            all.shared = {};
            for (std::size_t first = 0; first < atoms.size(); first += lanes) {
                std::array<double, lanes> each{};
                for (std::size_t n = first; n < std::min(first + lanes, atoms.size()); ++n) {
                    atoms[n].lead = shares_context<Model> ? atoms.front().lead : atoms[n].lead;
                    each[n - first] = turns + atoms[n].lead;
                }
                model_.set_phases(all.batches[first / lanes], each);
            }
        }
    }

    void take_unbound([[maybe_unused]] walker_store& walkers,
                      [[maybe_unused]] std::span<weighted_atom> atoms) const override {
        if constexpr (carries) {
            for (std::size_t n = 0; n < atoms.size(); ++n) {
                atoms[n].last.escape_probability = model_.take_unbound(static_cast<store&>(walkers).batches[n]);
            }
        }
    }

    void read(const walker_store& walkers, std::span<weighted_atom> atoms) const override {
        const auto& all = static_cast<const store&>(walkers);
        for (std::size_t first = 0; first < atoms.size(); first += lanes) {
            const auto seen = readings_of(all.batches[first / lanes]);
            for (std::size_t n = first; n < std::min(first + lanes, atoms.size()); ++n) {
                atoms[n].reading = seen[n - first];
            }
        }
    }

    [[nodiscard]] std::unique_ptr<walker_store> load(std::span<const handed_atom> atoms,
                                                     stream_source& random) const override {
        auto all = std::make_unique<store>();
        all->zero_point = zero_point;
        for (handed_atom one : atoms) {
            one.turns = shares_context<Model> ? atoms.front().turns : one.turns;
            put(*all, all->count, model_.load(one, random));
        }
        return all;
    }

    [[nodiscard]] handed_atom unload(const walker_store& walkers, std::size_t n, stream_source& random) const override {
        handed_atom atom = model_.unload(get(static_cast<const store&>(walkers), n), random);
        if (atom.ground.size() != trap.setup.ground_states()) {
            throw bad_input("a model's unload must give an amplitude for each ground state", "method");
        }
        return atom;
    }

    [[nodiscard]] bool take_over(walker_store& walkers, [[maybe_unused]] const piece& before,
                                 [[maybe_unused]] stream_source& random) const override {
        auto* const all = dynamic_cast<store*>(&walkers);
        if (all == nullptr) {
            return false;
        }
        all->shared = {};
        if constexpr (carries) {
            const auto* const last = dynamic_cast<const model_piece*>(&before);
            for (std::size_t n = 0; last != nullptr && n < all->count; ++n) {
                model_.carry(all->batches[n], last->model_, random);
            }
            return last != nullptr;
        } else { // a wave packet's width follows the trap at once, which is right only if that changes by little
            const auto follows = [](double now, double then) {
                return std::abs(now - then) <= 0.05 * std::max(now, then);
            };
            const bool is_alike = std::ranges::equal(zero_point, all->zero_point, follows);
            all->zero_point = is_alike ? zero_point : all->zero_point;
            return is_alike || is_brief;
        }
    }

    void copy(walker_store& walkers, std::size_t from, std::size_t to, std::optional<stream_id> stream) const override {
        auto& all = static_cast<store&>(walkers);
        walker one = get(all, from);
        if (stream) {
            model_.reseed(one, *stream);
        }
        put(all, to, one);
    }

    void drop_last(walker_store& walkers) const override {
        auto& all = static_cast<store&>(walkers);
        all.batches.resize((--all.count + lanes - 1) / lanes);
    }

    void keep(walker_store& walkers, archive& bytes) const override {
        auto& all = static_cast<store&>(walkers);
        std::size_t count = all.count;
        bytes(count, all.zero_point);
        for (std::size_t n = 0; n < count; ++n) {
            walker one = get(all, std::min(n, all.count - 1));
            keep_walker(model_, one, bytes);
            put(all, n, one);
        }
        while (all.count > count) {
            drop_last(all);
        }
    }

    [[nodiscard]] record notes() const override { return record_of(model_); }
    [[nodiscard]] std::optional<model_error> error_in(const regime& found) const override {
        return error_of(model_, found);
    }

private:
    void add(const observation& seen, weighted_atom::interval& sum) const {
        require_finite(seen);
        sum.score = seen.score;
        sum.energy = seen.energy;
        sum.expected += seen.activity * tick_;
        sum.photons += seen.events.value_or(seen.activity * tick_);
        sum.escaped = sum.escaped || (seen.escaped && !sum.leaks_slowly);
        sum.escape_probability -= (1 - sum.escape_probability) * std::expm1(-seen.loss.value_or(0));
    }

    /// Unless the model reads its walkers itself, they are read as the atoms that it would hand over.
    [[nodiscard]] std::array<atom_reading, lanes> readings_of(const typename Model::batch& many) const {
        if constexpr (requires { model_.read(many); }) {
            return model_.read(many);
        } else {
            std::array<atom_reading, lanes> all;
            for (std::size_t lane = 0; lane < lanes; ++lane) {
                stream_source random(stream_id{lane});
                const handed_atom atom = model_.unload(model_.get(many, lane), random);
                all[lane] = {.r = atom.r, .total = trap.potential(atom.r)};
                for (std::size_t a = 0; a < 3; ++a) {
                    all[lane].energy[a] = all[lane].kinetic[a] = atom.p[a] * atom.p[a] / (2 * trap.setup.mass());
                    all[lane].total += all[lane].kinetic[a];
                }
            }
            return all;
        }
    }

    [[nodiscard]] walker get(const store& all, std::size_t n) const {
        return model_.get(all.batches[n / lanes], n % lanes);
    }

    void put(store& all, std::size_t n, const walker& one) const {
        all.count = std::max(all.count, n + 1);
        const bool is_new = n / lanes == all.batches.size();
        typename Model::batch& many = is_new ? all.batches.emplace_back() : all.batches[n / lanes];
        for (std::size_t lane = n % lanes; lane < (is_new ? lanes : n % lanes + 1); ++lane) {
            model_.set(many, lane, one);
        }
    }

    Model model_;
    double time_ = 0;
    double tick_ = 0;
};

template <class Model> std::unique_ptr<piece> piece_of(Model model) {
    static_assert(motion_model<Model>, "This model cannot follow a sequence: it needs load(atom, random), "
                                       "unload(walker, random) and set_tick(time).");
    if constexpr (motion_model<Model>) {
        return std::make_unique<model_piece<Model>>(std::move(model));
    } else {
        return nullptr;
    }
}

} // namespace molasses::detail
