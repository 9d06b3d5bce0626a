#include <cstring>
#include <exception>
#include <filesystem>

#include "kinshape/host/locations.h"
#include "kinshape/study/tune.h"
#include "kinshape/support/files.h"
#include "python/native/bindings.h"

namespace kinshape::python {
namespace {

// A message may quote bytes that are not UTF-8.
void Raise(nb::handle type, const std::exception& error) {
  const char* text = error.what();
  const nb::object message = nb::steal(PyUnicode_DecodeUTF8(
      text, static_cast<Py_ssize_t>(std::strlen(text)), "replace"));
  if (message.is_valid()) PyErr_SetObject(type.ptr(), message.ptr());
}

void Translate(const std::exception_ptr& thrown, void* /*payload*/) {
  const auto ours = [](const char* name) -> nb::object {
    return nb::module_::import_("kinshape._errors").attr(name);
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    Raise(ours("InputError"), error);
  } catch (const DomainError& error) {
    Raise(ours("DomainError"), error);
  } catch (const OutputError& error) {
    Raise(PyExc_OSError, error);
  } catch (const std::filesystem::filesystem_error& error) {
    Raise(PyExc_OSError, error);
  }
}

void Bind(nb::module_& module) {
  // Objects that a user keeps alive until exit are not leaks.
  nb::set_leak_warnings(false);
  nb::register_exception_translator(Translate);
  module.attr("version") = Version();
  module.attr("bounds_missed") = kBoundsMissed;
  module.attr("nothing_better") = kNothingBetter;
  BindDraft(module);
  nb::class_<Prepared> prepared(module, "Prepared");
  BindPrepared(module, prepared);
  BindRuns(prepared);
  BindLaws(prepared);
  BindController(module, prepared);
}

}  // namespace

void RaiseInPython(const std::exception_ptr& thrown) noexcept try {
  Translate(thrown, nullptr);
} catch (nb::python_error& error) {
  error.restore();
} catch (const std::exception& error) {
  Raise(PyExc_RuntimeError, error);
}

}  // namespace kinshape::python

// NOLINTNEXTLINE(performance-unnecessary-value-param)
NB_MODULE(_core, module) { kinshape::python::Bind(module); }
