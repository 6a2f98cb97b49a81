// Reads [start] and the stages.

#include <engine/scenario/stage_course.hpp>

#include <engine/input/input_error.hpp>
#include <engine/input/limits.hpp>
#include <engine/input/text.hpp>
#include <engine/scenario/doubts.hpp>

namespace engine {

using namespace molasses;

namespace {

class stage_reader {
public:
    stage_reader(const node& tables, scenario& into) : into_(&into), plain_(tables, into), last_(plain_) {
        last_.read();
    }

    stage_choice read_start(const std::optional<entry>& table) {
        return table ? read_apparatus_of(*table) : plain_stage({});
    }
    [[nodiscard]] stage_choice plain_stage(units::duration duration) const {
        stage_choice one{.duration = duration, .motion = into_->method.model};
        stage_course{plain_}.describe(one);
        return one;
    }

    std::vector<stage_choice> read_list(const entry& list) {
        std::vector<stage_choice> all;
        for (const entry& table : list.list(1, limits::stages)) {
            table.table(
                {"duration", "set", "ramp", "shape", "modulation", "light", "trap", "imaged", "repeat", "stage"});
            if (++count_ > limits::stages) {
                table.refuse("the sequence passes the limit of " + std::to_string(limits::stages) + " stages");
            }
            stage_choice one;
            if (table.one_of({"duration", "stage"}) == "stage") {
                one.group = read_list(table["stage"]);
            } else {
                one = read_apparatus_of(table);
                one.duration = quantity_in<units::duration>(table["duration"], sign::positive);
                one.imaged = table.get("imaged", "true").truth();
            }
            if (const auto repeat = table.find("repeat")) {
                one.repeat = repeat->whole(1, sequence::most_passes);
            }
            table.finish(one.group.empty() ? "a stage with no ramp" : "a group, whose own stages say what it does");
            all.push_back(std::move(one));
        }
        return all;
    }

private:
    /// Calls `use`, and puts a complaint at the stage's own key.
    template <class Use> static void at_key(const entry& table, const names& steps, Use&& use) {
        const std::string owner = path_text(table.path());
        try {
            use();
        } catch (const bad_text& fault) {
            throw input_error(table.raw().origin, owner + "." + path_text(steps), fault.what());
        } catch (const input_error& fault) {
            throw input_error(fault.where, owner + "." + fault.name, fault.why);
        }
    }

    static void require_changeable(const names& steps) {
        const names open{"trap", "cooling", "repumper", "field", "environment"};
        const names closed{"atom", "method", "imaging", "frame", "sites", "start", "stage", "title", "format"};
        const std::string key = path_text(steps);
        if (std::count(closed.begin(), closed.end(), steps[0]) > 0 || key.starts_with("trap.turn") ||
            key == "environment.background_lifetime") {
            throw bad_text("this key cannot change during a sequence. Those of " + joined(open, ", ") +
                           " can, but for trap.turn and the gas, and so can method.motion");
        }
        if (std::count(open.begin(), open.end(), steps[0]) == 0 || steps.size() < 2) {
            throw bad_text("unknown key; a stage's keys begin with " + joined(open, ", ") + ", as in \"trap.depth\"");
        }
    }

    /// Applies one of the two tables, and leaves its values in their standard spelling.
    std::vector<change> apply(const entry& table, changed_tables& tables, model_kind* motion) {
        if (!table.is_table()) {
            table.refuse(R"(it must be a table, such as { "trap.depth" = "1 mK" })");
        }
        std::vector<change> all;
        at_key(table, {}, [&] { all = changes_in(table); });
        std::erase_if(all, [&](const change& one) {
            const bool is_motion = motion != nullptr && path_text(one.steps) == "method.motion";
            if (is_motion) {
                *motion = motion_in(table["method"]["motion"]);
            }
            return is_motion;
        });
        for (const change& one : all) {
            at_key(table, one.steps, [&] {
                require_changeable(one.steps);
                tables.set(one.steps, *one.value);
            });
        }
        at_key(table, {}, [&] {
            tables.read();
            for (const doubt& found : find_doubts(tables.document(), into_->units.gamma)) {
                if (std::ranges::any_of(
                        all, [&](const change& one) { return found.key.starts_with(path_text(one.steps)); })) {
                    into_->warnings.add(molasses::warning_kinds::doubtful_input,
                                        path_text(table.path()) + "." + found.key + ": " + found.cause);
                }
            }
        });
        for (const change& one : all) {
            if (const auto read = tables.value_at(one.steps);
                read && (read->text != "0" || read->is != node::shape::text)) {
                *one.value = *read;
                one.value->key = one.steps.back();
                one.value->si.reset(); // its doubts were sought above
            }
        }
        return all;
    }

