#pragma once

// Where the lines that the light really drives lie at the site's centre, with the trap's vector and tensor shifts and
// the magnetic field. All is in Gamma.

#include <molasses/core/record.hpp>
#include <molasses/hamiltonian/detail/terms.hpp>

namespace molasses::detail {

/// The excitation by one drive, rho -> W rho W', as a mean over the time and the eighth of a wavelength around the
/// centre. W is its coupling to the excited level that its detuning counts from.
class mean_excitation {
    using matrix = Eigen::MatrixXcd;

public:
    mean_excitation(const hamiltonian_terms& terms, const drive& light) : terms_(&terms), level_(light.level) {
        constexpr int samples = 8 * 7;
        for (int n = 0; n < samples; ++n) { // the golden ratio keeps the times out of step with any beat
            const auto side = [&](int stride) { return (n / stride % 2 - 0.5) * std::numbers::pi / 4; };
            const auto rabi =
                to_spherical(light.rabi({side(1), side(2), side(4)}, terms.period * std::numbers::phi * n));
            for (std::size_t q = 0; q < 9; ++q) {
                coherence_.at(q) += to_std(rabi.at(q / 3)) * std::conj(to_std(rabi.at(q % 3)));
            }
        }
        const double total = (coherence_[0] + coherence_[4] + coherence_[8]).real();
        for (auto& element : coherence_) {
            element /= total > 0 ? total : 1;
        }
        for (const dipole_element& d : terms.dipole) {
            if (terms.ground_level[d.ground] == level_ &&
                terms.excited_energies[terms.excited_level[d.excited]] == light.target) {
                lines_.push_back(d);
            }
        }
    }

    [[nodiscard]] matrix of(const matrix& rho) const {
        matrix excited = matrix::Zero(terms_->excited_size(), terms_->excited_size());
        each_pair([&](const dipole_element& a, const dipole_element& b, std::complex<double> weight) {
            at(excited, a.excited, b.excited) += weight * at(rho, a.ground, b.ground);
        });
        return excited;
    }

    /// Equal parts of the drive's ground sublevels.
    [[nodiscard]] matrix unpolarized() const {
        matrix rho = matrix::Zero(terms_->ground_size(), terms_->ground_size());
        for (std::size_t g = 0; g < terms_->ground_level.size(); ++g) {
            at(rho, g, g) = terms_->ground_level[g] == level_ ? 1 : 0;
        }
        return rho;
    }

    /// Where optical pumping by this light alone leads, by Euler's steps. What leaves the level is taken to come back.
    [[nodiscard]] matrix pumped() const {
        matrix rho = unpolarized();
        for (int step = 0; step < 300; ++step) {
            const matrix excited = of(rho);
            matrix loss = 0 * rho; // W'W rho
            matrix gain = loss;
            each_pair([&](const dipole_element& a, const dipole_element& b, std::complex<double> weight) {
                for (std::size_t g = 0; a.excited == b.excited && g < terms_->ground_level.size(); ++g) {
                    at(loss, b.ground, g) += weight * at(rho, a.ground, g);
                }
                if (a.component == b.component) {
                    at(gain, a.ground, b.ground) += a.strength * b.strength * at(excited, a.excited, b.excited);
                }
            });
            // Only the Hermitian part is taken. Rounding leaves another, which would grow from step to step.
            const matrix change = loss.trace().real() / std::max(gain.trace().real(), 1e-300) * gain - loss;
            rho += 0.5 * (change + change.adjoint());
        }
        return rho + 1e-5 * unpolarized(); // if it leads to a dark state, this is what still scatters
    }

private:
    template <class Matrix> static auto at(Matrix& m, std::size_t i, std::size_t j) -> decltype(*m.data()) {
        return m.data()[i + j * static_cast<std::size_t>(m.rows())];
    }

    template <class Visit> void each_pair(Visit&& visit) const {
        for (const dipole_element& a : lines_) {
            for (const dipole_element& b : lines_) {
                visit(a, b, a.strength * b.strength * coherence_[3 * a.component + b.component]);
            }
        }
    }

