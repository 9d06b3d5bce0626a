// The controller that a loop in Python calls.
#include <nanobind/stl/unique_ptr.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#define NPY_NO_DEPRECATED_API NPY_2_0_API_VERSION
#include <numpy/arrayobject.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/plant/base/state_reader.h"
#include "kinshape/runtime/c99.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"
#include "python/native/bindings.h"

namespace kinshape::python {
namespace {

// Vectors cross through NumPy's own C interface, since nanobind's arrays would
// cost more than evaluating the law.

PyArrayObject* AsArray(nb::handle value) {
  return reinterpret_cast<PyArrayObject*>(value.ptr());
}

nb::object Owned(PyObject* made) {
  if (made == nullptr) throw nb::python_error();
  return nb::steal(made);
}

bool HoldsPlainDoubles(nb::handle value) {
  return PyArray_CheckExact(value.ptr()) &&
         PyArray_TYPE(AsArray(value)) == NPY_DOUBLE &&
         PyArray_ISCARRAY_RO(AsArray(value));
}

// The numbers of an argument. A value of any other shape than a list has none.
struct Argument {
  explicit Argument(nb::handle value)
      : array(HoldsPlainDoubles(value)
                  ? nb::borrow(value)
                  : Owned(PyArray_FROM_OTF(value.ptr(), NPY_DOUBLE,
                                           NPY_ARRAY_IN_ARRAY))) {
    if (PyArray_NDIM(AsArray(array)) == 1)
      numbers = {static_cast<const double*>(PyArray_DATA(AsArray(array))),
                 static_cast<std::size_t>(PyArray_DIM(AsArray(array), 0))};
  }

  nb::object array;
  std::span<const double> numbers;
};

void RequireFinite(const char* name, const Vector& vector) {
  if (!vector.allFinite())
    throw InputError(name + (" = " + ShortList(Span(vector))) +
                     ": NaN and infinity cannot be used; give finite numbers");
}

nb::object NewArray(const Vector& vector) {
  const npy_intp size = vector.size();
  nb::object array = Owned(PyArray_SimpleNew(1, &size, NPY_DOUBLE));
  std::copy(vector.begin(), vector.end(),
            static_cast<double*>(PyArray_DATA(AsArray(array))));
  return array;
}

// The GIL is held throughout a call, and so guards the workspace.
class LoopController {
 public:
  explicit LoopController(const Prepared& prepared)
      : law_(prepared.ValidLaw()),
        info_(law_->system().info()),
        period_(law_->period()),
        estimates_(prepared.experiment.scenario.effects.estimates_velocity),
        limits_(prepared.experiment.limits.OfCommands()),
        controller_(law_->MakeController()),
        reader_(prepared.experiment.model, law_->target()) {}

  nb::object Call(nb::handle position, nb::handle velocity,
                  std::optional<double> dt) {
    if (!velocity.is_valid() && !estimates_) {
      PyErr_SetString(
          PyExc_TypeError,
          "v is missing; give it, or set sensors.velocity: estimated");
      throw nb::python_error();
    }
    Vector q;
    Vector v;
    const Argument qpos(position);
    Read(qpos, estimates_ ? qpos : Argument(velocity), q, v);
    RequireFinite("q", q);
    RequireFinite("v", v);
    if (dt && !(*dt >= 0 && std::isfinite(*dt)))
      throw InputError(
          "dt is the time since the last call; give zero or more seconds");
    if (!Evaluate(q, v, dt) || !control_.u.allFinite()) Refuse(q, v);
    if (period_ > 0 && !warned_) WarnOfFault();
    return NewArray(Clipped(limits_, control_.u));
  }

  void Reset() {
    controller_->Reset();
    reader_.StopFollowing();
    warned_ = false;
  }
  nb::object fault() const {
    const std::string cause = controller_->fault();
    return cause.empty() ? nb::none() : nb::cast(cause.c_str());
  }
  bool idle() const {
    return controller_->state() != nullptr && controller_->state()->idle != 0;
  }
  nb::object target() const {
    const std::optional<Reference> moved = controller_->reference();
    nb::object array = NewArray(moved ? moved->goal : law_->target());
    // Assigning to one entry would otherwise change a copy, and do nothing.
    PyArray_CLEARFLAGS(AsArray(array), NPY_ARRAY_WRITEABLE);
    return array;
  }
  nb::object reference() const {
    const std::optional<Reference> moved = controller_->reference();
    return NewArray(moved ? moved->q : law_->target());
  }

