#include "checks.hpp"

#include <molasses/core/results.hpp>

using namespace molasses;

TEST_CASE("warnings come once each, by their rank and then as they were added") {
    checks::random_inputs random(1);
    for (int trial = 0; trial < 50; ++trial) {
        warning_list list;
        list.emplace_back("a policy's own");
        for (int n = 0; n < 12; ++n) {
            const warning one({"drawn", 1 + static_cast<int>(std::abs(random.real(3.99)))}, std::to_string(10 + n));
            list.add(one);
            list.add(one);
        }
        REQUIRE(list.size() == 13);
        const auto order = [](const warning& one) { return std::pair(one.rank, one.is({}) ? "" : one.substr()); };
        CHECK(std::ranges::is_sorted(list, {}, order));
    }
}

TEST_CASE("a warning keeps its code and fields when it is told where it arose, and reads as text") {
    warning_list own;
    own.add(warning_kinds::leak, "It leaks.", {{"share", 0.5}});
    record notes;
    notes.warnings.add_all(own, "Along x: ");
    const warning* const found = notes.warnings.find(warning_kinds::leak);
    REQUIRE(found != nullptr);
    CHECK(found->fields == warning::field_list{{"share", 0.5}});
    CHECK(notes.warnings.find(warning_kinds::lower_bound) == nullptr);
    const std::vector<std::string>& texts = notes.warnings;
    CHECK(texts == std::vector<std::string>{"Along x: It leaks."});
}

TEST_CASE("a result goes by its warnings' codes, and not by their words or their places") {
    lifetime_result result;
    result.lifetime_is_lower_bound = true;
    result.log10_lifetime_s = {6, 0};
    result.record.warnings.add(warning_kinds::lower_bound, "Nothing hopped.");
    result.record.warnings.emplace_back("My trap's depth is a lower bound.");
    detail::add_leak({1, 0.1}, result);
    CHECK(!checks::warns(result, "Nothing hopped."));
    CHECK(checks::warns(result, "My trap's depth"));

    result.run.settled = false;
    result.record.warnings.add(warning_kinds::no_good_model, "No model.");
    result.record.warnings.add(warning_kinds::not_settled, "It heats.");
    CHECK(detail::text(result).starts_with("NOT SETTLED      It heats.\n"));
    CHECK(detail::text(result).find("warning: No model.") != std::string::npos);
}