    const hamiltonian_terms* terms_;
    std::size_t level_;
    std::array<std::complex<double>, 9> coherence_{}; ///< <Omega_q conj(Omega_q')>, of trace 1
    std::vector<dipole_element> lines_;
};

/// A drive's frequency minus the mean of its lines, each weighted by how often it is excited. The cooling light finds
/// the atom as it has pumped it, and a repumper finds it unpolarized. Without light it is the scalar line's.
inline double driven_detuning(const hamiltonian_terms& terms, const drive& light) {
    const mean_excitation excite(terms, light);
    const Eigen::MatrixXcd rho = light.level == 0 ? excite.pumped() : excite.unpolarized();
    const Eigen::MatrixXcd excited = excite.of(rho);
    if (!(excited.trace().real() > 0)) {
        return light.detuning - light.line_shift;
    }
    const auto [lower, upper] = terms.static_part({}); // in the frame that turns with the light
    return (excite.of(lower.lazyProduct(rho)).trace() - upper.lazyProduct(excited).trace()).real() /
           excited.trace().real();
}

/// The repumper's frequency minus the cooling light's and the ground levels' splitting.
inline double raman_detuning(const hamiltonian_terms& terms) {
    const drive& cooling = terms.drives[0];
    const drive& repumper = terms.drives.at(1);
    return (repumper.detuning + repumper.target - repumper.line_shift) - (cooling.detuning - cooling.line_shift);
}

/// Warns where the detunings as given suggest a resonance that the atom does not see.
inline void review_detunings(const hamiltonian_terms& terms, const atomic_scales& scales, record& out) {
    const auto given = [](const drive& light) { return light.detuning - (light.from_site ? light.line_shift : 0); };
    const auto in_words = [&](double detuning) {
        return text(std::setprecision(3), detuning, " Gamma (", detuning * scales.frequency / units::MHz, " MHz)");
    };
    double splitting = 0; // a bound on what the shifts can add to a line's scalar one
    for (const static_term& term : terms.statics) {
        splitting +=
            std::abs(term.shape({}).value) * (term.shift.ground_matrix.norm() + term.shift.excited_matrix.norm());
    }
    for (const drive& light : terms.drives) {
        const double least = std::max(0.25, 0.1 * std::abs(given(light)));
        const double driven = light.from_site && splitting > least ? driven_detuning(terms, light) : given(light);
        if (std::abs(driven - given(light)) > least) {
            out.warnings.add(warning_kinds::line_shifted,
                             text("The ", light.level == 0 ? "cooling light" : "repumper", " is ", in_words(driven),
                                  " from the lines that it drives. A detuning from the site "
                                  "counts only the trap's scalar shift, and the vector, tensor and Zeeman shifts "
                                  "move those lines by ",
                                  in_words(given(light) - driven), " more."),
                             {{"detuning_gamma", driven}});
        }
    }
    if (terms.drives.size() < 2) {
        return;
    }
    const drive& cooling = terms.drives[0];
    const drive& repumper = terms.drives[1];
    const double raman = raman_detuning(terms);
    const double as_written = given(repumper) - given(cooling);
    const double if_counted_alike = as_written + repumper.target;
    const bool two_references = cooling.from_site != repumper.from_site;
    const auto misses = [&](double aim) { return std::abs(aim) < 1 && std::abs(raman - aim) > 0.25; };
    if ((given(cooling) > 0.5 && misses(as_written)) ||
        (two_references && std::abs(given(cooling)) > 0.5 && misses(if_counted_alike))) {
        out.warnings.add(warning_kinds::off_raman_resonance,
                         text("The repumper is ", in_words(raman),
                              " from Raman resonance, though the detunings look as if it were meant to be on it. ",
                              two_references ? "One counts from the site and the other from the free atom: give "
                                               "`repumper.detuning_from` the value of `light.detuning_from`."
                                             : "They count from different lines: see `hyperfine_lines.cooling_to` and "
                                               "`hyperfine_lines.repumping_to`."),
                         {{"detuning_gamma", raman}});
    }
}

} // namespace molasses::detail
