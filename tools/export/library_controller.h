#pragma once

#include <memory>

#include "export/sources.h"

namespace kinshape::exporting {

// The library's controller, called as the exported one is.
class LibraryController {
 public:
  explicit LibraryController(const Parts& parts)
      : parts_(parts), controller_(parts.law.MakeController()) {}

  Call Step(Call call) {
    if (call.after_reset) controller_->Reset();
    if (call.forgetting) controller_->TakeOver(*parts_.law.MakeController());
    Vector q = call.q;
    if (parts_.swing_up == nullptr) q -= parts_.experiment.TurnsAt(q);
    Control control;
    const bool valid =
        controller_->Evaluate(q, call.v, control) && control.u.allFinite();
    call.code = valid ? Code::kOk : Code::kOutsideDomain;
    call.mode = controller_->mode().value_or(Mode::kHolding);
    call.u = valid ? Clipped(parts_.experiment.limits.inputs, control.u)
                   : Vector::Zero(q.size() - 1);
    return call;
  }

 private:
  const Parts& parts_;
  std::unique_ptr<Controller> controller_;
};

}  // namespace kinshape::exporting