    stage_choice read_apparatus_of(const entry& table) {
        stage_choice one{.motion = into_->method.model};
        changed_tables tables = plain_;
        std::vector<change> named;
        if (const auto set = table.find("set")) {
            named = apply(*set, tables, &one.motion);
        }
        const changed_tables at_first = tables;
        std::vector<ramp> ramps;
        if (const auto given = table.find("ramp")) {
            const ramp_shape shape = table.has("shape")
                                         ? table["shape"].choice<ramp_shape>({{"straight|linear", ramp_shape::straight},
                                                                              {"exponential", ramp_shape::exponential},
                                                                              {"smooth", ramp_shape::smooth}})
                                         : ramp_shape::straight;
            for (const change& target : apply(*given, tables, nullptr)) {
                const bool is_set = std::ranges::count(named, target.steps, &change::steps) > 0;
                at_key(*given, target.steps,
                       [&] { ramps.push_back(ramp_to(target, is_set ? at_first : last_, tables, shape)); });
                named.push_back(target);
            }
        }
        if (const auto on = table.find("trap"); on && !on->truth()) {
            tables.turn_off_trap();
            for (const names& steps : ramped_) { // with no trap, none of its keys matters
                named.insert(named.end(), steps[0] == "trap" ? 1 : 0, {steps, nullptr});
            }
        }
        if (const auto on = table.find("light"); on && !on->truth()) {
            tables.turn_off_light();
        }
        for (const names& steps : std::exchange(ramped_, {})) {
            if (std::ranges::count(named, steps, &change::steps) == 0) {
                into_->warnings.add(
                    molasses::warning_kinds::ramp_jumps_back,
                    path_text(table.path()) + " does not name " + path_text(steps) +
                        ", so after its ramp that jumps back to the value at the top. To hold it, set it.");
            }
        }
        last_ = tables;
        last_.read();
        for (const ramp& own : ramps) {
            ramped_.push_back(own.steps);
        }
        stage_course course{tables, ramps};
        if (const auto given = table.find("modulation")) {
            read_modulations(*given, {}, course);
        }
        course.describe(one);
        return one;
    }

    static ramp ramp_to(const change& target, const changed_tables& before, const changed_tables& after,
                        ramp_shape shape) {
        const std::optional<node> from = before.value_at(target.steps);
        const std::optional<node> to = after.value_at(target.steps);
        if (!from || !to) {
            throw bad_text("the stage before has no such key to ramp from: give the first value in this stage's set");
        }
        if (path_text(target.steps) == "trap.modulation.frequency") {
            throw bad_text("a modulation keeps its frequency through a stage: use set, in several stages");
        }
        ramp own{target.steps, *from, *to, shape};
        static_cast<void>(own.at(0.5));
        return own;
    }

