#pragma once

// Between a wave on a grid and an atom as a sequence hands it over.

#include <molasses/quantum/detail/grid_process.hpp>
#include <molasses/quantum/detail/wigner_sample.hpp>
#include <molasses/unraveling/motion_model.hpp>

namespace molasses::detail {

/// One of the bound levels by Boltzmann's weights, at the temperature that gives an oscillator `mean` quanta.
template <class Basis>
std::size_t thermal_level(const Basis& basis, double frequency, double mean, stream_source& random) {
    std::size_t drawn = 0;
    double sum = 0;
    for (std::size_t n = 0; n < basis.bound.size() && mean > 0; ++n) {
        const double quanta = (basis.energy(basis.bound[n]) - basis.energy(0)) / frequency;
        const double weight = std::pow(mean / (mean + 1), quanta);
        sum += weight;
        drawn = random.uniform() * sum < weight ? basis.bound[n] : drawn;
    }
    return drawn;
}

/// Of the lowest state along an axis. With no trap it is that of the basis.
inline double packet_width(const site_model& site, const vec3<double>& frequency, std::size_t axis) {
    return 1 / std::sqrt(2 * site.mass * std::max(frequency[axis], site.frequency[axis] / 16));
}

/// The wave of an atom whose zero-point motion has been taken out. `frequency` is that of the present well.
template <number Real>
grid_state<Real> wave_of(const grid_process<Real>& process, const vec3<double>& frequency, const handed_atom& given,
                         stream_source& random) {
    const site_model& site = process.site();
    const std::vector<std::complex<double>> spinor = amplitudes_of(given);
    grid_state<Real> one;
    one.psi = process.grid(given.stratum).product_wave(spinor, [&]<class Basis>(const Basis& basis) {
        const std::size_t a = basis.axis;
        return given.mean_quanta
                   ? basis.wave_of(thermal_level(basis, frequency[a], (*given.mean_quanta)[a], random))
                   : fine_wave<Basis>::packet(basis, given.r[a], given.p[a], packet_width(site, frequency, a));
    });
    std::vector<Eigen::Index> every(spinor.size());
    std::iota(every.begin(), every.end(), 0);
    enter_manifold(site.terms, process.plan(), one, every, random.uniform());
    one.time = given.turns * site.period;
    one.random.seed(random.next());
    return one;
}

/// The spinor is that at a point drawn from the wave. Each axis's motion is drawn from the line through that point.
template <number Real>
handed_atom atom_of(const grid_process<Real>& process, const vec3<double>& frequency, std::size_t stratum,
                    const grid_state<Real>& one, stream_source& random) {
    const site_model& site = process.site();
    const motion_grid<Real>& grid = process.grid(stratum);
    const auto [block, lane] = grid.draw_point(one.psi, random.uniform());
    const std::vector<Eigen::Index> states = process.plan().manifolds[one.manifold].states(site.terms);
    std::vector<std::complex<double>> spinor(static_cast<std::size_t>(site.terms.size()));
    std::size_t component = 0;
    double sum = 0;
    for (std::size_t c = 0; c < states.size(); ++c) {
        const double weight =
            std::norm(spinor[static_cast<std::size_t>(states[c])] = grid.value_at(one.psi, c, block, lane));
        sum += weight;
        component = random.uniform() * sum < weight ? c : component;
    }
    handed_atom atom{.turns = site.period > 0 ? one.time / site.period : 0, .stratum = stratum};
    set_amplitudes(atom, spinor, site.terms.ground_level.size());

    const std::size_t line = block / grid.width();
    for (std::size_t n = 0; n < grid.bases().size(); ++n) {
        const auto& basis = grid.bases()[n];
        const std::size_t stride = grid.width() * (n == 2 ? grid.bases()[1].size() : 1);
        const std::size_t first = n == 0 ? line * grid.width() : block - grid.index_on(n, line) * stride;
        Eigen::VectorXcd along(basis.size());
        for (std::size_t j = 0; j < basis.size(); ++j) {
            along(static_cast<Eigen::Index>(j)) =
                n == 0 ? grid.value_at(one.psi, component, first + j / grid.lanes, j % grid.lanes)
                       : grid.value_at(one.psi, component, first + j * stride, lane);
        }
        std::tie(atom.r[basis.axis], atom.p[basis.axis]) =
            fine_wave(basis, along).draw(packet_width(site, frequency, basis.axis), random);
    }
    return atom;
}

/// Takes a wave from one stage to the next, which has the same basis.
template <number Real>
void carry_wave(const grid_process<Real>& before, const grid_process<Real>& next, grid_state<Real>& one,
                stream_source& random) {
    require(next.sizes() == before.sizes(), "quantum_motion.states", "another number", "the same in all stages");
    const hamiltonian_terms& terms = next.site().terms;
    const std::vector<manifold>& now = next.plan().manifolds;
    const std::vector<Eigen::Index> held = before.plan().manifolds[one.manifold].states(terms);
    if (now.size() != before.plan().manifolds.size() || now[one.manifold].states(terms) != held) {
        enter_manifold(terms, next.plan(), one, held, random.uniform());
    }
}

} // namespace molasses::detail
