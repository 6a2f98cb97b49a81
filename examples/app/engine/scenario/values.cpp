#include <engine/scenario/tables.hpp>

#include <engine/input/text.hpp>

namespace engine {

using namespace molasses;

axes axes_in(const entry& value) {
    return static_cast<axes>(1 + value.choice({"x", "y", "xy", "z", "xz", "yz", "xyz"}));
}

double angle_in(const entry& value) {
    return value.measure(dimension::angle);
}

chop chop_in(const entry& table) {
    table.table({"frequency", "duty", "phase", "rise"});
    return {.frequency = quantity_in<units::frequency>(table["frequency"], sign::positive),
            .duty = table.get("duty", "0.5").number(0.01, 0.99),
            .phase = angle_in(table.get("phase", "0")),
            .rise = quantity_in<units::duration>(table.get("rise", "0 ns"), sign::non_negative)};
}

modulation modulation_in(const entry& table) {
    table.table({"frequency", "amplitude", "phase"});
    return {.frequency = quantity_in<units::frequency>(table["frequency"], sign::positive),
            .phase = angle_in(table.get("phase", "0"))};
}

vec3<double> direction_in(const entry& value) {
    if (value.is_value()) {
        const std::size_t chosen = value.choice({"x|+x", "y|+y", "z|+z", "-x", "-y", "-z"});
        vec3<double> direction{};
        direction[chosen % 3] = chosen < 3 ? 1 : -1;
        return direction;
    }
    const vec3<double> direction = value.array<3>([](const entry& part) { return part.number(-1e100, 1e100); });
    if (direction == vec3<double>{}) {
        value.refuse("[0, 0, 0] is out of range: it must point somewhere");
    }
    return direction;
}

vec3<std::complex<double>> polarization_in(const entry& value, const vec3<double>& along) {
    if (value.is_value()) {
        return value.choice<vec3<std::complex<double>>>({{"x", polarization::x},
                                                         {"y", polarization::y},
                                                         {"z|pi", polarization::z},
                                                         {"sigma+", polarization::sigma_plus},
                                                         {"sigma-", polarization::sigma_minus},
                                                         {"helicity+", polarization::circular(along, 1)},
                                                         {"helicity-", polarization::circular(along, -1)}});
    }
    if (value.is_table()) {
        return polarization::linear(along, angle_in(value.table({"angle"})["angle"]));
    }
    return value.array<3>([](const entry& part) {
        if (part.is_value()) {
            return std::complex<double>(part.number());
        }
        const auto [re, im] = part.array<2>([](const entry& number) { return number.number(); });
        return std::complex<double>(re, im);
    });
}

d_line line_in(const entry& value) {
    return value.choice<d_line>({{"D1", d_line::d1}, {"D2", d_line::d2}});
}

int twice_spin_in(const entry& value) {
    names spins;
    for (int twice = 0; twice <= 12; ++twice) {
        const std::string decimal = number_text(twice / 2.0);
        spins.push_back(twice % 2 == 0 ? decimal : std::to_string(twice) + "/2|" + decimal);
    }
    return static_cast<int>(value.choice(spins));
}

polarizability polarizability_in(const entry& table) {
    table.table({"scalar", "vector", "tensor"});
    return {table["scalar"].measure(dimension::polarizability),
            table.get("vector", "0 au").measure(dimension::polarizability),
            table.get("tensor", "0 au").measure(dimension::polarizability)};
}

} // namespace engine
