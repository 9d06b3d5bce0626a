#pragma once

#include <sys/types.h>

#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace kinshape::viewer {

// Frames are RGB, from the bottom row up, as OpenGL gives them.
void WritePng(const std::filesystem::path& file,
              std::span<const unsigned char> frame, int width, int height);

// Encodes an .mp4 or .gif with ffmpeg. The file appears only once complete.
class VideoEncoder {
 public:
  VideoEncoder(const std::filesystem::path& file, bool gif, int width,
               int height, double fps);
  VideoEncoder(const VideoEncoder&) = delete;
  VideoEncoder& operator=(const VideoEncoder&) = delete;
  ~VideoEncoder();

  void Add(std::span<const unsigned char> frame);
  void Finish();

 private:
  // The path of a temporary file. "file:" keeps ffmpeg from reading it as an
  // option or a protocol.
  std::string TempFile(const char* name) const {
    return "file:" + (temp_dir_ / name).string();
  }
  void Start(std::vector<std::string> arguments);
  bool Wait();
  void RequireSuccess();

  std::filesystem::path file_;
  std::filesystem::path temp_dir_;
  bool gif_;
  pid_t process_ = -1;
  int input_ = -1;
};

}  // namespace kinshape::viewer