    /// A key's table is the one that has an amplitude which is no table itself.
    void read_modulations(const entry& table, const names& steps, stage_course& into) const {
        if (steps.empty()) {
            if (!table.is_table()) {
                table.refuse(
                    R"(it must be a table, such as { "trap.depth" = { frequency = "100 kHz", amplitude = 0.1 } })");
            }
            static_cast<void>(changes_in(table));
        }
        const auto is_leaf = [](const node& part) { return part.is != node::shape::table; };
        if (steps.empty() || std::ranges::none_of(table.raw().children, is_leaf)) {
            for (const node& part : table.raw().children) {
                names longer = steps;
                longer.push_back(part.key);
                if (is_leaf(part)) {
                    table[part.key].refuse("it must be a table with a frequency and an amplitude");
                }
                read_modulations(table[part.key], longer, into);
            }
            return;
        }
        modulated_key own{steps, modulation_in(table)};
        const entry amplitude = table["amplitude"];
        const auto number = amplitude.is_value() ? split_number(amplitude.text()) : std::nullopt;
        const bool is_share = number && number->rest.empty();
        own.wave.amplitude = is_share ? amplitude.number(sign::non_negative) : 0;
        at_key(table, {}, [&] {
            require_changeable(steps);
            if (!last_.value_at(steps)) {
                throw bad_text("this stage has no such key to modulate: give its middle value in set");
            }
            if (!is_share) {
                changed_tables trial = into.tables;
                trial.set(steps, amplitude.raw());
                trial.read();
                own.size = trial.value_at(steps);
                amplitude.raw().used = true;
            }
            into.modulations.push_back(own);
            for (const double quarters : {1, 3}) { // its two extremes must be values that the key can have
                const double angle = quarters * std::numbers::pi / 2 - own.wave.phase;
                static_cast<void>(into.at(0.5, angle / own.wave.frequency.si() * units::seconds));
            }
        });
    }

    scenario* into_;
    changed_tables plain_;
    changed_tables last_;       ///< as the stage before left them
    std::vector<names> ramped_; ///< by that stage
    std::size_t count_ = 0;
};

initial_state start_in(const entry& table) {
    table.table({"temperature", "mean_quanta", "steady", "sublevel", "sublevels", "set"});
    table.at_most_one_of({"temperature", "mean_quanta", "steady"});
    table.at_most_one_of({"sublevel", "sublevels"});
    initial_state start;
    if (const auto temperature = table.find("temperature")) {
        start.temperature = quantity_in<units::energy>(*temperature, sign::non_negative);
    }
    if (const auto quanta = table.find("mean_quanta")) {
        const auto one = [](const entry& value) { return value.number(0, 1e9); };
        start.mean_quanta =
            quanta->is_value() ? vec3<double>{one(*quanta), one(*quanta), one(*quanta)} : quanta->array<3>(one);
    }
    start.steady = table.has("steady") && table["steady"].truth();
    if (const auto shares = table.find("sublevels")) {
        for (const entry& share : shares->list(1, 64)) {
            start.sublevels.push_back(share.number(sign::non_negative));
        }
    }
    return start;
}

/// m, as 2, -1.5 or "-3/2".
std::vector<double> one_sublevel(const entry& value, int twice_f) {
    const names parts = split(ascii_spelling(value.text()), '/');
    const auto top = split_number(parts[0]);
    const bool is_number = top && top->rest.empty() && (parts.size() == 1 || (parts.size() == 2 && parts[1] == "2"));
    const double place = is_number ? top->number / static_cast<double>(parts.size()) + twice_f / 2.0 : -1;
    if (place < 0 || place > twice_f || place != std::round(place)) {
        value.refuse(in_quotes(value.text()) +
                     " is out of range: it must be an m from -F to F, with F = " + number_text(twice_f / 2.0));
    }
    std::vector<double> shares(static_cast<std::size_t>(twice_f) + 1);
    shares[static_cast<std::size_t>(place)] = 1;
    return shares;
}

} // namespace

void read_sequence(const entry& root, const node& tables, scenario& into) {
    stage_reader reader(tables, into);
    sequence_choice read = *into.sequence;
    const std::optional<entry> start = root.find("start");
    if (start) {
        read.start = start_in(*start);
        if (const auto sublevel = start->find("sublevel")) {
            read.start.sublevels = one_sublevel(*sublevel, into.atom.twice_i + 1);
        }
    }
    read.before = reader.read_start(start);
    const auto exposure = into.imaging ? std::exchange(into.imaging->options.exposure, std::nullopt) : std::nullopt;
    if (exposure && root.has("stage")) {
        root["imaging"]["exposure"].refuse("it contradicts the stages, which set the exposure: remove it");
    }
    read.stages = exposure ? std::vector{reader.plain_stage(*exposure)} : reader.read_list(root["stage"]);
    into.sequence = std::move(read);
}

} // namespace engine
