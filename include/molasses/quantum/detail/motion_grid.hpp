#pragma once

// The product of up to three axes' points, and what is done to a wave on it that does not involve the light.

#include <molasses/quantum/detail/axis_basis.hpp>
#include <molasses/quantum/detail/axis_operator.hpp>

namespace molasses::detail {

/// A grid follows one axis, with many states. The other moving axes are its sides.
struct grid_sizes {
    vec3<std::size_t> followed{}; ///< each axis's states when it is followed
    vec3<std::size_t> side{};     ///< and when it is a side
    vec3<bool> open{};            ///< whether the followed states reach past the lips

    bool operator==(const grid_sizes&) const = default;
};

template <number Real> class motion_grid {
public:
    using wave = grid_wave<Real>;
    using basis = axis_basis<std::conditional_t<number<Real>, Eigen::MatrixXd, void>>;
    static constexpr std::size_t lanes = lanes_of<Real>;

    /// One matrix along each axis.
    struct product_operator {
        lane_operator<Real> first;
        std::vector<line_operator<Real>> sides;

        void apply(wave& psi, std::vector<Real>& work) const {
            first.apply(psi, work);
            for (const auto& side : sides) {
                side.apply(psi, work);
            }
        }
    };

    motion_grid(const site_model& site, std::size_t followed, const grid_sizes& sizes) {
        bases_.emplace_back(site, followed, sizes.followed[followed], sizes.open[followed]);
        width_ = bases_[0].size() / lanes;
        for (const std::size_t a : site.moving) {
            if (a != followed) {
                bases_.emplace_back(site, a, sizes.side[a], false);
                lines_ *= bases_.back().size();
            }
        }
        for (std::size_t b = 0; b < blocks(); ++b) {
            const auto along = [&](std::size_t a) { return on_block(b, [&](const vec3<double>& r) { return r[a]; }); };
            positions_.push_back({along(0), along(1), along(2)});
        }
    }

    /// The followed axis comes first.
    [[nodiscard]] const std::vector<basis>& bases() const { return bases_; }
    [[nodiscard]] std::size_t lines() const { return lines_; }
    [[nodiscard]] std::size_t width() const { return width_; }
    /// A block is one batch of points along one line.
    [[nodiscard]] std::size_t blocks() const { return lines_ * width_; }
    [[nodiscard]] const vec3<Real>& position(std::size_t block) const { return positions_[block]; }

    /// A line's point along the side `bases()[n]`.
    [[nodiscard]] std::size_t index_on(std::size_t n, std::size_t line) const {
        return n == 1 ? line % bases_[1].size() : line / bases_[1].size();
    }

    [[nodiscard]] vec3<double> point(std::size_t block, std::size_t lane) const {
        vec3<double> r{};
        r[bases_[0].axis] = bases_[0].point(block % width_ * lanes + lane);
        for (std::size_t n = 1; n < bases_.size(); ++n) {
            r[bases_[n].axis] = bases_[n].point(index_on(n, block / width_));
        }
        return r;
    }

    /// A function of the position, in each lane.
    template <class Of> [[nodiscard]] Real on_block(std::size_t block, Of&& of) const {
        return in_lanes([&](std::size_t lane) { return of(point(block, lane)); });
    }
    template <class Of> static Real in_lanes(Of&& of) {
        std::array<scalar_of<Real>, lanes> each{};
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            each[lane] = static_cast<scalar_of<Real>>(of(lane));
        }
        return from_lanes<Real>(each);
    }

    /// The bare well's exact propagator.
    [[nodiscard]] product_operator propagator(double time) const {
        return along_each([&](const basis& b, std::size_t odd) { return b.propagator(odd, time); }, folding::unfold);
    }

    /// To the amplitudes of the eigenstates: the even ones, and then the odd ones.
    [[nodiscard]] product_operator to_eigenstates() const {
        return along_each(
            [](const basis& b, std::size_t odd) {
                return Eigen::MatrixXcd(b.parity.at(odd).states.template cast<std::complex<double>>());
            },
            folding::leave);
    }

    /// It leaves the part of a wave that is bound along the followed axis.
    [[nodiscard]] product_operator bound_part() const {
        return along_each(
            [&](const basis& b, std::size_t odd) {
                const Eigen::Index size = b.points.size();
                return &b == bases_.data() ? b.bound_part(odd) : Eigen::MatrixXcd::Identity(size, size);
            },
            folding::unfold);
    }

