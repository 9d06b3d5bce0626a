// Parses the text of a formula into a Graph.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "kinshape/sdk/system.h"
#include "kinshape/support/tape.h"

namespace kinshape {

// The names that a formula may use, besides pi and the functions.
struct Symbols {
  // A system's coordinates, which may also be written q1, q2, ...
  static Symbols OfCoordinates(const SystemInfo& info, Parameters constants);
  // The coordinates on the section: z1, z2, ...
  static Symbols OfSection(int count, Parameters constants);

  std::vector<std::string> variables;
  Parameters constants = {};
  std::string numbered = {};  // "q" lets variable 1 be written q1 too.
  // The node in the graph of each name that has been defined.
  std::map<std::string, int> defined = {};
};

// Returns the formula's node. Throws InputError, with the place of the mistake.
int ReadFormula(const std::string& text, const Symbols& symbols, Graph& graph);

// The same, after adding the definitions that it uses to `symbols`. The error
// has the key of the formula at fault.
int ReadExpression(const Expression& expression, Symbols& symbols,
                   Graph& graph);

// Why `name` cannot stand for a number in a formula; empty if it can.
std::string NameFault(const std::string& name);

// Every name in `text`, as it is written.
std::vector<std::string> NamesIn(const std::string& text);

}  // namespace kinshape
