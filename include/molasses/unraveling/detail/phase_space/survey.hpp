#pragma once

// The rates that a walker of the phase-space model meets on its way from the site's centre to the lips, in Gamma.

#include <molasses/atom/spinor.hpp>
#include <molasses/hamiltonian/flat_apparatus.hpp>

namespace molasses::detail {

/// What the phase-space model needs of an apparatus.
struct phase_space_setup {
    hamiltonian_terms terms;
    double mass;
    double depth;      ///< 0 for a free atom
    double modulation; ///< the fastest angular frequency of the light's phases, or of a chop
    bool is_narrow;    ///< the line
    vec3<bool> moves{};
    vec3<double> frequency{}; ///< of the trap; 0 along an axis that does not move
    vec3<double> reach{};     ///< to the lips, or half a wavelength; 0 along an axis that does not move

    explicit phase_space_setup(const flat_apparatus& setup)
        : terms(setup.terms()), mass(setup.mass()), depth(setup.site().depth),
          modulation(std::max(terms.bandwidth, terms.trap.chop.frequency)), is_narrow(setup.scales().is_narrow()) {
        for (std::size_t a = 0; a < 3; ++a) {
            moves[a] = setup.moves(a);
            frequency[a] = moves[a] ? setup.trap_frequency(a) : 0;
            reach[a] = moves[a] ? setup.site().half_width[a] : 0;
        }
    }
};

/// The light's action on one ground level by way of one excited level, as if each were the line of largest strength.
struct line_survey {
    double resolvent = 0;     ///< the largest |G| = 1 / |detuning + i/2|
    double detuning = 0;      ///< the largest |1 / G|
    double doppler = 0;       ///< the largest k v |G| of an atom that has the energy to leave
    double mixing = 0;        ///< the largest |G| times the shift of an excited sublevel from its level
    double rabi = 0;          ///< the largest
    double share = 0;         ///< the largest |G Omega / 2|^2, which is the excited share in weak light
    double central_share = 0; ///< its mean near the centre
};

class phase_space_survey {
public:
    std::vector<std::vector<line_survey>> lines; ///< by ground level, and then by excited level
    std::vector<double> light_shift;             ///< of each ground level: the largest, or its damping if that is more
    std::vector<double> splitting;               ///< the furthest that a sublevel lies from its ground level's mean
    std::vector<double> largest_profile;         ///< of each static term
    double raman_gap = 0;                        ///< the least distance between two ground levels, in the light's frame
    double raman_reach = 0;                      ///< the largest
    double mean_rabi_squared = 0;                ///< of all drives, near the centre

    explicit phase_space_survey(const phase_space_setup& setup)
        : lines(setup.terms.drives.size(), std::vector<line_survey>(setup.terms.excited_energies.size())),
          light_shift(lines.size()), splitting(lines.size()), largest_profile(setup.terms.statics.size()),
          raman_gap(lines.size() > 1 ? 1e300 : 0), strengths_(setup.terms.peak_strengths()) {
        // Light that repeats in space is sampled within a wavelength of each place, and the irrational numbers keep
        // the samples out of step with it.
        constexpr int places = 6;
        for (std::size_t axis = 0; axis < 3; ++axis) {
            for (int place = -places; place <= places && (setup.moves[axis] || place == 0); ++place) {
                vec3<double> r{};
                r[axis] = setup.reach[axis] * place / places;
                include_place(setup, r, place == 0);
            }
        }
    }

    [[nodiscard]] bool is_lit(std::size_t level) const { return light_shift[level] > 0; }

    /// The sum of a member over the lines from one ground level.
    [[nodiscard]] double total(std::size_t level, double line_survey::*member) const {
        double sum = 0;
        for (const line_survey& line : lines[level]) {
            sum += line.*member;
        }
        return sum;
    }

private:
    static constexpr int samples = 24;

    /// The mean energy of a level's states, and the RMS size of the largest shift from it.
    struct level_energy {
        double mean = 0;
        double spread = 0;

