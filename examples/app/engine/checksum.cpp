#include <engine/checksum.hpp>

#include <molasses/core/errors.hpp>

#include <boost/crc.hpp>

#include <iomanip>

namespace engine {

std::string checksum(std::string_view bytes) {
    boost::crc_32_type sum;
    sum.process_bytes(bytes.data(), bytes.size());
    return molasses::detail::text(std::hex, std::setfill('0'), std::setw(8), sum.checksum());
}

} // namespace engine
