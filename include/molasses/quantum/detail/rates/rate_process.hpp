#pragma once

// One atom's random walk under the rate equations. Jumps are proposed at a bound on their rate, with the levels drawn
// from the squared amplitudes, and are accepted by the line shape (the null collisions of Skullerud). So no sum over
// the levels of three axes is ever taken, and there is no step.

#include <molasses/core/process.hpp>
#include <molasses/quantum/detail/rates/emitted_level.hpp>

namespace molasses::detail {

/// Where the rate equations put each of an observation's `extras`.
namespace rate_observable {
inline constexpr std::size_t axis_energy = 0; ///< along x. Those along y and z follow it.
inline constexpr std::size_t quanta = 3;      ///< likewise
inline constexpr std::size_t cooling_rate = 6;
inline constexpr std::size_t count = 7;
} // namespace rate_observable

class rate_process {
public:
    /// Levels are in the order of the moving axes.
    struct walker {
        level_numbers lower{}; ///< while it is excited, those that it came from
        level_numbers upper{};
        int sublevel = 0;
        int channel = -1;               ///< along which it was excited, if it is
        std::int64_t pending_jumps = 0; ///< jumps by the extra heating, which wait while it is excited
        double time = 0;                ///< within the light's period
        random_stream<double> random{};
    };

    struct batch {
        walker atom{};
        std::array<double, rate_observable::count> extras{};
        std::vector<double> proposals{}; ///< the running sum of their rates
        emitted_level emission{};
    };

    /// The last line's photons are the `activity`.
    rate_process(const site_model& site, const std::vector<lit_line>& lines)
        : rates_(std::make_shared<const rate_table>(site, lines, rate_table::with_levels)),
          imaging_line_(lines.size() - 1), depth_(site.shape.depth), axes_share_energy_(!site.is_separable()),
          flicker_(site.terms.trap.intensity_noise) {
        double fastest = 0;
        for (std::size_t i = 0; i < site.moving.size(); ++i) {
            const double omega = site.frequency[site.moving[i]];
            const double pointing = site.mass * std::pow(omega, 4) * site.terms.trap.pointing_noise[site.moving[i]] / 4;
            heating_[i] = (site.heating[site.moving[i]] + pointing) / omega;
            fastest = std::max(fastest, site.frequency[site.moving[i]]);
            depth_ = axes_share_energy_ ? depth_ : std::min(depth_, rates_->axes[i].top);
        }
        double most = 1e-3 * heating_[0] + 1e-6;
        double proposals = 0;
        double leak = 0;
        for (const double quanta : {0, 1, 2, 4, 8, 16, 32}) {
            watch::poll();
            const survey found = survey_at(std::min(quanta * fastest, depth_ / 4));
            most = std::max(most, found.cooling / (1 + 2 * found.cooling) + found.imaging);
            proposals = std::max(proposals, found.proposals);
            if (quanta == 0) {
                leak = (lines[0].terms.leak * found.cooling + lines.back().terms.leak * found.imaging) /
                       (1 + 2 * found.cooling);
            }
        }
        scales_ = {.tick = 3 / most, .period = rates_->period, .barrier = depth_, .walker_bytes = sizeof(batch)};
        scales_.cost = 20 + proposals * scales_.tick;
        scales_.most_heat = 0.15;
        scales_.least_heat = std::min(2 * fastest / depth_, scales_.most_heat);
        // Neither a hop in a day matters, nor one for a hundred atoms that go dark.
        scales_.least_hop_rate = std::max(1e-5 * site.scales.time.si(), leak / 100);
        scales_.other_loss_rate = leak / 2;
    }

    [[nodiscard]] const rate_table& rates() const { return *rates_; }
    [[nodiscard]] process_scales scales() const { return scales_; }
    /// Whether an atom leaves with the energy of all axes together, as from a tweezer.
    [[nodiscard]] bool axes_share_energy() const { return axes_share_energy_; }

