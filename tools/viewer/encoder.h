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

// An .mp4 or .gif through ffmpeg. The file appears only once it is whole.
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
  // For ffmpeg, which would otherwise read an option or a protocol into a name.
  std::string Draft(const char* name) const {
    return "file:" + (drafts_ / name).string();
  }
  void Start(std::vector<std::string> arguments);
  bool Wait();
  void RequireSuccess();

  std::filesystem::path file_;
  std::filesystem::path drafts_;
  bool gif_;
  pid_t process_ = -1;
  int input_ = -1;
};

}  // namespace kinshape::viewer
