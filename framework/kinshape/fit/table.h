// The names by which the report reads a table.
#pragma once

#include "kinshape/support/tabular/text_table.h"

namespace kinshape::fit {

using tabular::Heading;
using LogTable = tabular::TextTable;

}  // namespace kinshape::fit
