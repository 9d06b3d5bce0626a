#pragma once

#include <sys/types.h>

#include <span>
#include <string>
#include <vector>

#include "kinshape/support/files.h"

namespace kinshape::viewer {

// Frames are RGB, from the bottom row up, as OpenGL gives them.
std::string EncodePng(std::span<const unsigned char> frame, int width,
                      int height);

// Encodes an .mp4 or .gif with ffmpeg.
class VideoEncoder {
 public:
  VideoEncoder(bool gif, int width, int height, double fps);
  VideoEncoder(const VideoEncoder&) = delete;
  VideoEncoder& operator=(const VideoEncoder&) = delete;
  ~VideoEncoder();

  void Add(std::span<const unsigned char> frame);
  // Returns the bytes of the file.
  std::string Finish();

 private:
  // The path of a temporary file. "file:" keeps ffmpeg from reading it as an
  // option or a protocol.
  std::string TempFile(const char* name) const {
    return "file:" + (scratch_.path() / name).string();
  }
  void Start(std::vector<std::string> arguments);
  bool Wait();
  void RequireSuccess();

  ScratchFolder scratch_;
  bool gif_;
  pid_t process_ = -1;
  int input_ = -1;
};

}  // namespace kinshape::viewer
