// Any bytes are either refused with an InputError or read as rows of the
// header's size.
#include <cstdint>
#include <cstdlib>
#include <sstream>

#include "kinshape/experiment/log.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes,
                                      std::size_t size) {
  std::istringstream stream(
      std::string(reinterpret_cast<const char*>(bytes), size));
  try {
    kinshape::LogReader reader(stream, "fuzz.csv");
    for (kinshape::LogRow row; reader.Next(row);) {
      if (row.sample.q.size() != std::ssize(reader.coordinates()) ||
          row.sample.v.size() != row.sample.q.size())
        std::abort();
    }
  } catch (const kinshape::InputError&) {
  }
  return 0;
}
