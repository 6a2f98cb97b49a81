#include <engine/scenario/beam_size.hpp>

namespace engine {

using namespace molasses;

const entry& owner_of(const names& keys, const entry& own, const entry& shared) {
    return own.has_any(keys) || !shared.has_any(keys) ? own : shared;
}

std::optional<beam_size> size_in(const entry& table) {
    if (!table.has_any(size_keys)) {
        return std::nullopt;
    }
    const std::string key = table.one_of(size_keys);
    const auto radius = [&](const entry& value) {
        return quantity_in<units::length>(value, sign::positive) / (key == "diameter" ? 2 : 1);
    };
    const entry given = table[key];
    return beam_size{given.is_value() ? std::array{radius(given), radius(given)} : given.array<2>(radius)};
}

units::intensity intensity_by_power(const entry& power, const entry& sized, sign allowed) {
    const double watts = power.measure(dimension::power, allowed);
    const std::optional<beam_size> size = size_in(sized);
    if (!size) {
        power.refuse("a power needs the beam's waist or diameter, at 1/e^2. The intensity is I = 2P / (pi w^2)");
    }
    return peak_intensity(watts * units::watts, size->waists[0], size->waists[1]);
}

} // namespace engine