    /// In the lowest levels, and a random sublevel.
    [[nodiscard]] walker start(stream_id stream, double turns) const {
        walker atom{.sublevel = static_cast<int>(stream_source(stream).below(rates_->from.size())),
                    .time = turns * rates_->period};
        atom.random.seed(stream);
        return atom;
    }

    void heat(walker& atom, double score, stream_id /*stream*/) const {
        const auto& axes = rates_->axes;
        const double each = score * depth_ / (axes_share_energy_ ? static_cast<double>(axes.size()) : 1);
        for (std::size_t i = 0; i < axes.size(); ++i) {
            atom.lower[i] = level_above(i, at_level(axes[i].ground, atom.lower[i]).energy + each);
        }
        atom.channel = -1;
    }

    /// Takes one tick.
    std::array<observation, 1> advance(batch& one) const {
        walker& atom = one.atom;
        std::array<double, 2> photons{};
        std::optional<std::size_t> exit;
        list_proposals(atom, one.proposals);
        for (double time = 0; !exit;) {
            const auto [wait, choice, acceptance, spare] = atom.random.uniform();
            time -= std::log(wait) / one.proposals.back();
            if (!(time < scales_.tick)) {
                break;
            }
            const double wanted = choice * one.proposals.back();
            const auto event = static_cast<std::size_t>(
                std::lower_bound(one.proposals.begin(), one.proposals.end() - 1, wanted) - one.proposals.begin());
            if (event == 0 && wanted <= heating_rate(atom)) {
                ++atom.pending_jumps;
            } else if (event == 0) {
                photons.at(rates_->branches[at_level(rates_->channels, atom.channel).branch].line) += 1;
                exit = emit(one, atom.time + time, spare);
            } else if (!try_beam(atom, event - 1, acceptance * (one.proposals[event] - one.proposals[event - 1]),
                                 atom.time + time)) {
                continue;
            }
            for (; !exit && atom.channel < 0 && atom.pending_jumps > 0; --atom.pending_jumps) {
                exit = jostle(atom, atom.random.uniform()[0]);
            }
            if (!exit && atom.channel < 0 && axes_share_energy_ && score_of(atom) >= 1) {
                exit = hottest_axis(atom);
            }
            list_proposals(atom, one.proposals);
        }
        atom.time = within_period(atom.time + scales_.tick, rates_->period);
        return {observe(one, photons, exit)};
    }

private:
    /// Unsaturated rates of absorption, and that of proposals.
    struct survey {
        double cooling = 0;
        double imaging = 0;
        double proposals = 0;
    };

    /// For an atom with this energy along each axis.
    [[nodiscard]] survey survey_at(double energy) const {
        constexpr int samples = 400;
        walker atom = start(stream_id(0), 0);
        for (std::size_t i = 0; i < rates_->axes.size(); ++i) {
            atom.lower[i] = level_above(i, energy);
        }
        survey found;
        for (std::size_t c = 0; c < rates_->channels.size(); ++c) {
            const channel& way = rates_->channels[c];
            const double strength = way.rabi_squared / static_cast<double>(rates_->from.size());
            found.proposals += strength * rates_->line_shape_bound(c, atom.lower, true);
            for (int n = 0; n < samples; ++n) {
                if (const auto upper = draw_levels(c, atom.lower, true, atom.random)) {
                    (rates_->branches[way.branch].line == 0 ? found.cooling : found.imaging) +=
                        strength * rates_->line_shape(way, atom.lower, *upper, rates_->period * n / samples) / samples;
                }
            }
        }
        return found;
    }

    [[nodiscard]] int level_above(std::size_t axis, double energy) const {
        const auto& levels = rates_->axes[axis].ground;
        const auto is_lower = [&](const axis_ladders::level& level) { return level.energy < energy; };
        return static_cast<int>(std::partition_point(levels.begin(), levels.end() - 1, is_lower) - levels.begin());
    }

