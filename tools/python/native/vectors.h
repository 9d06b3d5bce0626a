// Short vectors, through NumPy's own C interface: nanobind's arrays would cost
// more than the law does.
#pragma once

#include <nanobind/nanobind.h>

#include "kinshape/sdk/system.h"

namespace kinshape::python {

namespace nb = nanobind;

// Call it before the others.
void ImportNumpy();

// Throws InputError, naming `name`, unless `value` holds one finite number for
// each coordinate.
void ReadVector(nb::handle value, const char* name, const SystemInfo& info,
                Vector& vector);

nb::object NewArray(const Vector& vector);

}  // namespace kinshape::python
