// Words for the codes of the run-time controller.
#pragma once

#include <string>

#include "kinshape/runtime/c99.h"

namespace kinshape {

// The likely cause with its remedy, or "" if there is no fault. With `shared`,
// the inputs of `info` are net forces, each of which several motors give.
std::string DescribeFault(const SystemInfo& info, bool shared, int cause,
                          int part);

// The message for a `code` of runtime::SetTarget.
std::string ExplainRefusedTarget(const SystemInfo& info,
                                 const runtime::Parameters& parameters,
                                 int code, const Vector& q);

}  // namespace kinshape
