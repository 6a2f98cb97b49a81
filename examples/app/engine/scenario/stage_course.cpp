#include <engine/scenario/stage_course.hpp>

#include <engine/input/input_error.hpp>

namespace engine {

using namespace molasses;

node ramp::at(double share) const {
    return combined(from, to, [&](double first, double last) {
        if (shape != ramp_shape::exponential || first == last) {
            const double x = shape == ramp_shape::smooth ? std::pow(std::sin(std::numbers::pi / 2 * share), 2) : share;
            const double rest =
                shape == ramp_shape::smooth ? std::pow(std::cos(std::numbers::pi / 2 * share), 2) : 1 - share;
            return rest * first + x * last;
        }
        if (!(first * last > 0)) {
            throw bad_text("an exponential ramp can neither reach 0 nor pass it: give both ends one sign");
        }
        return first * std::pow(last / first, share);
    });
}

scenario stage_course::at(double share, units::duration time) const {
    changed_tables now = tables;
    for (const ramp& own : ramps) {
        now.set(own.steps, own.at(share));
    }
    scenario result = now.read();
    for (const auto& [steps, wave, size] : modulations) {
        const node middle = now.value_at(steps).value();
        const double sine = wave.sine(time);
        now.set(steps, combined(middle, size.value_or(middle),
                                [&, factor = size ? 1 : wave.amplitude](double value, double swing) {
                                    return value + factor * swing * sine;
                                }));
    }
    return modulations.empty() ? result : now.read();
}

void stage_course::describe(stage_choice& into) const {
    const scenario halfway = at(0.5, {});
    std::vector<units::frequency> frequencies;
    frequencies.reserve(modulations.size() + 1);
    for (const modulated_key& own : modulations) {
        frequencies.push_back(own.wave.frequency);
    }
    if (halfway.trap.swing && halfway.trap.holds()) {
        frequencies.push_back(halfway.trap.swing->frequency);
    }
    into.ramps = !ramps.empty();
    if (!frequencies.empty()) {
        const auto [slowest, fastest] = std::ranges::minmax(frequencies);
        into.period = 2 * std::numbers::pi / fastest.si() * units::seconds;
        into.ramps = into.ramps || slowest != fastest;
    }
    if (ramps.empty() && modulations.empty()) {
        into.at = [halfway](double /*share*/, units::duration /*time*/) { return scenario(halfway); };
    } else {
        into.at = std::bind_front(&stage_course::at, *this);
    }
}

} // namespace engine
