// What the window shows: a live loop or a replay. No OpenGL here.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "cli/options.h"
#include "viewer/track.h"

namespace kinshape::viewer {

struct Slider {
  std::string label;
  double value;
  Interval range;
  bool logarithmic;
  std::function<void(double)> set;
};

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
  virtual const Track& preview() const = 0;
  // Rises when the scene has to be built anew.
  virtual int scene_version() const { return 0; }

  virtual Sample sample() const = 0;
  virtual std::span<const Sample> past() const = 0;
  // In a few words, such as "controller off"; empty while all is as usual.
  virtual std::string state() const = 0;
  virtual Notice notice() const { return {}; }
  virtual std::vector<Slider> Sliders() = 0;

  // Called for every frame, with zero while paused.
  virtual void Advance(double seconds) = 0;
  virtual void StepOnce() = 0;
  virtual void Reset() = 0;

  // A replay ignores these.
  virtual void Push(const Vector& /*joint_force*/) {}
  virtual void ToggleController() {}
  virtual void Save() {}

  // Ends what is being recorded, and returns the exit status.
  virtual int Close() { return cli::kExitDone; }
};

// `options` and `workbench` must outlive the session.
std::unique_ptr<Session> MakeLiveSession(const cli::Options& options,
                                         Workbench& workbench);
std::unique_ptr<Session> MakeReplaySession(const cli::Options& options,
                                           Workbench& workbench);

}  // namespace kinshape::viewer
