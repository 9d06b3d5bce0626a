#pragma once
#include <cstdlib>
namespace kinshape { inline double Knob(const char* n, double d) { const char* v = std::getenv(n); return v ? std::atof(v) : d; } }
#define KNOB(n, d) ([] { static const double k = ::kinshape::Knob(#n, d); return k; }())
