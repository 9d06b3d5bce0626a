// From a valid experiment to C that is verified against the library's
// controller. docs/export.md says what is verified.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "export/compiled.h"
#include "export/sources.h"
#include "kinshape/loop/summary.h"

namespace kinshape::exporting {

// The scenario's run with its input held for the controller's period.
struct LibraryRun {
  std::vector<Call> calls;  // Its states and modes at each period.
  Summary summary;
};

LibraryRun RollOutLibrary(const Parts& parts, const Naming& naming);

// Records a few short stretches of the library_run and a few other states, with
// the library's answers.
std::vector<Call> RecordSelfTest(const Parts& parts, const Naming& naming,
                                 const LibraryRun& library_run,
                                 const ExportedLaw& law);

// All of it is sampled.
struct Verification {
  // The error is relative to u. Near u = 0 it is relative to a typical input.
  double error = 0;
  double run_difference = 0;  // The largest absolute error in the library_run.
  int steps = 0;
  int states = 0;
  // How often the two changed their mode at different steps.
  int disagreements = 0;
  // Of the states at which the library's law acts, the share that C serves.
  double coverage = 0;
  Summary closed_loop;  // With the C in the loop.
  std::string failure;  // Empty if it passes.
};

Verification Verify(const Parts& parts, const Naming& naming,
                    const LibraryRun& library_run,
                    CompiledController& compiled);

struct Export {
  Sources sources;
  std::size_t state_bytes = 0;
  Summary library_run;
  Verification verification;
};

// Switches replanning off, and returns whether it was on.
bool DropReplanning(Document& document);
inline constexpr const char* kNoReplanning =
    "controller.swing_up.replan is left out: the exported controller calms the "
    "machine and then follows the stored plan";

// Throws InputError if the controller cannot be exported, or not be compiled.
Export ExportController(
    const Experiment& experiment, const Naming& naming,
    const std::function<void(std::int64_t, std::int64_t)>& progress = nullptr);

// An Arduino sketch for the folder `sketch`, and then the file of the three
// functions that the user fills in. It runs the controller, or with `log_baud`
// the excitation.
std::vector<SourceFile> MakeSketch(const Experiment& experiment,
                                   const Naming& naming,
                                   const std::string& sketch,
                                   std::optional<int> log_baud);

// The exported controller as a co-simulation unit of FMI 2.0. The archive holds
// the C source, and a library that is compiled for this computer.
SourceFile MakeFmu(const Parts& parts, const Naming& naming,
                   const Sources& sources);

}  // namespace kinshape::exporting
