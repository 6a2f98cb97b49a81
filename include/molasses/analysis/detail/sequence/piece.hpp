#pragma once

// A piece is a stretch of a sequence in which nothing is changed: a stage, or a slice of a ramp. Its interface hides
// the type of its `motion_model`, so that stages of any models can follow each other. All is in kernel units.

#include <molasses/analysis/detail/sequence/mean_trap.hpp>
#include <molasses/core/detail/archive.hpp>
#include <molasses/core/results.hpp>

#include <memory>
#include <span>

namespace molasses::detail {

/// An atom of a sequence, but for its walker.
struct weighted_atom {
    double weight = 0;
    double photons = 0;  ///< while the camera was open
    double expected = 0; ///< the integral of their rate
    double lead = 0;     ///< of its clock, in turns of the light's period
    bool has_left = false;

    /// What happened in the last interval.
    struct interval {
        double score = 0;
        double energy = 0;
        double photons = 0;
        double expected = 0;
        bool escaped = false;
        double escape_probability = 0; ///< of a wave
        bool leaks_slowly = false;     ///< that share of its weight has left, and the rest goes on
    } last{};
    atom_reading reading{}; ///< when it was last read
};

/// The walkers of one replica, in the form that a model keeps them in.
struct walker_store {
    virtual ~walker_store() = default;
};

class piece {
public:
    mean_trap trap;
    double saturation;                ///< of the cooling light at the site
    bool is_on_grid = false;          ///< its atoms are waves, which have no room beyond the lips
    bool is_brief = false;            ///< it is of a stage in which an atom hardly moves
    std::uint32_t excited_levels = 0; ///< a bit for each that its walkers hold
    vec3<double> zero_point{};        ///< the energy that the model adds to a point's own
    double step = 0;
    double interval = 0; ///< the longest time between two looks at the atoms
    double work = 0;     ///< for one atom and one unit of time, in classical steps

    explicit piece(const flat_apparatus& setup) : trap(setup), saturation(2 * setup.site_rabi_squared()) {}
    virtual ~piece() = default;

    /// Sets the time that `advance` covers.
    virtual void prepare(double time) = 0;
    virtual void advance(walker_store& walkers, std::span<weighted_atom> atoms) const = 0;
    /// Sets each walker's clock to `turns` of the light's period, plus its atom's lead.
    virtual void set_phases(walker_store& walkers, std::span<weighted_atom> atoms, double turns) const = 0;
    /// Takes out the part of each wave that is not bound. Its share becomes the atom's last `escape_probability`.
    virtual void take_unbound(walker_store& walkers, std::span<weighted_atom> atoms) const = 0;
    virtual void read(const walker_store& walkers, std::span<weighted_atom> atoms) const = 0;

    [[nodiscard]] virtual std::unique_ptr<walker_store> load(std::span<const handed_atom> atoms,
                                                             stream_source& random) const = 0;
    [[nodiscard]] virtual handed_atom unload(const walker_store& walkers, std::size_t n,
                                             stream_source& random) const = 0;
    /// Takes the walkers of the piece `before` as they are, or says that it cannot.
    [[nodiscard]] virtual bool take_over(walker_store& walkers, const piece& before, stream_source& random) const = 0;

    /// `to` may be the end. With a `stream`, the copy gets a future of its own.
    virtual void copy(walker_store& walkers, std::size_t from, std::size_t to,
                      std::optional<stream_id> stream) const = 0;
    virtual void drop_last(walker_store& walkers) const = 0;
    /// For a checkpoint. To read one, the store must hold a walker of the right stratum.
    virtual void keep(walker_store& walkers, archive& bytes) const = 0;

    [[nodiscard]] virtual record notes() const = 0;
    [[nodiscard]] virtual std::optional<model_error> error_in(const regime& found) const = 0;
};

} // namespace molasses::detail
