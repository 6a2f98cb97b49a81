#include <engine/scenario/trap_depth.hpp>

namespace engine {

using namespace molasses;

namespace {

double kilograms(const atomic_scales& scales) {
    return scales.mass * scales.energy.si() / std::pow(scales.speed.si(), 2);
}

} // namespace

atom_units with_recoils(const trap_beam_geometry& beam, const scenario& given) {
    const auto recoil = [&](double wavelength) {
        const double momentum = wavelength > 0 ? 2 * std::numbers::pi * units::si::hbar / wavelength : 0;
        return momentum * momentum / (2 * kilograms(given.scales));
    };
    atom_units all = given.units;
    all.photon_recoil = recoil(beam.wavelength);
    all.lattice_recoil = recoil(2 * beam.period);
    return all;
}

units::energy depth_in(const entry& value, const trap_beam_geometry& beam, const scenario& given) {
    return quantity_in<units::energy>(value.with_units(with_recoils(beam, given)), sign::positive);
}

units::energy depth_by_frequency(const entry& value, double curvature, const scenario& given) {
    const double omega = value.measure(dimension::frequency, sign::positive);
    return units::energy::from_si(kilograms(given.scales) * omega * omega / curvature);
}

double wave_curvature(double period) {
    return 2 * std::pow(std::numbers::pi / period, 2);
}

double waist_curvature(units::length waist) {
    return 4 / std::pow(waist.si(), 2);
}

} // namespace engine
