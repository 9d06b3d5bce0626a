// What the inner loops ask of the compiler.
#pragma once

#include <cstring>

// Inlines all that a function calls. On x86-64, GCC also compiles it a second
// time with fused multiply-add, for the processors that have it. Not for
// virtual functions, and the sanitizers cannot start such a program.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__FMA__) && \
    defined(__OPTIMIZE__) && !defined(__SANITIZE_THREAD__) &&          \
    !defined(__SANITIZE_ADDRESS__)
#define KINSHAPE_INNER_LOOP \
  [[gnu::flatten, gnu::target_clones("fma", "default")]]
#else
#define KINSHAPE_INNER_LOOP [[gnu::flatten]]
#endif

namespace kinshape {

// SIMD vectors of two and four doubles.
using TwoLanes [[gnu::vector_size(16)]] = double;
using FourLanes [[gnu::vector_size(32)]] = double;

// sum += factor * (the next entries of `from`)
template <class Lanes>
void AddScaled(Lanes& sum, double factor, const double* from) {
  Lanes entries;
  std::memcpy(&entries, from, sizeof entries);
  sum += factor * entries;
}

// to += factor * from, for `count` entries.
inline void AddScaled(double* to, double factor, const double* from,
                      int count) {
  int i = 0;
  for (; i + 4 <= count; i += 4) {
    FourLanes sum;
    std::memcpy(&sum, to + i, sizeof sum);
    AddScaled(sum, factor, from + i);
    std::memcpy(to + i, &sum, sizeof sum);
  }
  for (; i < count; ++i) to[i] += factor * from[i];
}

}  // namespace kinshape
