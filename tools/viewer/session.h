// What the window shows: a live loop or a replay. No OpenGL here.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include <spdlog/spdlog.h>

#include "cli/options.h"
#include "viewer/history.h"
#include "viewer/sliders.h"

namespace kinshape::viewer {

struct Notice {
  std::string text;
  bool alarm = false;
};

class Session {
 public:
  virtual ~Session() = default;

  virtual bool live() const { return false; }
  virtual const Experiment& experiment() const = 0;
  // The whole motion as far as it is known in advance, for the camera.
  virtual const History& preview() const = 0;
  // This count rises whenever the scene has to be rebuilt.
  virtual int scene_version() const { return 0; }

  virtual Sample sample() const = 0;
  virtual std::span<const Sample> past() const = 0;
  // A short status, such as "controller off", or "" if all is as usual.
  virtual std::string state() const = 0;
  const Notice& notice() const { return notice_; }
  // Shows a notice, and prints it if it is new.
  void Notify(const Notice& notice) {
    if (!notice.text.empty() && notice.text != notice_.text)
      spdlog::log(notice.alarm ? spdlog::level::warn : spdlog::level::info,
                  "{}", notice.text);
    notice_ = notice;
  }

  virtual std::vector<Slider> Sliders() const = 0;
  // `slider` indexes Sliders(). A refused value leaves a notice.
  virtual void SetValue(std::size_t slider, double value) = 0;

  // Called for every frame, with zero while paused.
  virtual void Advance(double seconds) = 0;
  virtual void StepOnce() = 0;
  virtual void Reset() = 0;

  // A replay ignores these.
  virtual void Push(const Vector& /*joint_force*/) {}
  virtual bool controller_on() const { return true; }
  virtual void ToggleController() {}
  virtual void Save() {}

  // Ends what is being recorded, and returns the exit status.
  virtual int Close() { return cli::kExitDone; }

 private:
  Notice notice_;
};

// `options` and `workbench` must outlive the session.
std::unique_ptr<Session> MakeLiveSession(const cli::Options& options,
                                         Workbench& workbench);
std::unique_ptr<Session> MakeReplaySession(const cli::Options& options,
                                           Workbench& workbench);

}  // namespace kinshape::viewer
