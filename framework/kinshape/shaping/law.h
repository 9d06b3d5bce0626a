// The path that this header had up to version 0.3.0.
#pragma once

#include "kinshape/sdk/law.h"