  void SetTarget(nb::handle value) {
    const Argument target(value);
    const Eigen::Index size =
        std::ssize(target.numbers) == info_.joints() ? info_.joints() : 0;
    const std::string refusal = controller_->SetTarget(
        Eigen::Map<const Eigen::VectorXd>(target.numbers.data(), size));
    if (!refusal.empty())
      throw InputError("target = " + ShortList(target.numbers) + ": " +
                       refusal);
  }

  double period() const { return period_; }
  nb::object mode() const {
    const std::optional<Mode> mode = controller_->mode();
    return mode ? nb::cast(Name(*mode)) : nb::none();
  }

 private:
  // Takes the controller's own coordinates, or MuJoCo's whole state.
  void Read(const Argument& qpos, const Argument& qvel, Vector& q, Vector& v) {
    const int n = info_.joints();
    const bool own = std::ssize(qpos.numbers) == n;
    if (own && std::ssize(qvel.numbers) == n) {
      q = Eigen::Map<const Eigen::VectorXd>(qpos.numbers.data(), n);
      if (!estimates_)
        v = Eigen::Map<const Eigen::VectorXd>(qvel.numbers.data(), n);
      return;
    }
    const std::span<const double> speeds =
        estimates_ ? std::span<const double>() : qvel.numbers;
    if (!qvel.numbers.empty() &&
        (controller_->reference() ? reader_.Follow(qpos.numbers, speeds, q, v)
                                  : reader_.Read(qpos.numbers, speeds, q, v)))
      return;
    const auto& sizes = reader_.sizes();
    const auto whole = std::ranges::find(sizes, std::ssize(qpos.numbers),
                                         &StateReader::Sizes::qpos);
    const bool q_fits = own || whole != sizes.end();
    std::string advice =
        "give one number for each of " + Join(NamesOf(info_.coordinates));
    if (!sizes.empty() && sizes[0].qpos != n)
      advice += ", or MuJoCo's whole qpos and qvel, of " +
                std::to_string(sizes[0].qpos) + " and " +
                std::to_string(sizes[0].qvel) + " numbers";
    throw InputError(
        std::string(q_fits ? "v" : "q") + " has the shape " +
        nb::repr((q_fits ? qvel : qpos).array.attr("shape")).c_str() +
        " and needs (" + std::to_string(q_fits && !own ? whole->qvel : n) +
        ",); " + advice);
  }

  // An exception would end the user's loop with the last input still applied.
  void WarnOfFault() {
    const std::string cause = controller_->fault();
    warned_ = !cause.empty();
    if (warned_) {
      nb::module_::import_("warnings")
          .attr("warn")(
              ("the watchdog stopped the controller: " + cause).c_str(),
              nb::module_::import_("kinshape").attr("KinshapeWarning"));
    }
  }

  // A swing-up covers every real state, so if it fails the reading is at fault.
  [[noreturn]] void Refuse(const Vector& q, const Vector& v) const {
    constexpr double kWild = 1e8;
    if (controller_->mode() || !(std::max(q.norm(), v.norm()) < kWild)) {
      throw DomainError(
          "the reading q = " + ShortList(Span(q), 4) +
          (estimates_ ? "" : ", v = " + ShortList(Span(v), 4)) +
          " is beyond any real machine, so it was dropped; check the sensors "
          "and their units. The next call may succeed");
    }
    throw DomainError("q = " + ShortList(Span(q), 4) +
                      " is outside the domain of the controller; start nearer "
                      "the target, or set controller.swing_up: true");
  }

  bool Evaluate(const Vector& q, const Vector& v, std::optional<double> dt) {
    if (!dt || (period_ == 0 && !controller_->reference()))
      return controller_->Evaluate(q, v, control_);
    controller_->Update(*dt, q, v);
    return controller_->Peek(0, q, v, control_);
  }

  std::shared_ptr<const Law> law_;
  const SystemInfo& info_;
  double period_;
  bool estimates_;
  std::vector<Interval> limits_;
  std::unique_ptr<Controller> controller_;

