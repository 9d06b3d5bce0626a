#include "viewer/encoder.h"

#include <fcntl.h>
#include <png.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <utility>

#include <fmt/format.h>

#include "kinshape/sdk/error.h"
#include "kinshape/support/text.h"

namespace kinshape::viewer {

std::string EncodePng(std::span<const unsigned char> frame, int width,
                      int height) {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = width;
  image.height = height;
  image.format = PNG_FORMAT_RGB;

  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, frame.data(),
                                -3 * width, nullptr) == 0) {
    throw OutputError(
        fmt::format("cannot encode the picture: {}", image.message));
  }
  bytes.resize(size);
  return bytes;
}

VideoEncoder::VideoEncoder(bool gif, int width, int height, double fps)
    : gif_(gif) {
  std::signal(SIGPIPE, SIG_IGN);  // If ffmpeg dies, a write fails instead.
  const std::string input = fmt::format(
      "-f rawvideo -pixel_format rgb24 -video_size {}x{} -framerate {} -i "
      "pipe:0 ",
      width, height, fps);
  // A GIF's palette needs all frames, so they first go to a lossless file.
  const char* output = gif ? "-vf vflip -c:v ffv1 -f nut"
                           : "-vf vflip,pad=ceil(iw/2)*2:ceil(ih/2)*2 -pix_fmt "
                             "yuv420p -crf 20 -movflags +faststart -f mp4";
  std::vector<std::string> arguments = Split(input + output, ' ');
  arguments.push_back(TempFile(gif ? "frames" : "video"));
  Start(arguments);
}

VideoEncoder::~VideoEncoder() {
  if (process_ > 0) kill(process_, SIGKILL);
  Wait();
}

void VideoEncoder::Start(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), {"ffmpeg", "-nostdin", "-loglevel",
                                       "error", "-xerror", "-y"});
  std::vector<char*> argv;
  argv.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) argv.push_back(argument.data());
  argv.push_back(nullptr);
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    throw OutputError("cannot make a pipe to ffmpeg");
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[0], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
  const int error = posix_spawnp(&process_, "ffmpeg", &actions, nullptr,
                                 argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[0]);
  input_ = ends[1];
  if (error == 0) return;
  process_ = -1;
  Wait();
  throw InputError(
      fmt::format("cannot start ffmpeg: {}; install it, or render a .png",
                  std::strerror(error)));
}

bool VideoEncoder::Wait() {
  if (input_ >= 0) close(std::exchange(input_, -1));
  int status = -1;
  if (process_ > 0) waitpid(std::exchange(process_, -1), &status, 0);
  return status == 0;
}

void VideoEncoder::RequireSuccess() {
  if (!Wait())
    throw OutputError(
        "ffmpeg failed, so nothing was written; see its message above");
}

void VideoEncoder::Add(std::span<const unsigned char> frame) {
  while (!frame.empty()) {
    const ssize_t written = write(input_, frame.data(), frame.size());
    if (written < 0) {
      RequireSuccess();
      throw OutputError("ffmpeg stopped reading, so nothing was written");
    }
    frame = frame.subspan(written);
  }
}

std::string VideoEncoder::Finish() {
  RequireSuccess();
  if (gif_) {
    Start({"-i", TempFile("frames"), "-vf", "palettegen", "-c:v", "ffv1", "-f",
           "nut", TempFile("palette")});
    RequireSuccess();
    Start({"-i", TempFile("frames"), "-i", TempFile("palette"), "-lavfi",
           "paletteuse=dither=none", "-f", "gif", TempFile("video")});
    RequireSuccess();
  }
  return ReadBytes(scratch_.path() / "video", std::string().max_size());
}

}  // namespace kinshape::viewer
