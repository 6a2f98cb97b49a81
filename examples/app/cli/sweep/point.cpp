#include <cli/sweep/point.hpp>

#include <cli/sweep/journal.hpp>
#include <molasses/core/version.hpp>

namespace cli {

node sweep_base(node base, bool keeps_packet) {
    if (const node* method = base.find("method");
        keeps_packet && (method == nullptr || method->find("motion") == nullptr)) {
        apply_setting(base, setting("method.motion=wave-packet", "--out"));
    }
    return base;
}

std::string point_line(const sweep_grid& grid, std::size_t point, const run_controls& controls) {
    json line{{"point", point}, {"version", molasses::version}};
    try {
        node scenario = grid.document(point);
        const report found = run_scenario(scenario, controls);
        for (const figure& one : found.figures) {
            if (!std::holds_alternative<std::vector<double>>(one.value)) { // histograms would swell the folder
                line[one.key] = to_json(one);
            }
        }
        line["bounds"] = bounds_of(found);
        add_warnings(found.record.warnings, line);
        line["scenario"] = to_json(scenario);
    } catch (const std::bad_alloc&) {
        line["failure"] = "out of memory";
    } catch (const std::exception& fault) {
        line["failure"] = fault.what();
    }
    return sealed(line);
}

} // namespace cli
