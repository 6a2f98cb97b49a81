// Table III: other lattices, under both coolings, in the paper's own model.

#include "table3.hpp"
#include "lifetimes.hpp"

int main(int argc, char** argv) {
    using namespace paper;
    return run(argc, argv, [](const setting& chosen) {
        csv out = chosen.open("table3.csv", "lattice,cooling," + result_columns);
        std::uint64_t seed = 0;
        const auto measure = [&](const molasses::lattice& pinning, const auto& light, double precision) {
            const auto simulator = make_simulator(atom, pinning, from_site(light), molasses::mean_force{});
            return site_lifetime(simulator, options(chosen, ++seed, precision));
        };
        for (const named_lattice& row : other_lattices()) {
            write(out, measure(row.trap, alternating, 0.15), row.name, "alternating");
            write(out, measure(row.trap, offset(), 0.25), row.name, "offset");
        }
    });
}
