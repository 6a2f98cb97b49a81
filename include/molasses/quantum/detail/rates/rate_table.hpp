#pragma once

// The rates between an atom's states. A beam takes the levels n to the levels m of a branch, and back, at
//
//     W = Omega^2 prod_a |<m_a|exp(i k_a x)|n_a>|^2 gamma / (gamma^2 + 4 delta^2),
//
// where delta is the detuning from that pair of levels. gamma is Gamma, plus the imaging line's scattering rate for
// the cooling line: those photons too end the coherence between its levels.

#include <molasses/light/repumper.hpp>
#include <molasses/quantum/detail/rates/axis_ladders.hpp>

namespace molasses::detail {

using level_numbers = vec3<int>;

/// The element of a list at a level's number.
template <class T> const T& at_level(const std::vector<T>& list, int level) {
    return list[static_cast<std::size_t>(level)];
}

class rate_table : public channel_list {
public:
    std::vector<std::size_t> moving;
    std::vector<axis_ladders> axes;             ///< for each that moves
    std::vector<std::vector<std::size_t>> from; ///< the channels of each ground sublevel
    double period = 0;                          ///< of all shutters

    /// What the imaging light does to a ground sublevel.
    struct disturbance {
        double scattering = 0;
        double shift = 0;
        double shift_size = 0; ///< if no two beams' shifts cancelled
    };

    /// The levels take seconds to find. An outline refuses the same input, and serves the warnings.
    enum extent { outline, with_levels };

    rate_table(const site_model& site, const std::vector<lit_line>& lines, extent wanted)
        : channel_list(site, lines), moving(site.moving), from(ground_energies.size()) {
        for (const std::size_t a : moving) {
            axis_ladders& own = axes.emplace_back(site, a, *this);
            if (wanted == with_levels) {
                own.find_levels(site, *this);
            }
        }
        for (std::size_t c = 0; c < channels.size(); ++c) {
            from[channels[c].ground].push_back(c);
            period = shared_period(period, channels[c].wave.shutter.period(),
                                   {"light", "one beam's chopping period over another's"})
                         .whole;
        }
        for (std::size_t g = 0; g < from.size(); ++g) {
            full_.push_back(imaging_at(g, std::nullopt));
        }
    }

    /// The share of a channel's light that is on.
    [[nodiscard]] static double lit(const channel& way, double time) {
        return way.wave.shutter.chops() ? way.wave.shutter.at(time) : 1;
    }

    /// delta + i gamma / 2
    [[nodiscard]] std::complex<double> detuning(const channel& way, const level_numbers& n, const level_numbers& m,
                                                double time) const {
        const branch& own = branches[way.branch];
        const disturbance by = own.line > 0 ? disturbance{}
                               : period > 0 ? imaging_at(way.ground, time)
                                            : full_[way.ground];
        double delta = centre_detuning(way) + by.shift;
        for (std::size_t i = 0; i < axes.size(); ++i) {
            delta += at_level(axes[i].ground, n[i]).energy - at_level(axes[i].excited[way.branch].levels, m[i]).energy;
        }
        return {delta, (own.linewidth + by.scattering) / 2};
    }

    /// gamma / (gamma^2 + 4 delta^2), times the share of the light that is on.
    [[nodiscard]] double line_shape(const channel& way, const level_numbers& n, const level_numbers& m,
                                    double time) const {
        const std::complex<double> z = detuning(way, n, m, time);
        return lit(way, time) * z.imag() / (2 * (z.real() * z.real() + z.imag() * z.imag()));
    }

    [[nodiscard]] const amplitude_row& row(std::size_t channel, std::size_t axis, int level, bool is_up) const {
        const franck_condon& table = *axes[axis].absorption[channel];
        return at_level(is_up ? table.up : table.down, level);
    }

    /// No `line_shape` from these levels, at any time, is larger.
    [[nodiscard]] double line_shape_bound(std::size_t index, const level_numbers& levels, bool is_up) const {
        const channel& way = channels[index];
        const branch& own = branches[way.branch];
        const disturbance by = own.line > 0 ? disturbance{} : full_[way.ground];
        double low = centre_detuning(way) - by.shift_size;
        double high = low + 2 * by.shift_size;
        for (std::size_t i = 0; i < axes.size(); ++i) {
            const amplitude_row& reach = row(index, i, levels[i], is_up);
            if (reach.amplitudes.empty()) {
                return 0;
            }
            const auto& ground = axes[i].ground;
            const auto& excited = axes[i].excited[way.branch].levels;
            const auto part = [&](int other) {
                return at_level(ground, is_up ? levels[i] : other).energy -
                       at_level(excited, is_up ? other : levels[i]).energy;
            };
            low += std::min(part(reach.first), part(reach.last()));
            high += std::max(part(reach.first), part(reach.last()));
        }
        const double distance = std::max({low, -high, 0.0});
        const double broadest = own.linewidth + by.scattering;
        const double width = std::clamp(2 * distance, period > 0 ? own.linewidth : broadest, broadest);
        return width / (width * width + 4 * distance * distance);
    }

private:
    [[nodiscard]] double centre_detuning(const channel& way) const {
        return way.wave.beat - branches[way.branch].centre_gap + ground_energies[way.ground];
    }

    /// At the site's centre. With no time, all beams are on.
    [[nodiscard]] disturbance imaging_at(std::size_t ground, std::optional<double> time) const {
        disturbance sum;
        for (const std::size_t c : from[ground]) {
            if (const branch& own = branches[channels[c].branch]; own.line > 0) {
                const double delta = centre_detuning(channels[c]);
                const double population = (time ? lit(channels[c], *time) : 1) * channels[c].rabi_squared /
                                          (own.linewidth * own.linewidth + 4 * delta * delta);
                sum = {sum.scattering + population * own.linewidth, sum.shift + population * delta,
                       sum.shift_size + population * std::abs(delta)};
            }
        }
        return sum;
    }

    std::vector<disturbance> full_; ///< for each ground sublevel
};

} // namespace molasses::detail
