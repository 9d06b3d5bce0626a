#include "python/native/vectors.h"

#include <algorithm>
#include <string>

#define NPY_NO_DEPRECATED_API NPY_2_0_API_VERSION
#include <numpy/arrayobject.h>

#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape::python {
namespace {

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

[[noreturn]] void RefuseShape(nb::handle array, const std::string& name,
                              const SystemInfo& info) {
  throw InputError(
      name + " has the shape " + nb::repr(array.attr("shape")).c_str() +
      " and needs (" + std::to_string(info.joints()) +
      ",); give one number for each of " + Join(NamesOf(info.coordinates)));
}

}  // namespace

void ImportNumpy() {
  if (PyArray_ImportNumPyAPI() < 0) throw nb::python_error();
}

void ReadVector(nb::handle value, const char* name, const SystemInfo& info,
                Vector& vector) {
  const nb::object array = HoldsPlainDoubles(value)
                               ? nb::borrow(value)
                               : Owned(PyArray_FROM_OTF(value.ptr(), NPY_DOUBLE,
                                                        NPY_ARRAY_IN_ARRAY));
  if (PyArray_NDIM(AsArray(array)) != 1 ||
      PyArray_DIM(AsArray(array), 0) != info.joints())
    RefuseShape(array, name, info);
  vector = Eigen::Map<const Eigen::VectorXd>(
      static_cast<const double*>(PyArray_DATA(AsArray(array))), info.joints());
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

}  // namespace kinshape::python
