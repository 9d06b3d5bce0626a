#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "export/sources.h"

namespace kinshape::exporting {

// The bytes of a shared library. Throws InputError if there is no compiler, or
// it fails.
std::string CompileLibrary(const std::vector<SourceFile>& files);

// The bytes that exported C needs, with its state, its stack and its part of
// libm.
struct Footprint {
  double flash;  // These two are for a 32-bit processor.
  double ram;
  double avr_flash;
  double avr_ram;
};

// Estimates that from this computer's build of `name`.c. Returns nullopt if its
// tools cannot tell.
std::optional<Footprint> EstimateFootprint(const std::vector<SourceFile>& files,
                                           const std::string& name);

// C files, built by this computer's compiler and loaded.
class CompiledFiles {
 public:
  // Throws InputError if there is no compiler, or it fails.
  CompiledFiles(std::vector<SourceFile> files, const SourceFile& probe);

  template <class Function>
  Function* Find(const char* name) const {
    return reinterpret_cast<Function*>(AddressOf(name));
  }

 private:
  void* AddressOf(const char* name) const;

  std::shared_ptr<void> library_;
};

// The exported controller. It has one state.
class CompiledController {
 public:
  // `parts` must outlive it.
  CompiledController(const Sources& sources, const Parts& parts);

  // Fills in the results of `call`.
  void Step(Call& call);
  // Runs the self-test, and returns how many of its steps are wrong.
  int SelfTest() const;
  std::size_t state_bytes() const { return state_bytes_; }

 private:
  const Parts& parts_;
  CompiledFiles files_;
  int (*step_)(void*, int, int, int, const double*, const double*, double*,
               double*, int*) = nullptr;
  std::size_t state_bytes_ = 0;
  std::vector<double> state_;
};

// Compiled C, for the library's loop.
class CompiledLaw final : public Law {
 public:
  // `step` fills in the results of a call. `like` is the library's law for the
  // same machine and target, and must outlive this one.
  CompiledLaw(const Law& like, double period, Vector first_input,
              std::function<void(Call&)> step)
      : like_(like),
        period_(period),
        first_input_(std::move(first_input)),
        step_(std::move(step)) {}

  const System& system() const override { return like_.system(); }
  const Vector& target() const override { return like_.target(); }
  double period() const override { return period_; }
  const Law& local() const override { return like_.local(); }
  std::unique_ptr<Controller> MakeController() const override {
    return std::make_unique<Caller>(*this);
  }

 private:
  class Caller final : public Controller {
   public:
    explicit Caller(const CompiledLaw& law) : law_(law) {
      call_.u = law.first_input_;
    }

    // The loop only probes the law with this, which must not make a step.
    bool Evaluate(const Vector& q, const Vector& v, Control& control) override {
      return Peek(0, q, v, control);
    }
    void Update(double /*seconds*/, const Vector& q, const Vector& v) override {
      call_ = {q, v, call_.q.size() == 0};
      call_.waits = true;
      law_.step_(call_);
    }
    bool Peek(double /*seconds*/, const Vector& /*q*/, const Vector& /*v*/,
              Control& control) override {
      control.u = call_.u;
      return call_.code == runtime::kOk || call_.code == runtime::kFault;
    }
    std::string fault() const override {
      return call_.code == runtime::kFault ? "see its state" : "";
    }
    std::optional<Reference> reference() const override {
      if (law_.like_.schedule() == nullptr || call_.target.size() == 0)
        return std::nullopt;
      return Reference{call_.target, call_.target, true};
    }
    std::optional<Mode> mode() const override {
      const RuntimeLaw* designed = law_.like_.assembled();
      if (designed == nullptr || !designed->parameters().swing_up.on)
        return std::nullopt;
      return call_.mode;
    }

   private:
    const CompiledLaw& law_;
    Call call_;
  };

  const Law& like_;
  double period_;
  Vector first_input_;
  std::function<void(Call&)> step_;
};

}  // namespace kinshape::exporting
