// Scenarios to and from Python's dicts and lists.
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>

#include <cmath>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "kinshape/experiment/first_scenario.h"
#include "kinshape/experiment/scenario_files.h"
#include "kinshape/support/text.h"
#include "python/native/bindings.h"

namespace kinshape::python {
namespace {

std::shared_ptr<const MemoryFile> HoldModel(const nb::bytes& model) {
  return MemoryFile::Hold({model.c_str(), model.size()}, "model", ".mjb");
}

// Converts the result of _values.plain to nodes. It keeps alive the in-memory
// models that it meets.
class NodeReader {
 public:
  explicit NodeReader(std::string origin) : origin_(std::move(origin)) {}

  Node Read(nb::handle value) {
    Node node;
    if (nb::isinstance<nb::dict>(value)) {
      node = Node::Map();
      for (const auto& [key, child] : nb::borrow<nb::dict>(value))
        node.Add(nb::cast<std::string>(key), Read(child));
    } else if (nb::isinstance<nb::list>(value)) {
      node = Node::List();
      for (const nb::handle child : value) node.children.push_back(Read(child));
    } else if (nb::isinstance<nb::bytes>(value)) {
      models_.push_back(HoldModel(nb::borrow<nb::bytes>(value)));
      node = Node::Text(models_.back()->name);
    } else if (nb::isinstance<nb::float_>(value)) {
      const auto number = nb::cast<double>(value);
      node = std::isfinite(number)
                 ? Node::Number(number)
                 : Node::Text(std::isnan(number) ? ".nan" : ".inf");
    } else if (!value.is_none()) {
      node = Node::Text(nb::cast<std::string>(value));
    }
    node.origin = origin_;
    return node;
  }

 private:
  std::string origin_;
  std::vector<std::shared_ptr<const MemoryFile>> models_;
};

// Text becomes a number only if that gives the same text back.
nb::object Plain(const Node& node) {
  if (node.kind == Node::Kind::kNull) return nb::none();
  if (node.kind == Node::Kind::kMap) {
    nb::dict map;
    for (const Node& child : node.children)
      map[child.key.c_str()] = Plain(child);
    return map;
  }
  if (node.kind == Node::Kind::kList) {
    nb::list list;
    for (const Node& child : node.children) list.append(Plain(child));
    return list;
  }
  if (node.text == "true" || node.text == "false")
    return nb::bool_(node.text == "true");
  const auto number = ParseNumber(node.text);
  if (!number || ExactNumber(*number) != node.text) return nb::cast(node.text);
  if (node.text.find_first_of(".en") != std::string::npos || node.text == "-0")
    return nb::float_(*number);
  return nb::int_(nb::cast(node.text));
}

Draft Changed(const Draft& draft, const nb::dict& settings) {
  NodeReader reader("set");
  Document document = draft.document;
  for (const auto& [key, value] : settings)
    document.Set(nb::cast<std::string>(key), reader.Read(value));
  return Draft(document);
}

}  // namespace

Draft::Draft(Document written) : document(std::move(written)) {
  if (const Node* scene = document.Find("scene"))
    model = MemoryFile::Find(scene->text);
}

void BindDraft(nb::module_& module) {
  using std::filesystem::path;
  nb::class_<Draft>(module, "Draft")
      .def_static("open",
                  [](const path& file) { return Draft(OpenScenario(file)); })
      .def_static("of_dict",
                  [](const nb::dict& root) {
                    return Draft({NodeReader("").Read(root), "scenario"});
                  })
      .def_static("of_model",
                  [](const nb::bytes& model) {
                    return Draft(ModelScenario(HoldModel(model)->name));
                  })
      .def_static("of_model_file",
                  [](const path& file) { return Draft(ModelScenario(file)); })
      .def("changed", Changed)
      .def("plain",
           [](const Draft& draft) { return Plain(draft.document.root()); })
      .def("model", [](const Draft& draft) -> nb::object {
        if (!draft.model) return nb::none();
        const std::string& bytes = draft.model->bytes;
        return nb::make_tuple(draft.model->name,
                              nb::bytes(bytes.data(), bytes.size()));
      });
}

}  // namespace kinshape::python
