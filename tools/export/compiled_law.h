#pragma once

#include <memory>
#include <optional>

#include "export/compiled.h"

namespace kinshape::exporting {

// The exported controller, for the library's loop.
class CompiledLaw final : public Law {
 public:
  CompiledLaw(const Parts& parts, CompiledController& compiled)
      : parts_(parts), compiled_(compiled) {}

  const System& system() const override { return parts_.law.system(); }
  const Vector& target() const override { return parts_.law.target(); }
  double period() const override { return parts_.period; }
  const Law& local() const override { return parts_.law.local(); }
  std::unique_ptr<Controller> MakeController() const override {
    return std::make_unique<Caller>(*this);
  }

 private:
  class Caller final : public Controller {
   public:
    explicit Caller(const CompiledLaw& law) : law_(law) {
      call_.u = law.parts_.model.holding_input;
    }

    bool Evaluate(const Vector& q, const Vector& v, Control& control) override {
      Update(0, q, v);
      return Peek(0, q, v, control);
    }
    void Update(double /*seconds*/, const Vector& q, const Vector& v) override {
      call_ = {q, v, call_.q.size() == 0};
      law_.compiled_.Step(call_);
    }
    bool Peek(double /*seconds*/, const Vector& /*q*/, const Vector& /*v*/,
              Control& control) override {
      control.u = call_.u;
      return call_.code == Code::kOk;
    }
    std::optional<Mode> mode() const override {
      return law_.parts_.swings_up() ? std::optional(call_.mode) : std::nullopt;
    }

   private:
    const CompiledLaw& law_;
    Call call_;
  };

  const Parts& parts_;
  CompiledController& compiled_;
};

}  // namespace kinshape::exporting