    /// The product of a spinor and one wave along each axis, which `along(basis)` gives on its points.
    template <class Along>
    [[nodiscard]] wave product_wave(std::span<const std::complex<double>> spinor, Along&& along) const {
        std::vector<Eigen::VectorXcd> factors;
        std::ranges::transform(bases_, std::back_inserter(factors), along);
        const auto factor = [&](std::size_t n, std::size_t index) {
            return factors[n](static_cast<Eigen::Index>(index));
        };
        wave psi;
        psi.resize(lines_, spinor.size(), width_);
        for (std::size_t b = 0; b < blocks(); ++b) {
            amplitude<Real> value{
                in_lanes([&](std::size_t lane) { return factor(0, b % width_ * lanes + lane).real(); }),
                in_lanes([&](std::size_t lane) { return factor(0, b % width_ * lanes + lane).imag(); })};
            for (std::size_t n = 1; n < bases_.size(); ++n) {
                value = value * as<Real>(factor(n, index_on(n, b / width_)));
            }
            for (std::size_t c = 0; c < spinor.size(); ++c) {
                psi.set(b / width_, c, b % width_, value * as<Real>(spinor[c]));
            }
        }
        return psi;
    }

    /// The well's lowest state, in one component.
    [[nodiscard]] wave lowest_state(std::size_t components, std::size_t component) const {
        std::vector<std::complex<double>> spinor(components);
        spinor[component] = 1;
        return product_wave(spinor, [](const basis& own) { return own.wave_of(0); });
    }

    /// to = table from, point by point. Returns |to|^2.
    template <use How = use::plain> double apply(const tile_table<Real>& table, const wave& from, wave& to) const {
        to.resize(lines_, How == use::plain ? table.rows() : table.columns(), width_);
        Real sum = as<Real>(0);
        for (std::size_t n = 0; n < lines_; ++n) {
            sum += multiply_vectors<How>(table[n * width_], table.rows() * table.columns(), from.line(n), to.line(n),
                                         width_);
        }
        return sum_of_lanes(sum);
    }

    /// Multiplies by factor exp(i momentum.r).
    MOLASSES_KERNEL void kick(wave& psi, const vec3<double>& momentum, double factor) const {
        turn_phases(psi, factor, [&](std::size_t block) {
            const vec3<Real>& r = positions_[block];
            return as<Real>(momentum[0]) * r[0] + as<Real>(momentum[1]) * r[1] + as<Real>(momentum[2]) * r[2];
        });
    }

    /// Multiplies by factor exp(i angle(block)).
    template <class Angle> void turn_phases(wave& psi, double factor, Angle&& angle) const {
        for (std::size_t b = 0; b < blocks(); ++b) {
            const amplitude<Real> turn = as<Real>(factor) * math::phasor(angle(b));
            const std::size_t line = b / width_;
            const std::size_t batch = b % width_;
            for (std::size_t c = 0; c < psi.components; ++c) {
                psi.set(line, c, batch, turn * psi.get(line, c, batch));
            }
        }
    }

    /// Calls `visit(line, batch, |psi|^2)` for each block.
    template <class Visit> void each_density(const wave& psi, Visit&& visit) const {
        for (std::size_t line = 0; line < lines_; ++line) {
            for (std::size_t batch = 0; batch < width_; ++batch) {
                Real sum = as<Real>(0);
                for (std::size_t c = 0; c < psi.components; ++c) {
                    sum += norm(psi.get(line, c, batch));
                }
                visit(line, batch, sum);
            }
        }
    }

    /// A block and a lane, drawn from |psi|^2 by a number in [0, 1].
    [[nodiscard]] std::pair<std::size_t, std::size_t> draw_point(const wave& psi, double uniform) const {
        double left = uniform * psi.squared_norm();
        std::pair<std::size_t, std::size_t> drawn;
        each_density(psi, [&](std::size_t line, std::size_t batch, Real density) {
            for (std::size_t lane = 0; lane < lanes && left >= 0; ++lane) {
                const double here = in_lane(density, lane);
                drawn = here > 0 ? std::pair(line * width_ + batch, lane) : drawn;
                left -= here;
            }
        });
        return drawn;
    }

    [[nodiscard]] std::complex<double> value_at(const wave& psi, std::size_t component, std::size_t block,
                                                std::size_t lane) const {
        const amplitude<Real> part = psi.get(block / width_, component, block % width_);
        return {in_lane(part.re, lane), in_lane(part.im, lane)};
    }

private:
    template <class Block> [[nodiscard]] product_operator along_each(Block&& block, folding result) const {
        product_operator all{{{block(bases_[0], 0), block(bases_[0], 1)}, result}, {}};
        for (std::size_t n = 1; n < bases_.size(); ++n) {
            all.sides.push_back({{block(bases_[n], 0), block(bases_[n], 1)}, result, n == 1 ? 1 : bases_[1].size()});
        }
        return all;
    }

    std::vector<basis> bases_;
    std::size_t width_ = 0;
    std::size_t lines_ = 1;
    std::vector<vec3<Real>> positions_;
};

} // namespace molasses::detail