        level_energy(const Eigen::MatrixXcd& h, const std::vector<std::size_t>& levels, std::size_t level) {
            const auto in_level = [&](Eigen::Index n) { return levels[static_cast<std::size_t>(n)] == level; };
            const auto size = static_cast<double>(std::ranges::count(levels, level));
            for (Eigen::Index i = 0; i < h.rows(); ++i) {
                mean += in_level(i) ? h(i, i).real() / size : 0;
            }
            for (Eigen::Index i = 0; i < h.rows(); ++i) {
                for (Eigen::Index j = 0; j < h.cols() && in_level(i); ++j) {
                    spread += in_level(j) ? std::norm(h(i, j) - (i == j ? mean : 0)) : 0;
                }
            }
            spread = std::sqrt(3 * spread / (size + 1)); // about the largest of evenly spaced ones
        }
    };

    void include_place(const phase_space_setup& setup, const vec3<double>& r, bool is_centre) {
        const hamiltonian_terms& terms = setup.terms;
        const auto [lower, upper] = terms.static_part(r);
        double height = 0;
        for (std::size_t j = 0; j < terms.statics.size(); ++j) {
            const double value = terms.statics[j].shape(r).value;
            largest_profile[j] = std::max(largest_profile[j], std::abs(value));
            height += (value - terms.statics[j].shape({}).value) * terms.statics[j].shift.ground;
        }
        const double speed = std::sqrt(2 * std::max(setup.depth - height, setup.depth / 4) / setup.mass);

        const level_energy cooled(lower, terms.ground_level, 0);
        for (std::size_t from = 0; from < lines.size(); ++from) {
            const level_energy ground(lower, terms.ground_level, from);
            splitting[from] = std::max(splitting[from], ground.spread);
            if (from > 0) {
                const double gap = std::abs(ground.mean - cooled.mean);
                raman_gap = std::min(raman_gap, std::max(gap - ground.spread - cooled.spread, 0.0));
                raman_reach = std::max(raman_reach, gap);
            }
            const auto [mean, peak] = rabi_squared(setup, terms.drives[from], r);
            mean_rabi_squared += is_centre ? mean / 3 : 0;

            double shift = 0;
            for (std::size_t to = 0; to < lines[from].size(); ++to) {
                const double strength = strengths_[from][to];
                if (strength == 0) {
                    continue;
                }
                const level_energy excited(upper, terms.excited_level, to);
                const double detuning = std::abs(excited.mean - ground.mean);
                require_finite({"trap", "the trap's shift"}, detuning);
                const double resolvent = 1 / std::hypot(std::max(detuning - excited.spread / 2, 0.0), 0.5);
                const double share = strength * peak / 4 * resolvent * resolvent;
                line_survey& line = lines[from][to];
                line.resolvent = std::max(line.resolvent, resolvent);
                line.detuning = std::max(line.detuning, std::hypot(detuning + excited.spread, 0.5));
                line.doppler = std::max(line.doppler, speed * resolvent);
                line.mixing = std::max(line.mixing, excited.spread * resolvent);
                line.rabi = std::max(line.rabi, std::sqrt(strength * peak));
                line.share = std::max(line.share, share);
                line.central_share += is_centre ? strength * mean / 4 / (detuning * detuning + 0.25) / 3 : 0;
                shift += share / resolvent / (1 + 2 * share);
            }
            light_shift[from] = std::max(light_shift[from], shift);
        }
    }

    /// The mean and the largest around r.
    static std::pair<double, double> rabi_squared(const phase_space_setup& setup, const drive& light,
                                                  const vec3<double>& r) {
        std::pair<double, double> found;
        for (int n = 0; n < samples; ++n) {
            const auto turns = [n](double irrational) { return std::fmod(n * irrational, 1.0); };
            vec3<double> near = r;
            for (std::size_t a = 0; a < 3; ++a) {
                near[a] +=
                    std::min(setup.reach[a], std::numbers::pi) * (2 * turns(std::sqrt(std::array{2, 3, 7}[a])) - 1);
            }
            const double square = population(light.rabi(near, setup.terms.period * turns(std::numbers::phi)));
            require_finite({"light", "the light's Rabi frequency"}, square);
            found = {found.first + square / samples, std::max(found.second, square)};
        }
        return found;
    }

    std::vector<std::vector<double>> strengths_; ///< the largest squared dipole element of each line
};

} // namespace molasses::detail
