#pragma once

// The fields of an `any_apparatus` at one place and time, for a model that has the matrices already.

#include <molasses/hamiltonian/any_apparatus.hpp>
#include <molasses/hamiltonian/hamiltonian.hpp>

namespace molasses {

template <> class hamiltonian<any_apparatus, simd> {
public:
    /// The members of a `local_hamiltonian` that need no level structure.
    struct local {
        const field_sample<simd>& light;
        std::span<const field_sample<simd>> other_drives;
        std::span<profile<simd>> profiles;
        std::span<const profile<simd>> far_profiles;
        std::span<const float> depths; ///< the ground level's scalar shift by each term

        [[nodiscard]] vec3<simd> trap_force() const {
            vec3<simd> sum{};
            for (std::size_t j = 0; j < profiles.size(); ++j) {
                MOLASSES_UNROLL
                for (std::size_t a = 0; a < 3; ++a) {
                    sum[a] -= simd(depths[j]) * profiles[j].gradient[a];
                }
            }
            return sum;
        }
    };

    explicit hamiltonian(any_apparatus setup) : setup_(std::move(setup)) {
        for (const detail::static_term& term : std::span(setup_.terms().statics).subspan(1)) {
            depths_.push_back(static_cast<float>(term.shift.ground));
        }
    }

    [[nodiscard]] const any_apparatus& setup() const { return setup_; }

    /// The result lasts until this thread's next call.
    [[nodiscard]] local at(const vec3<simd>& r, simd time) const {
        thread_local std::pair<std::vector<field_sample<simd>>, std::vector<profile<simd>>> memory;
        auto& [fields, profiles] = memory;
        const std::vector<detail::drive>& drives = setup_.terms().drives;
        const std::size_t far = drives.size() > 1 ? drives.size() * detail::far_terms : 0;
        fields.resize(drives.size());
        profiles.resize(depths_.size() + far);
        for (std::size_t n = 0; n < drives.size(); ++n) {
            fields[n] = drives[n].sample_in_lanes(r, time);
        }
        const std::span trap = std::span(profiles).first(depths_.size());
        setup_.trap_on_lanes().profiles(r, trap);
        for (std::size_t n = 0; n < far; ++n) {
            detail::set_far_profile(profiles[trap.size() + n], fields[n / detail::far_terms], n % detail::far_terms);
        }
        return {fields[0], std::span(fields).subspan(1), trap, std::span(profiles).last(far), depths_};
    }

private:
    any_apparatus setup_;
    std::vector<float> depths_;
};

} // namespace molasses
