#include <cli/frame_files.hpp>

#include <engine/input/input_error.hpp>
#include <engine/input/text.hpp>

#include <array>

#include <fcntl.h>

namespace cli {

namespace {

using molasses::camera_frames;

bool names_a_tiff(const std::filesystem::path& path) {
    const std::string ending = engine::lower_case(path.extension().string());
    if (ending != ".tif" && ending != ".tiff" && ending != ".npy") {
        throw engine::input_error(path.string(), "--out", "the name must end in .tif, .tiff or .npy");
    }
    return ending != ".npy";
}

constexpr std::string_view truth_header = "frame,i,j,column,row,filled,filled_at_end,fate,photoelectrons\n";

std::filesystem::path truth_beside(std::filesystem::path picture) {
    return picture.replace_extension(".sites.csv");
}

bool starts_with(const std::filesystem::path& path, std::string_view text) {
    return std::filesystem::is_regular_file(path) && open_file(path, O_RDONLY).read_at(0, text.size()) == text;
}

bool looks_like_frames(const std::filesystem::path& path) {
    using namespace std::string_view_literals;
    return starts_with(path, "II*\0\x08\0\0\0\x0c\0\0\x01\x04\0"sv) ||
           starts_with(path, "\x93NUMPY\x01\0v\0{'descr': '<u2'"sv);
}

/// Only earlier frames of this name may be replaced, together with their truth.
const std::filesystem::path& free_to_write(const std::filesystem::path& path) {
    const auto refuse = [](const std::filesystem::path& file, const std::string& cause) {
        throw engine::input_error(file.string(), "--out", cause + ": remove it, or give another name");
    };
    const std::filesystem::path truth = truth_beside(path);
    const bool has_truth = starts_with(truth, truth_header);
    if (std::filesystem::exists(path) && !(has_truth && looks_like_frames(path))) {
        refuse(path, "this file is there already, and is no stack of frames with its truth beside it");
    }
    if (std::filesystem::exists(truth) && !has_truth) {
        refuse(truth, "the frames' truth would replace this file");
    }
    for (const char* ending : {".tif", ".tiff", ".npy", ".TIF", ".TIFF", ".NPY"}) {
        const std::filesystem::path other = std::filesystem::path(path).replace_extension(ending);
        if (has_truth && looks_like_frames(other) &&
            !(std::filesystem::exists(path) && std::filesystem::equivalent(other, path))) {
            refuse(other, "its truth, " + engine::printable(truth.filename().string()) + ", would be replaced");
        }
    }
    return path;
}

/// The least byte first.
void append_number(std::string& out, std::size_t value, unsigned bytes) {
    for (unsigned n = 0; n < bytes; ++n) {
        out += static_cast<char>((value >> (8 * n)) & 0xFFU);
    }
}

std::string pixel_bytes(const camera_frames& frames, std::size_t frame) {
    const std::size_t size = frames.width * frames.height;
    std::string bytes;
    for (std::size_t n = 0; n < size; ++n) {
        append_number(bytes, frames.pixels[frame * size + n], 2);
    }
    return bytes;
}

/// NumPy's format 1.0, with the shape (frames, rows, columns).
void write_npy(const camera_frames& frames, whole_file& file) {
    std::string header = "{'descr': '<u2', 'fortran_order': False, 'shape': (" + std::to_string(frames.count) + ", " +
                         std::to_string(frames.height) + ", " + std::to_string(frames.width) + "), }";
    header.resize(117, ' '); // the data then start at byte 128
    std::string start("\x93NUMPY\x01\x00", 8);
    append_number(start, header.size() + 1, 2);
    file.append(start + header + '\n');
    for (std::size_t frame = 0; frame < frames.count; ++frame) {
        file.append(pixel_bytes(frames, frame));
    }
}

/// Baseline TIFF 6.0, in 16-bit gray. Each page is its directory, the ratio 1 / 1 for its resolution, and one strip.
void write_tiff(const camera_frames& frames, whole_file& file) {
    enum field_type : unsigned { two_bytes = 3, four_bytes = 4, ratio = 5 };
    constexpr std::size_t fields = 12;
    constexpr std::size_t directory = 2 + 12 * fields + 4;
    const std::size_t strip = 2 * frames.width * frames.height;
    file.append(std::string("II*\0\x08\0\0\0", 8));
    for (std::size_t frame = 0, start = 8; frame < frames.count; ++frame) {
        const std::size_t unity = start + directory;
        const std::array<std::array<std::size_t, 3>, fields> tags{{{256, four_bytes, frames.width},
                                                                   {257, four_bytes, frames.height},
                                                                   {258, two_bytes, 16}, // bits
                                                                   {259, two_bytes, 1},  // no compression
                                                                   {262, two_bytes, 1},  // 0 is black
                                                                   {273, four_bytes, unity + 8},
                                                                   {277, two_bytes, 1}, // samples in a pixel
                                                                   {278, four_bytes, frames.height},
                                                                   {279, four_bytes, strip},
                                                                   {282, ratio, unity},
                                                                   {283, ratio, unity},
                                                                   {296, two_bytes, 1}}}; // no unit of resolution
        std::string page;
        append_number(page, fields, 2);
        for (const auto& [tag, type, value] : tags) {
            append_number(page, tag, 2);
            append_number(page, type, 2);
            append_number(page, 1, 4);
            append_number(page, value, 4);
        }
        start = unity + 8 + strip;
        append_number(page, frame + 1 < frames.count ? start : 0, 4);
        append_number(page, 1, 4);
        append_number(page, 1, 4);
        file.append(page + pixel_bytes(frames, frame));
    }
}

void write_truth(const camera_frames& frames, whole_file& file) {
    using engine::number_text;
    std::string table(truth_header);
    for (const molasses::site_truth& site : frames.sites) {
        table += engine::joined({std::to_string(site.frame), std::to_string(site.i), std::to_string(site.j),
                                 number_text(site.column, 9), number_text(site.row, 9), site.filled ? "1" : "0",
                                 site.filled_at_end ? "1" : "0", std::string(site.fate),
                                 number_text(site.photoelectrons, 9)},
                                ",");
        table += '\n';
    }
    file.append(table);
}

} // namespace

frame_files::frame_files(const std::filesystem::path& path)
    : is_tiff_(names_a_tiff(path)), picture_(free_to_write(path)), truth_(truth_beside(path)) {}

void frame_files::write(const camera_frames& frames) {
    (is_tiff_ ? write_tiff : write_npy)(frames, picture_);
    write_truth(frames, truth_);
    picture_.commit();
    truth_.commit();
}

} // namespace cli
