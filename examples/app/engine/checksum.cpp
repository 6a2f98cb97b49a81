#include <engine/checksum.hpp>

#include <boost/crc.hpp>

#include <iomanip>
#include <sstream>

namespace engine {

std::string checksum(std::string_view bytes) {
    boost::crc_32_type sum;
    sum.process_bytes(bytes.data(), bytes.size());
    return (std::ostringstream() << std::hex << std::setfill('0') << std::setw(8) << sum.checksum()).str();
}

} // namespace engine