    static constexpr std::array<int, 4> noise_jumps{1, -1, 2, -2};

    /// Noise in the force takes level n up at the rate (n + 1) heating / omega, and down at n heating / omega. Noise in
    /// the intensity takes it two up at (n + 1)(n + 2) omega^2 S / 32, and two down at n (n - 1) times as much.
    [[nodiscard]] std::array<double, 4> noise_rates(const walker& atom, std::size_t axis) const {
        const auto& levels = rates_->axes[axis].ground;
        const int below = std::max(atom.lower[axis] - 1, 0);
        const double omega = at_level(levels, below + 1).energy - at_level(levels, below).energy;
        const double pairs = omega * omega * flicker_ / 32;
        const double n = atom.lower[axis];
        return {heating_[axis] * (n + 1), heating_[axis] * n, pairs * (n + 1) * (n + 2), pairs * n * (n - 1)};
    }

    [[nodiscard]] double heating_rate(const walker& atom) const {
        double sum = 0;
        for (std::size_t i = 0; i < rates_->axes.size(); ++i) {
            for (const double rate : noise_rates(atom, i)) {
                sum += rate;
            }
        }
        return sum;
    }

    /// First comes the extra heating, together with the spontaneous photon of an excited atom. The beams follow.
    void list_proposals(const walker& atom, std::vector<double>& sums) const {
        if (atom.channel >= 0) {
            const channel& way = at_level(rates_->channels, atom.channel);
            sums.assign(1, heating_rate(atom) + rates_->branches[way.branch].linewidth);
            for (const auto& [back, strength] : way.returns) {
                sums.push_back(sums.back() + strength * rates_->line_shape_bound(back, atom.upper, false));
            }
            return;
        }
        sums.assign(1, heating_rate(atom));
        for (const std::size_t c : at_level(rates_->from, atom.sublevel)) {
            sums.push_back(sums.back() +
                           rates_->channels[c].rabi_squared * rates_->line_shape_bound(c, atom.lower, true));
        }
    }

    std::optional<level_numbers> draw_levels(std::size_t channel, const level_numbers& start, bool is_up,
                                             random_stream<double>& random) const {
        const auto numbers = random.uniform();
        level_numbers end{};
        for (std::size_t i = 0; i < rates_->axes.size(); ++i) {
            end[i] = rates_->row(channel, i, start[i], is_up).draw(numbers[i]);
            if (end[i] < 0) {
                return std::nullopt;
            }
        }
        return end;
    }

    /// Absorption or stimulated emission, if its rate exceeds `threshold`.
    bool try_beam(walker& atom, std::size_t proposal, double threshold, double time) const {
        const bool is_up = atom.channel < 0;
        const std::size_t index = is_up ? at_level(rates_->from, atom.sublevel)[proposal]
                                        : at_level(rates_->channels, atom.channel).returns[proposal].first;
        const channel& way = rates_->channels[index];
        const double strength =
            is_up ? way.rabi_squared : at_level(rates_->channels, atom.channel).returns[proposal].second;
        const auto end = draw_levels(index, is_up ? atom.lower : atom.upper, is_up, atom.random);
        if (!end || strength * rates_->line_shape(way, is_up ? atom.lower : *end, is_up ? *end : atom.upper, time) <
                        threshold) {
            return false;
        }
        (is_up ? atom.upper : atom.lower) = *end;
        atom.channel = is_up ? static_cast<int>(index) : -1;
        atom.sublevel = static_cast<int>(way.ground);
        return true;
    }

    // These two return the moving axis along which the atom has left, if it has.

