// What the window shows: a live loop or a replay. No OpenGL here.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cli/options.h"
#include "viewer/dials.h"
#include "viewer/track.h"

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
  virtual const Track& preview() const = 0;
  // Rises when the scene has to be built anew.
  virtual int scene_version() const { return 0; }

  virtual Sample sample() const = 0;
  virtual std::span<const Sample> past() const = 0;
  // In a few words, such as "controller off"; empty while all is as usual.
  virtual std::string state() const = 0;
  const Notice& notice() const { return notice_; }
  // Shows a notice, and prints it if it is new.
  void Tell(Notice notice);

  virtual std::vector<Dial> Dials() const = 0;
  // `dial` counts in Dials(). A value that is refused leaves a notice.
  virtual void Turn(std::size_t dial, double value) = 0;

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
