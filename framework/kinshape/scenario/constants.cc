#include "kinshape/scenario/constants.h"

#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Takes a node and those under it out of the file that they were read from.
Node Unplaced(Node node) {
  node.line = 0;
  node.origin.clear();
  for (Node& child : node.children) child = Unplaced(child);
  return node;
}

void PutFormulasBack(const Node& written, const Node& asked,
                     const std::vector<std::string>& constants, Node& now) {
  // A name, a path and a formula in q are filled in as the text that they are.
  if (!written.Mentions(constants) ||
      (now.kind == Node::Kind::kScalar && !ParseNumber(now.text)))
    return;
  if (written.kind != Node::Kind::kMap && asked.Inline() == now.Inline()) {
    const std::string key = now.key;
    now = Unplaced(written);
    now.key = key;
    return;
  }
  for (std::size_t i = 0; i < now.children.size(); ++i) {
    const auto counterpart = [&](const Node& other) -> const Node* {
      if (now.kind == Node::Kind::kMap) return other.Find(now.children[i].key);
      return other.children.size() == now.children.size() ? &other.children[i]
                                                          : nullptr;
    };
    const Node* formula = counterpart(written);
    const Node* before = counterpart(asked);
    if (formula != nullptr && before != nullptr &&
        (now.kind == Node::Kind::kMap || formula->kind == before->kind))
      PutFormulasBack(*formula, *before, constants, now.children[i]);
  }
}

}  // namespace

Document WriteWithFormulas(const Scenario& now, const Scenario& asked,
                           const Document& written) {
  Document filled = WriteScenario(now);
  if (asked.constants.empty()) return filled;
  Node root = filled.root();
  PutFormulasBack(written.root(), WriteScenario(asked).root(),
                  Mapped(asked.constants, &Parameters::value_type::first),
                  root);
  filled = {root, filled.file()};
  // A constant may use only those before it.
  Node ordered = Node::Map();
  for (const Node& constant : written.Find("constants")->children)
    ordered.Add(constant.key, *filled.Find("constants." + constant.key));
  filled.Set("constants", ordered);
  // What followed from the plant's constants has to follow from them anew.
  if (asked.effects.plant_constants.empty()) return filled;
  for (const std::string part :
       {"constants", "parameters", "bodies", "joints", "actuators", "drives"}) {
    filled.Erase("plant." + part);
    if (const Node* given = written.Find("plant." + part))
      filled.Set("plant." + part, Unplaced(*given));
  }
  return filled;
}

bool UsesConstant(const Document& document, const std::string& constant,
                  const std::vector<std::string>& paths) {
  std::vector<std::string> names{constant};
  for (const char* block : {"constants", "definitions"}) {
    if (document.Find(block) == nullptr) continue;
    for (const Node& entry : document.Find(block)->children) {
      if (entry.Mentions(names)) names.push_back(entry.key);
    }
  }
  // These hold words, and the unit m is not the constant m.
  Document formulas = document;
  for (const std::string& key : FileKeysOf(document)) formulas.Erase(key);
  for (const char* key : {"system.units", "system.inputs", "system.actuated"})
    formulas.Erase(key);
  return std::ranges::any_of(paths, [&](const std::string& path) {
    const Node* node = formulas.Find(path);
    return node != nullptr && node->Mentions(names);
  });
}

std::string WhyConstantIsIdle(const Document& document,
                              const std::string& key) {
  const bool of_plant = key.starts_with("plant.constants.");
  if (!of_plant && !key.starts_with("constants.")) return "";
  std::vector<std::string> paths{"system", "actuators.drives"};
  for (const Node& section : document.root().children) {
    if (!of_plant && section.key != "constants" && section.key != "definitions")
      paths.push_back(section.key);
  }
  const std::string name = key.substr(key.rfind('.') + 1);
  if (UsesConstant(document, name, paths)) return "";
  return std::string("no formula of the ") +
         (of_plant ? "machine" : "scenario") + " uses the constant '" +
         Abbreviate(name) +
         "', so changing it would change nothing; write the numbers that "
         "depend on it as formulas";
}

}  // namespace kinshape
