#pragma once

// The bytes of a run's state, for a checkpoint. Only the build that wrote them reads them.

#include <molasses/core/errors.hpp>

#include <cstring>
#include <map>
#include <tuple>
#include <vector>

namespace molasses::detail {

/// Writes values, or reads them back in the same order. So one member `keep(archive&)` serves a type both ways.
class archive {
public:
    archive() = default;
    /// Reads `bytes`.
    explicit archive(std::string_view bytes) : unread_(bytes), reads_(true) {}

    template <class... T> void operator()(T&... values) { (take(values), ...); }

    [[nodiscard]] const std::string& bytes() const { return written_; }

private:
    static void refuse_if(bool misfit) {
        if (misfit) {
            throw bad_input("the checkpoint is damaged, or is from another build", "checkpoint");
        }
    }

    void copy(void* value, std::size_t size) {
        if (reads_) {
            refuse_if(size > unread_.size());
            std::memcpy(value, unread_.data(), size);
            unread_.remove_prefix(size);
        } else {
            written_.append(static_cast<const char*>(value), size);
        }
    }

    template <class T> void take(T& value) {
        if constexpr (requires { value.keep(*this); }) {
            value.keep(*this);
        } else if constexpr (std::is_trivially_copyable_v<T>) {
            copy(&value, sizeof(T));
        } else if constexpr (requires { T::members(value); }) {
            std::apply([this](auto&... parts) { (this->take(parts), ...); }, T::members(value));
        } else if constexpr (requires { value.resize(0), value.data(); }) {
            std::size_t size = value.size();
            take(size);
            refuse_if(reads_ && size > unread_.size());
            value.resize(size);
            if constexpr (std::is_trivially_copyable_v<typename T::value_type>) {
                size == 0 ? void() : copy(value.data(), size * sizeof(value[0]));
            } else {
                for (auto& item : value) {
                    take(item);
                }
            }
        } else {
            throw bad_input("a checkpoint needs walkers that are trivially copyable", "checkpoint");
        }
    }

    template <class Key, class Value> void take(std::map<Key, Value>& table) {
        std::vector<Key> keys;
        keys.reserve(table.size());
        for (const auto& item : table) {
            keys.push_back(item.first);
        }
        take(keys);
        for (const Key& key : keys) {
            take(table[key]);
        }
    }

    std::string written_;
    std::string_view unread_;
    bool reads_ = false;
};

/// A process that hides its walkers' type keeps them itself.
template <class Process> void keep_walker(const Process& walk, typename Process::walker& one, archive& bytes) {
    if constexpr (requires { walk.keep(one, bytes); }) {
        walk.keep(one, bytes);
    } else {
        bytes(one);
    }
}

} // namespace molasses::detail
