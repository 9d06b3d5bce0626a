#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/sdk/limits.h"

namespace kinshape {

class RuntimeLaw;
class ShapingLaw;
struct Equations;
struct Schedule;
namespace runtime {
struct controller_state;  // NOLINT(readability-identifier-naming)
}

// What a control law computes at one state.
struct Control {
  Vector u;
  // Hd, or the like of another law, such as the cost to go of the LQR.
  double shaped_energy = 0;
  double dissipation = 0;  // y' Kv y
  // The force that the law asks for before damping is added (the bracket), and
  // the square of the part of it that no input can supply.
  Vector bracket;
  double unmatched_squared = 0;
};

// What a swing-up is doing. The numbers are those of the log's `mode`.
enum class Mode { kHolding = 0, kSwinging = 1, kCalming = 2 };

inline const char* Name(Mode mode) {
  if (mode == Mode::kHolding) return "holding";
  return mode == Mode::kSwinging ? "swinging up" : "calming";
}

// A target that has been moved.
struct Reference {
  Vector goal;  // Where it will come to rest.
  Vector q;     // Where the machine should be at the last call.
  bool moving = false;
};

// One thread's workspace for a law. It keeps its law alive.
class Controller {
 public:
  virtual ~Controller() = default;

  // Returns false, leaving `control` unspecified, if q is outside the domain.
  // Allocates nothing. `control.u` need not be inside the input limits. For a
  // law with a memory, each call is one step of Law::period().
  [[nodiscard]] virtual bool Evaluate(const Vector& q, const Vector& v,
                                      Control& control) = 0;

  // Update and Peek are the two halves of Evaluate, for a loop that keeps its
  // own time. Update takes in the state `seconds` after the last Update. Peek
  // gives the input `seconds` after the last Update, and remembers nothing.
  virtual void Update(double /*seconds*/, const Vector& /*q*/,
                      const Vector& /*v*/) {}
  [[nodiscard]] virtual bool Peek(double /*seconds*/, const Vector& q,
                                  const Vector& v, Control& control) {
    return Evaluate(q, v, control);
  }

  // Forgets all earlier calls, and goes back to the first target.
  virtual void Reset() {}
  // The same, but it keeps its target and its place in a schedule.
  virtual void Resume() { Reset(); }

  // Steers smoothly to `q` from the next call on, and ends a schedule or a
  // path. Returns "" and allocates nothing, or else returns why `q` cannot be
  // held. From then on each call of Evaluate is one control period, even for a
  // law with no memory.
  [[nodiscard]] virtual std::string SetTarget(const Vector& /*q*/) {
    return "this law holds only its own target";
  }
  // Returns nullopt for as long as the target is the law's own.
  virtual std::optional<Reference> reference() const { return std::nullopt; }

  // Copies the estimates of `earlier`, a controller of the same machine.
  virtual void TakeOver(const Controller& /*earlier*/) {}

  // Points to where each successful Evaluate leaves the system's equations at
  // its state. Null if this controller does not keep them.
  virtual const Equations* equations() const { return nullptr; }

  // The run-time controller's state; null for any other controller.
  virtual const runtime::controller_state* state() const { return nullptr; }

  // Returns nullopt without a swing-up.
  virtual std::optional<Mode> mode() const { return std::nullopt; }

  // Why the watchdog has stopped the controller, or "" if it has not. Until a
  // Reset, Evaluate then succeeds with the input that leaves the motors idle.
  virtual std::string fault() const { return {}; }
};

// A designed feedback law. Immutable, so shared between threads.
class Law : public std::enable_shared_from_this<Law> {
 public:
  virtual ~Law() = default;
  virtual const System& system() const = 0;
  virtual const Vector& target() const = 0;
  virtual std::unique_ptr<Controller> MakeController() const = 0;
  // Makes a controller for a simulation, whose angles are continuous unless its
  // sensors wrap them, and which chooses the target's turn itself.
  virtual std::unique_ptr<Controller> MakeSimulatedController() const {
    return MakeController();
  }

  // The energy-shaping law that this one is or wraps; null if there is none.
  virtual const ShapingLaw* shaping() const { return nullptr; }

  // The linear gain that is added to that law; null if there is none.
  virtual const Eigen::MatrixXd* correction() const { return nullptr; }

  // Null unless this law is one inside the run-time controller.
  virtual const RuntimeLaw* assembled() const { return nullptr; }

  // Null unless its controllers follow a schedule or a path by their own clock.
  virtual const Schedule* schedule() const { return nullptr; }

  // The time between calls of Evaluate; zero if the law has no memory.
  virtual double period() const { return 0; }
  // Returns the memoryless law that acts near the target. It defines the domain
  // and the gain of the whole law.
  virtual const Law& local() const { return *this; }
  // The time for which the gain was designed to be held; zero if it was
  // designed for continuous feedback.
  virtual double design_period() const { return 0; }
  // The real poles that the loop has besides those of local().
  virtual std::vector<double> added_poles() const { return {}; }
};

}  // namespace kinshape
