#pragma once

// Light as it looks from another origin, or along other axes.

#include <molasses/core/detail/frame.hpp>
#include <molasses/light/detail/drives.hpp>
#include <molasses/light/detail/running_wave.hpp>

namespace molasses::detail {

struct displaced_view {
    vec3<double> offset; ///< of the new origin, in 1 / k

    static bool keeps_axes() { return true; }
    static vec3<double> from_lab(const vec3<double>& v) { return v; }
    template <number Real> [[nodiscard]] vec3<Real> to_lab(const vec3<Real>& r) const {
        return {r[0] + as<Real>(offset[0]), r[1] + as<Real>(offset[1]), r[2] + as<Real>(offset[2])};
    }
    template <number Real> static void turn(field_sample<Real>& /*sample*/) {}
};

class turned_view {
public:
    explicit turned_view(const frame& from) : frame_(from), is_turned_(from.axes != frame{}.axes) {}

    [[nodiscard]] bool keeps_axes() const { return !is_turned_; }
    [[nodiscard]] vec3<double> from_lab(const vec3<double>& v) const { return frame_.from_lab<double>(v); }
    template <number Real> [[nodiscard]] vec3<Real> to_lab(const vec3<Real>& r) const {
        return is_turned_ ? frame_.to_lab(r) : r;
    }

    /// The field is a vector, and its gradient a tensor.
    template <number Real> void turn(field_sample<Real>& sample) const {
        if (is_turned_) {
            sample.rabi = frame_.from_lab<Real>(sample.rabi);
            auto& [x, y, z] = sample.gradient;
            MOLASSES_UNROLL
            for (std::size_t j = 0; j < 3; ++j) {
                const auto slope = frame_.from_lab<Real>(vec3<amplitude<Real>>{x[j], y[j], z[j]});
                x[j] = slope[0];
                y[j] = slope[1];
                z[j] = slope[2];
            }
            sample.gradient = {frame_.from_lab<Real>(x), frame_.from_lab<Real>(y), frame_.from_lab<Real>(z)};
        }
    }

private:
    frame frame_;
    bool is_turned_;
};

struct fixed_summary {
    light_summary overall;

    [[nodiscard]] light_summary summary() const { return overall; }
};

/// A light model with the same drives as `Light`.
template <light_model Light, class View> class viewed_light {
public:
    fixed_summary repumper;

    viewed_light(Light light, const View& view)
        : repumper{drive_summary(light, drives_of<Light> - 1)}, light_(std::move(light)), view_(view) {}

    [[nodiscard]] const View& view() const { return view_; }

    [[nodiscard]] light_summary summary() const {
        light_summary overall = light_.summary();
        overall.repeats_each_wavelength = overall.repeats_each_wavelength && view_.keeps_axes();
        return overall;
    }

    void shift_phases(const phase_leads& lead) { detail::shift_phases(light_, lead); }

    [[nodiscard]] std::vector<running_wave> running_waves() const
        requires has_running_waves<Light>
    {
        std::vector<running_wave> all = light_.running_waves();
        for (running_wave& wave : all) {
            const auto& [x, y, z] = wave.rabi;
            const vec3<double> re = view_.from_lab({x.real(), y.real(), z.real()});
            const vec3<double> im = view_.from_lab({x.imag(), y.imag(), z.imag()});
            wave.rabi = {{{re[0], im[0]}, {re[1], im[1]}, {re[2], im[2]}}};
            wave.k = view_.from_lab(wave.k);
        }
        return all;
    }

    template <number Real> [[nodiscard]] field_sample<Real> field(const vec3<Real>& r, Real time) const {
        return seen<0>(r, time);
    }
    template <number Real>
        requires repumped_light<Light>
    [[nodiscard]] field_sample<Real> repumper_field(const vec3<Real>& r, Real time) const {
        return seen<1>(r, time);
    }

private:
    template <std::size_t Drive, number Real>
    [[nodiscard]] field_sample<Real> seen(const vec3<Real>& r, Real time) const {
        field_sample<Real> sample = drive_field<Drive>(light_, view_.to_lab(r), time);
        view_.turn(sample);
        return sample;
    }

    Light light_;
    View view_;
};

/// A laboratory vector along the axes that this light is given in.
template <class Light> vec3<double> in_frame_of(const Light& /*light*/, const vec3<double>& v) {
    return v;
}
template <class Light> vec3<double> in_frame_of(const viewed_light<Light, turned_view>& light, const vec3<double>& v) {
    return light.view().from_lab(v);
}

} // namespace molasses::detail