  StateReader reader_;
  bool warned_ = false;
  Control control_;
};

// Implements tp_call directly, since nanobind's dispatch costs as much as
// evaluating the law.
PyObject* CallController(PyObject* self, PyObject* arguments,
                         PyObject* keywords) try {
  static constexpr std::array<const char*, 4> kNames{"q", "v", "dt", nullptr};
  PyObject* q = nullptr;
  PyObject* v = nullptr;
  PyObject* dt = Py_None;
  if (keywords == nullptr && PyTuple_Size(arguments) == 2) {
    q = PyTuple_GetItem(arguments, 0);
    v = PyTuple_GetItem(arguments, 1);
  } else if (PyArg_ParseTupleAndKeywords(arguments, keywords, "O|OO:Controller",
                                         const_cast<char**>(kNames.data()), &q,
                                         &v, &dt) == 0) {
    return nullptr;
  }
  std::optional<double> seconds;
  if (dt != Py_None) seconds = static_cast<double>(nb::float_(nb::handle(dt)));
  if (!nb::inst_ready(self))
    throw InputError("get a controller from Experiment.controller");
  return nb::inst_ptr<LoopController>(self)
      ->Call(q, v, seconds)
      .release()
      .ptr();
} catch (...) {
  RaiseInPython(std::current_exception());
  return nullptr;
}

constexpr const char* kControllerHelp =
    R"(The feedback law, for a loop of your own. Experiment.controller makes one.

controller(q, v, dt=None) returns the input u, within its limits, that steers to
`target`. It raises DomainError where the law has no value.
With sensors.velocity: estimated, v is ignored and may be left out.
q and v may also be MuJoCo's whole qpos and qvel.

A controller with a memory takes each call to come dt seconds after the last, or
by default one period. Give each loop its own.)";

}  // namespace

OwnController OwnFunction(nb::handle function, const SystemInfo& info) {
  const auto call = [function, inputs = NamesOf(info.inputs)](
                        double time, const Vector& q,
                        const Vector& v) -> Vector {
    const nb::gil_scoped_acquire gil;
    const nb::object answer = function(time, NewArray(q), NewArray(v));
    const Argument u(answer);
    if (answer.is_none() ||
        PyArray_SIZE(AsArray(u.array)) != std::ssize(inputs))
      throw nb::value_error(("the controller returned " +
                             Abbreviate(nb::repr(answer).c_str()) +
                             "; return one number for each of " + Join(inputs))
                                .c_str());
    return Eigen::Map<const Eigen::VectorXd>(
        static_cast<const double*>(PyArray_DATA(AsArray(u.array))),
        std::ssize(inputs));
  };
  return {nb::str(nb::getattr(function, "__name__",
                              nb::getattr(function.type(), "__name__")))
              .c_str(),
          call};
}

void BindController(nb::module_& module, nb::class_<Prepared>& prepared) {
  static const std::array<PyType_Slot, 2> slots{
      {{Py_tp_call, reinterpret_cast<void*>(CallController)}, {}}};
  if (PyArray_ImportNumPyAPI() < 0) throw nb::python_error();
  nb::class_<LoopController>(module, "Controller", kControllerHelp,
                             nb::is_final(), nb::type_slots(slots.data()))
      .def("reset", &LoopController::Reset,
           "Forgets all earlier calls, and goes back to the first target.")
      .def_prop_rw("target", &LoopController::target,
                   &LoopController::SetTarget,
                   "Where it steers to. Assign a whole new target at any time.")
      .def_prop_ro("reference", &LoopController::reference,
                   "Where the machine should be now, on its way to the target.")
      .def_prop_ro(
          "period", &LoopController::period,
          "The seconds between calls that it expects; 0 if it has no memory.")
      .def_prop_ro(
          "mode", &LoopController::mode,
          "'holding', 'swinging up' or 'calming'; None without a swing-up.")
      .def_prop_ro("idle", &LoopController::idle,
                   "Whether it waits for the machine to hang still or to be "
                   "held upright.")
      .def_prop_ro(
          "fault", &LoopController::fault,
          "Why the watchdog has stopped it until a reset; None if it has not.");
  prepared.def("controller", [](const Prepared& self) {
    return std::make_unique<LoopController>(self);
  });
}

}  // namespace kinshape::python
