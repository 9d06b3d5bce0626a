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

// The law has no value at a state.
class DomainError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A document, with the model in memory that it names, if it does.
struct Draft {
  explicit Draft(Document written = {});

  Document document;
  std::shared_ptr<const MemoryFile> model;
};

// Immutable: each piece of work takes a copy of the workbench.
struct Bench {
  std::shared_ptr<const Registry> registry;
  Workbench workbench;
};

struct Prepared {
  Bench bench;  // It remembers this design.
  Draft draft;
  Experiment experiment;

  const std::shared_ptr<const Law>& ValidLaw() const {
    experiment.RequireValid();
    return experiment.laws[0];
  }
};

// Sets Python's error to the one that stands for `thrown`.
void RaiseInPython(const std::exception_ptr& thrown) noexcept;

void BindDraft(nb::module_& module);
void BindPrepared(nb::module_& module, nb::class_<Prepared>& prepared);
void BindRuns(nb::class_<Prepared>& prepared);
void BindLaws(nb::class_<Prepared>& prepared);
void BindController(nb::module_& module, nb::class_<Prepared>& prepared);

}  // namespace kinshape::python
