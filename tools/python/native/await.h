// Runs slow work with the GIL released, so that Ctrl-C still works.
#pragma once

#include <nanobind/nanobind.h>

#include <cstdint>
#include <functional>

namespace kinshape::python {

namespace nb = nanobind;

using Report = std::function<void(std::int64_t done, std::int64_t total)>;

// Runs `work`, which must take the GIL to touch Python, in a cancellation scope
// on its own thread. Meanwhile this thread runs Python's signal handlers, and
// passes reports to `progress` unless that is None. If either raises, the work
// is cancelled.
void Await(const std::function<void(const Report&)>& work, nb::handle progress);

template <class Work>
auto Await(const Work& work) {
  decltype(work()) result;
  Await([&](const Report&) { result = work(); }, nb::none());
  return result;
}

}  // namespace kinshape::python
