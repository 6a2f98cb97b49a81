#pragma once

#include <string>
#include <string_view>

namespace engine {

/// The CRC-32 of zlib, as eight hexadecimal digits.
[[nodiscard]] std::string checksum(std::string_view bytes);

} // namespace engine
