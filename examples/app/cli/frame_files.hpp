#pragma once

#include <cli/files.hpp>
#include <molasses/imaging/camera_frames.hpp>

namespace cli {

/// A stack of frames, and the table of its sites beside it. Making one shows at once whether they can be written.
class frame_files {
public:
    /// `path` ends in .tif, .tiff or .npy.
    explicit frame_files(const std::filesystem::path& path);

    void write(const molasses::camera_frames& frames);

private:
    bool is_tiff_;
    whole_file picture_;
    whole_file truth_;
};

} // namespace cli
