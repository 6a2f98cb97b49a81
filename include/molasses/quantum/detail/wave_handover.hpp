#pragma once

// Between a wave on a grid and an atom as a sequence hands it over.

#include <molasses/quantum/detail/grid_process.hpp>
#include <molasses/unraveling/motion_model.hpp>

namespace molasses::detail {

/// The mean of `of(x)` along the followed axis.
template <number Real, class Of>
double mean_along(const motion_grid<Real>& grid, const grid_state<Real>& atom, Of&& of) {
    std::vector<Real> marginal(grid.width(), as<Real>(0));
    grid.each_density(atom.psi,
                      [&](std::size_t /*line*/, std::size_t batch, Real density) { marginal[batch] += density; });
    double sum = 0;
    for (std::size_t n = 0; n < grid.bases()[0].size(); ++n) {
        sum += of(grid.bases()[0].point(n)) * to_lanes(marginal[n / grid.lanes])[n % grid.lanes];
    }
    return sum / atom.norm;
}

/// A level of each axis, from a geometric distribution that ends with the bound ones.
template <number Real>
grid_wave<Real> thermal_level(const site_model& site, const motion_grid<Real>& grid, const vec3<double>& mean,
                              stream_source& random) {
    vec3<std::size_t> quanta{};
    for (const auto& basis : grid.bases()) {
        const double ratio = mean[basis.axis] / (mean[basis.axis] + 1);
        const double levels = std::min(static_cast<double>(basis.size()), std::floor(site.bound_states(basis.axis)));
        const double drawn = 1 - random.uniform() * (1 - std::pow(ratio, levels));
        quanta[basis.axis] = ratio > 0 ? static_cast<std::size_t>(std::log(drawn) / std::log(ratio)) : 0;
    }
    return grid.eigenstate(1, 0, quanta);
}

/// On one axis. A kick and a quarter of an oscillation make the displacement.
template <number Real>
grid_wave<Real> coherent_state(const site_model& site, const motion_grid<Real>& grid, const handed_atom& centre) {
    const std::size_t axis = grid.bases()[0].axis;
    grid_wave<Real> psi = grid.eigenstate(1, 0);
    vec3<double> kick{};
    kick[axis] =
        std::copysign(std::sqrt(2 * site.mass * std::max(site.well(axis, centre.r[axis]), 0.0)), centre.r[axis]);
    grid.kick(psi, kick, 1);
    std::vector<Real> work;
    grid.propagator(std::numbers::pi / 2 / site.frequency[axis]).apply(psi, work);
    grid.kick(psi, centre.p, 1);
    return psi;
}

/// The wave's first components are these ground states. It goes to one of the plan's manifolds, by its share in each.
/// Any excited part is dropped.
template <number Real>
void enter_manifold(const motion_plan& plan, grid_state<Real>& atom, const std::vector<Eigen::Index>& ground,
                    stream_source& random) {
    const grid_wave<Real> from = atom.psi;
    double seen = 0;
    for (const manifold& states : plan.manifolds) {
        grid_wave<Real> to;
        to.resize(from.lines(), states.components(), from.width);
        std::ranges::fill(to.data, as<Real>(0));
        for (std::size_t c = 0; c < ground.size(); ++c) {
            const auto place =
                static_cast<std::size_t>(std::ranges::find(states.ground, ground[c]) - states.ground.begin());
            for (std::size_t n = 0; place < states.ground.size() && n < from.lines() * from.width; ++n) {
                to.set(n / from.width, place, n % from.width, from.get(n / from.width, c, n % from.width));
            }
        }
        const double share = to.squared_norm();
        seen += share;
        if (random.uniform() * seen < share) {
            atom.psi = to;
            atom.norm = share;
            atom.manifold = states.index;
        }
    }
}

/// The wave of an atom whose zero-point motion has been taken out.
template <number Real>
grid_state<Real> wave_of(const grid_process<Real>& process, const handed_atom& given, stream_source& random) {
    const site_model& site = process.site();
    const motion_grid<Real>& grid = process.grid(given.stratum);
    const grid_wave<Real> motion =
        given.mean_quanta ? thermal_level(site, grid, *given.mean_quanta, random) : coherent_state(site, grid, given);
    std::vector<Eigen::Index> every(given.ground.size());
    std::iota(every.begin(), every.end(), 0);
    grid_state<Real> one;
    one.psi.resize(grid.lines(), every.size(), grid.width());
    for (std::size_t n = 0; n < grid.blocks() * every.size(); ++n) {
        const std::size_t block = n / every.size();
        const auto here = motion.get(block / grid.width(), 0, block % grid.width());
        one.psi.set(block / grid.width(), n % every.size(), block % grid.width(),
                    as<Real>(given.ground[n % every.size()]) * here);
    }
    enter_manifold(process.plan(), one, every, random);
    one.time = given.turns * site.terms.period;
    one.random.seed(random.next());
    return one;
}

/// A Gaussian with the wave's means and widths along its one axis, and its spinor at a point drawn from it.
template <number Real>
handed_atom atom_of(const grid_process<Real>& process, grid_state<Real> one, stream_source& random) {
    const site_model& site = process.site();
    const motion_grid<Real>& grid = process.grid(0);
    const std::size_t axis = site.moving[0];
    grid_context<Real> scratch;
    const auto kinetic = [&] { return process.meter(0).read(one, scratch).values[observable::kinetic_energy + axis]; };
    const double before = kinetic();
    vec3<double> kick{};
    kick[axis] = 0.1;
    grid.kick(one.psi, kick, 1);
    const double p = (kinetic() - before) * site.mass / kick[axis] - kick[axis] / 2;
    const double x = mean_along(grid, one, [](double at) { return at; });
    const double square = mean_along(grid, one, [](double at) { return at * at; });
    handed_atom atom{.ground = std::vector<std::complex<double>>(site.terms.ground_level.size()),
                     .turns = site.terms.period > 0 ? one.time / site.terms.period : 0};
    atom.r[axis] = x + std::sqrt(std::max(square - x * x, 0.0)) * normal_noise(random);
    atom.p[axis] = p + std::sqrt(std::max(2 * site.mass * before - p * p, 0.0)) * normal_noise(random);

    const std::vector<Eigen::Index>& ground = process.plan().manifolds[one.manifold].ground;
    double seen = 0;
    for (std::size_t point = 0; point < grid.width() * grid.lanes; ++point) {
        std::vector<std::complex<double>> here(atom.ground.size());
        double density = 0;
        for (std::size_t c = 0; c < ground.size(); ++c) {
            const auto part = one.psi.get(0, c, point / grid.lanes);
            const std::complex<double> value{to_lanes(part.re)[point % grid.lanes],
                                             to_lanes(part.im)[point % grid.lanes]};
            here[static_cast<std::size_t>(ground[c])] = value;
            density += std::norm(value);
        }
        seen += density;
        if (random.uniform() * seen < density) {
            std::ranges::transform(here, atom.ground.begin(), [&](auto z) { return z / std::sqrt(density); });
        }
    }
    return atom;
}

/// Takes a wave from one stage to the next, which has the same basis.
template <number Real>
void carry_wave(const grid_process<Real>& before, const grid_process<Real>& next, grid_state<Real>& one,
                stream_source& random) {
    require(next.sizes() == before.sizes(), "quantum_motion.states", "another number", "the same in all stages");
    const std::vector<manifold>& now = next.plan().manifolds;
    const manifold& was = before.plan().manifolds[one.manifold];
    if (now.size() != before.plan().manifolds.size() || now[one.manifold].components() != was.components() ||
        (was.keeps_excited && now[one.manifold].excited != was.excited)) {
        enter_manifold(next.plan(), one, was.ground, random);
    }
    const double period = before.site().terms.period;
    one.time = period > 0 ? within_period(one.time, period) * next.site().terms.period / period : 0;
}

} // namespace molasses::detail