    std::optional<std::size_t> emit(batch& one, double time, double random) const {
        walker& atom = one.atom;
        const auto index = static_cast<std::size_t>(std::exchange(atom.channel, -1));
        const auto& decays = rates_->channels[index].decays;
        const auto decay = std::ranges::lower_bound(decays, random, {}, &channel::decay::cumulative);
        atom.sublevel = static_cast<int>(decay - decays.begin());
        level_numbers end{};
        for (std::size_t i = 0; i < rates_->axes.size(); ++i) {
            const auto [kicked, side, first, second] = atom.random.uniform();
            const int kick = kicked * emission_kick_squared > decay->spread[rates_->moving[i]] ? 0
                             : side < 0.5                                                      ? -1
                                                                                               : 1;
            end[i] = one.emission.draw(*rates_, index, atom.lower, atom.upper, time, i, kick, first, second);
            if (end[i] < 0) {
                return i;
            }
        }
        atom.lower = end;
        return std::nullopt;
    }

    std::optional<std::size_t> jostle(walker& atom, double random) const {
        double left = random * heating_rate(atom);
        for (std::size_t n = 0; n < noise_jumps.size() * rates_->axes.size(); ++n) {
            const std::size_t axis = n / noise_jumps.size();
            left -= noise_rates(atom, axis)[n % noise_jumps.size()];
            if (left > 0) {
                continue;
            }
            const int level = atom.lower[axis] + noise_jumps[n % noise_jumps.size()];
            if (level >= std::ssize(rates_->axes[axis].ground)) {
                return axis;
            }
            atom.lower[axis] = level;
            break;
        }
        return std::nullopt;
    }

    [[nodiscard]] const axis_ladders::level& level_of(const walker& atom, std::size_t axis) const {
        const axis_ladders& own = rates_->axes[axis];
        return atom.channel < 0
                   ? at_level(own.ground, atom.lower[axis])
                   : at_level(own.excited[at_level(rates_->channels, atom.channel).branch].levels, atom.upper[axis]);
    }

    [[nodiscard]] double share_of_top(const walker& atom, std::size_t axis) const {
        const axis_ladders& own = rates_->axes[axis];
        return (level_of(atom, axis).bare - own.ground[0].energy) / (own.top - own.ground[0].energy);
    }

    [[nodiscard]] std::size_t hottest_axis(const walker& atom) const {
        std::size_t hottest = 0;
        for (std::size_t i = 1; i < rates_->axes.size(); ++i) {
            hottest = share_of_top(atom, i) > share_of_top(atom, hottest) ? i : hottest;
        }
        return hottest;
    }

    [[nodiscard]] double score_of(const walker& atom) const {
        double energy = 0;
        double least = 0;
        for (std::size_t i = 0; axes_share_energy_ && i < rates_->axes.size(); ++i) {
            energy += level_of(atom, i).bare;
            least += rates_->axes[i].ground[0].energy;
        }
        return std::max(share_of_top(atom, hottest_axis(atom)), (energy - least) / (depth_ - least));
    }

    observation observe(batch& one, const std::array<double, 2>& photons, std::optional<std::size_t> exit) const {
        observation seen{.score = score_of(one.atom),
                         .activity = photons.at(imaging_line_) / scales_.tick,
                         .escaped = exit.has_value(),
                         .exit_axis = rates_->moving[exit.value_or(0)],
                         .extras = one.extras};
        for (std::size_t i = 0; i < rates_->axes.size(); ++i) {
            const axis_ladders::level& level = level_of(one.atom, i);
            const std::size_t a = rates_->moving[i];
            seen.energy += one.extras[rate_observable::axis_energy + a] = level.bare;
            one.extras[rate_observable::quanta + a] = level.quanta;
            seen.values[observable::kinetic_energy + a] = level.kinetic;
        }
        one.extras[rate_observable::cooling_rate] = photons[0] / scales_.tick;
        seen.values[observable::energy] = seen.energy;
        return seen;
    }

    std::shared_ptr<const rate_table> rates_;
    std::size_t imaging_line_;
    double depth_;
    bool axes_share_energy_;
    double flicker_;         ///< the density of the intensity's noise
    vec3<double> heating_{}; ///< in quanta per time
    process_scales scales_{};
};

} // namespace molasses::detail
