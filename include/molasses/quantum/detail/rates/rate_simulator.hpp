#pragma once

#include <molasses/quantum/detail/grid_findings.hpp>
#include <molasses/quantum/detail/rates/rate_process.hpp>
#include <molasses/quantum/detail/rates/rate_review.hpp>

#include <atomic>
#include <mutex>

namespace molasses::detail {

/// The rate equations as an `atom_process`, compiled once for all apparatus.
/// Its levels take seconds to find, so that waits until it is first run.
class rate_simulator {
public:
    using walker = rate_process::walker;
    using batch = rate_process::batch;
    static constexpr std::size_t lanes = 1;

    explicit rate_simulator(const flat_apparatus& setup)
        : setup_(setup), notes_(record_of(setup)), made_(std::make_shared<lazy_process>()) {
        const site_model site(setup);
        const std::vector<lit_line> lines = lines_of(setup);
        const rate_table outline(site, lines, rate_table::outline);
        error_ = rate_equation_error(strength_of(outline, site));
        if (setup.imaging_line() != nullptr) {
            add_imaging_notes(record_of(*setup.imaging_line()));
        }
        notes_.add("unraveling", "rate equations");
        review_rates(outline, site, lines, notes_);
    }

    /// Finds the levels, unless it has.
    const rate_process& prepare() const {
        if (!made_->is_ready) {
            const std::scoped_lock alone(made_->making);
            if (!made_->is_ready) {
                made_->process.emplace(site_model(setup_), lines_of(setup_));
                made_->is_ready = true;
            }
        }
        return made_->process.value();
    }

    [[nodiscard]] const rate_table& rates() const { return prepare().rates(); }
    [[nodiscard]] process_scales scales() const { return prepare().scales(); }
    [[nodiscard]] walker start(stream_id stream, double turns) const { return prepare().start(stream, turns); }
    void heat(walker& atom, double score, stream_id stream) const { prepare().heat(atom, score, stream); }
    std::array<observation, 1> advance(batch& one) const { return prepare().advance(one); }
    static void reseed(walker& atom, stream_id stream) { atom.random.seed(stream); }
    static walker get(const batch& one, std::size_t /*lane*/) { return one.atom; }
    static void set(batch& one, std::size_t /*lane*/, const walker& atom) { one.atom = atom; }

    [[nodiscard]] const flat_apparatus& setup() const { return setup_; }
    [[nodiscard]] model_error error_in(const regime& /*found*/) const { return error_; }
    void describe(record& out) const { append(out, notes_); }

    void report(const sample& found, bool with_hops, lifetime_result& result) const {
        const double in_uK = setup_.scales().energy / units::uK;
        result.histogram_uK = {in_uK * found.histogram.cell, found.histogram.shares};
        if (found.extras.empty()) { // it was stopped before its first sample, or a user's splitter keeps none
            return;
        }
        std::vector<std::vector<double>> energies;
        for (std::size_t i = 0; i < rates().moving.size(); ++i) {
            const std::size_t a = rates().moving[i];
            result.axis_mean_quanta[a] = found.extras[rate_observable::quanta + a];
            result.grid.axis_energy_uK[a] = in_uK * found.extras[rate_observable::axis_energy + a];
            std::ranges::transform(rates().axes[i].ground, std::back_inserter(energies.emplace_back()),
                                   &axis_ladders::level::energy);
        }
        result.temperature_uK = in_uK * level_temperature(energies, found.values[observable::energy]);
        limit_temperature(found, result);
        if (setup_.imaging_line() != nullptr) {
            result.cooling_rate_per_s = 1 / setup_.scales().time.si() * found.extras[rate_observable::cooling_rate];
        }
        if (with_hops && found.settled && !found.hop_rate_is_bound && prepare().axes_share_energy()) {
            result.record.warnings.add(
                warning_kinds::axes_share_energy,
                "The rate equations take the trap's axes as independent, which they are not for a "
                "hot atom. So the time until it boils out is only a rough one.");
        }
    }

private:
    struct lazy_process {
        std::mutex making;
        std::atomic<bool> is_ready = false;
        std::optional<rate_process> process;
    };

    static std::vector<lit_line> lines_of(const flat_apparatus& setup) {
        std::vector lines{lit_line(setup)};
        require(!setup.terms().trap.chop.chops(), "conditions.trap_chop", "given",
                "left out for the rate equations: quantum motion takes it");
        if (setup.imaging_line() != nullptr) {
            lines.emplace_back(*setup.imaging_line());
        }
        return lines;
    }

    /// Those that the cooling line has not given already.
    void add_imaging_notes(const record& more) {
        for (const auto& [name, value] : more.parameters) {
            if (name.starts_with("light") || name == "atom.wavelength" || name == "atom.linewidth" ||
                name == "leak_per_photon") {
                notes_.add("imaging_light" + (name.starts_with("light") ? name.substr(5) : "." + name), value);
            }
        }
        notes_.warnings.add_all(more.warnings.without(notes_.warnings), "Of the imaging light: ");
    }

    flat_apparatus setup_;
    record notes_;
    model_error error_;
    std::shared_ptr<lazy_process> made_;
};

} // namespace molasses::detail
