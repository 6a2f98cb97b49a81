#pragma once

// Turns recorded sums into a `program`: it drops those that no result needs, groups the rest, and gives them places.

#include <molasses/core/detail/program.hpp>

#include <algorithm>
#include <span>
#include <utility>

namespace molasses::detail {

struct recorded_sum {
    formula value;
    finish then;
};

class program_writer {
public:
    /// Sum n has the address `inputs_end` + 2 n. Those from `first_result` on are the results.
    program_writer(std::span<const recorded_sum> sums, address inputs_end, std::size_t first_result)
        : sums_(sums), inputs_end_(inputs_end), first_result_(first_result), readers_(sums.size()),
          places_(sums.size()), is_written_(sums.size()) {
        for (std::size_t n = sums.size(); n-- > 0;) {
            if (is_needed(n)) {
                each_source(n, [&](std::size_t source) { ++readers_[source]; });
            }
        }
        made_.first_result_ = inputs_end + inputs_end % 2;
        made_.memory_size_ = made_.first_result_ + 2 * (sums.size() - first_result);
    }

    [[nodiscard]] program write() && {
        for (std::size_t n = 0; n < sums_.size(); ++n) {
            if (is_needed(n) && !is_written_[n]) {
                const std::vector<std::size_t> by_first = group_of(n, true);
                const std::vector<std::size_t> by_second = group_of(n, false);
                const bool shares_first = by_first.size() >= by_second.size();
                add_terms(shares_first ? by_first : by_second, shares_first);
                add_targets(shares_first ? by_first : by_second);
            }
        }
        return std::move(made_);
    }

private:
    [[nodiscard]] bool is_needed(std::size_t n) const { return n >= first_result_ || readers_[n] > 0; }
    [[nodiscard]] std::size_t sum_at(address s) const { return (s - inputs_end_) / 2; }

    /// Visits the sums whose values sum n reads, once for each reading.
    template <class Visit> void each_source(std::size_t n, Visit&& visit) const {
        const auto read = [&](address s, double factor) {
            if (s >= inputs_end_ && factor != 0) {
                visit(sum_at(s));
            }
        };
        for (const symbol& a : sums_[n].value.singles) {
            read(a.re, a.re_factor);
            read(a.im, a.im_factor);
        }
        for (const auto& [a, re, im] : sums_[n].value.products) {
            read(a.re, a.re_factor);
            read(a.im, a.im_factor);
            read(re, 1);
            read(im, 1);
        }
    }

    /// Sum `first`, and those soon after it that are of its shape and wait for no other.
    [[nodiscard]] std::vector<std::size_t> group_of(std::size_t first, bool shares_first) const {
        constexpr std::size_t reach = 64;
        const auto is_shared = [&](const formula::product& one, const formula::product& other) {
            return one.a.re_factor == other.a.re_factor && one.a.im_factor == other.a.im_factor &&
                   (shares_first ? one.a.re == other.a.re && one.a.im == other.a.im
                                 : one.re == other.re && one.im == other.im);
        };
        const recorded_sum& lead = sums_[first];
        std::vector<std::size_t> members{first};
        for (std::size_t n = first + 1;
             n < std::min(sums_.size(), first + reach) && members.size() < program::largest_group; ++n) {
            const recorded_sum& other = sums_[n];
            bool fits = is_needed(n) && !is_written_[n] && lead.then == finish::none && other.then == finish::none &&
                        other.value.singles.size() == lead.value.singles.size() &&
                        std::ranges::equal(other.value.products, lead.value.products, is_shared);
            if (fits) {
                each_source(n, [&](std::size_t source) { fits = fits && is_written_[source]; });
            }
            if (fits) {
                members.push_back(n);
            }
        }
        return members;
    }

    [[nodiscard]] address placed(address s) const {
        return program::stride * (s < inputs_end_ ? s : places_[sum_at(s)] + (s - inputs_end_) % 2);
    }
    [[nodiscard]] program::operand placed(const symbol& a) const {
        return {a.re_factor == 0 ? zero_address : placed(a.re), a.im_factor == 0 ? zero_address : placed(a.im)};
    }

    void add_terms(const std::vector<std::size_t>& members, bool shares_first) {
        const auto count = [](const auto& items) { return static_cast<std::uint32_t>(items.size()); };
        const auto& [lead, then] = sums_[members.front()];
        made_.groups_.push_back({count(members), count(lead.singles), count(lead.products), then});
        for (std::size_t term = 0; term < lead.singles.size(); ++term) {
            for (const std::size_t n : members) {
                const symbol& a = sums_[n].value.singles[term];
                made_.singles_.push_back({placed(a), static_cast<float>(a.re_factor), static_cast<float>(a.im_factor)});
            }
        }
        const auto factor_of = [&](const formula::product& term, bool is_first) {
            return is_first ? placed(term.a) : program::operand{placed(term.re), placed(term.im)};
        };
        for (std::size_t term = 0; term < lead.products.size(); ++term) {
            const auto re = static_cast<float>(lead.products[term].a.re_factor);
            const auto im = static_cast<float>(lead.products[term].a.im_factor);
            made_.shared_.push_back({factor_of(lead.products[term], shares_first), re, -im, shares_first ? im : re,
                                     shares_first ? re : im});
            for (const std::size_t n : members) {
                made_.own_.push_back(factor_of(sums_[n].value.products[term], !shares_first));
            }
        }
    }

    /// A value's place is given to another after its last reading, which keeps the memory within the cache.
    void add_targets(const std::vector<std::size_t>& members) {
        for (const std::size_t n : members) {
            each_source(n, [&](std::size_t source) {
                if (--readers_[source] == 0) {
                    vacant_.push_back(places_[source]);
                }
            });
        }
        for (const std::size_t n : members) {
            if (n >= first_result_) {
                vacant_.push_back(static_cast<address>(made_.first_result_ + 2 * (n - first_result_)));
            } else if (vacant_.empty()) {
                vacant_.push_back(static_cast<address>(std::exchange(made_.memory_size_, made_.memory_size_ + 2)));
            }
            places_[n] = vacant_.back();
            vacant_.pop_back();
            made_.targets_.push_back(program::stride * places_[n]);
            is_written_[n] = true;
        }
    }

    std::span<const recorded_sum> sums_;
    address inputs_end_;
    std::size_t first_result_;
    std::vector<std::size_t> readers_; ///< the readings of each sum that are still to come
    std::vector<address> places_;
    std::vector<bool> is_written_;
    std::vector<address> vacant_;
    program made_;
};

} // namespace molasses::detail
