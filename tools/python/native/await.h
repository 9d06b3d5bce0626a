// Slow work, with the GIL released and Ctrl-C heard.
#pragma once

#include <nanobind/nanobind.h>

#include <cstdint>
#include <functional>

namespace kinshape::python {

namespace nb = nanobind;

using Report = std::function<void(std::int64_t done, std::int64_t total)>;

// Does `work`, which must not touch Python, as an CancellationScope on a thread
// of its own. This thread runs Python's signal handlers meanwhile, and hands
// what is reported to `progress`, unless that is None. If either raises, the
// work is stopped.
void Await(const std::function<void(const Report&)>& work, nb::handle progress);

template <class Work>
auto Await(const Work& work) {
  decltype(work()) result;
  Await([&](const Report&) { result = work(); }, nb::none());
  return result;
}

}  // namespace kinshape::python
