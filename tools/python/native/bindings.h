// The module kinshape._core, on which the package's Python is written.
// _core.pyi describes it. Results cross as the JSON that the program prints.
#pragma once

#include <nanobind/nanobind.h>

#include <exception>
#include <memory>
#include <stdexcept>

#include "kinshape/experiment/experiment.h"
#include "kinshape/support/memory_file.h"

namespace kinshape::python {

namespace nb = nanobind;

// Thrown at a state where the law has no value.
class DomainError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A scenario document, which keeps alive the in-memory model that it names.
struct Draft {
  explicit Draft(Document written = {});

  Document document;
  std::shared_ptr<const MemoryFile> model;
};

// A Bench is immutable: each piece of work copies the workbench.
struct Bench {
  std::shared_ptr<const Registry> registry;
  Workbench workbench;
};

struct Prepared {
  Bench bench;  // Its workbench has this design cached.
  Draft draft;
  Experiment experiment;

  const std::shared_ptr<const Law>& ValidLaw() const {
    experiment.RequireValid();
    return experiment.laws[0];
  }
};

// Sets Python's error to the one that stands for `thrown`.
void RaiseInPython(const std::exception_ptr& thrown) noexcept;

// A Python function as a controller. It must outlive every run.
OwnController OwnFunction(nb::handle function, const SystemInfo& info);

void BindDraft(nb::module_& module);
void BindPrepared(nb::module_& module, nb::class_<Prepared>& prepared);
void BindRuns(nb::class_<Prepared>& prepared);
void BindLaws(nb::class_<Prepared>& prepared);
void BindController(nb::module_& module, nb::class_<Prepared>& prepared);

}  // namespace kinshape::python
