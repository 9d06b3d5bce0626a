#include "kinshape/scenario/document.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

#include <fmt/format.h>

#include "kinshape/sdk/error.h"
#include "kinshape/support/files.h"
#include "kinshape/support/formula_reader.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

std::optional<std::size_t> ListIndex(std::string_view segment) {
  std::size_t index = 0;
  const auto [end, error] =
      std::from_chars(segment.begin(), segment.end(), index);
  if (error != std::errc() || end != segment.end()) return std::nullopt;
  return index;
}

struct Reached {
  const Node* node;
  bool whole_path;
};

// Keys may hold dots themselves, as those under sweep.vary do. So one key may
// begin another, as `link` does `link.001`.
Reached Descend(const Node& node, std::string_view path) {
  if (path.empty()) return {&node, true};
  Reached nearest{&node, false};
  for (std::size_t i = 0; i < node.children.size(); ++i) {
    const std::string name = node.kind == Node::Kind::kList
                                 ? std::to_string(i)
                                 : node.children[i].key;
    if (path == name) return {&node.children[i], true};
    if (!path.starts_with(name) || path[name.size()] != '.') continue;
    nearest = Descend(node.children[i], path.substr(name.size() + 1));
    if (nearest.whole_path) break;
  }
  return nearest;
}

// The keys of these maps are names from a model file, which may be numbers or
// hold dots. In a path, such a name lasts up to the last key, as in
// plant.bodies.link.001.com.2, or to the end if `value` is a map.
bool JoinModelsName(std::vector<std::string>& segments, const Node& value) {
  constexpr std::array kMapsByName{
      "system.bodies", "system.joints",    "system.actuators",
      "plant.bodies",  "plant.joints",     "plant.actuators",
      "plant.drives",  "actuators.drives", "fit.columns"};
  if (segments.size() < 3 ||
      std::ranges::count(kMapsByName, segments[0] + "." + segments[1]) == 0)
    return false;
  const auto name = segments.begin() + 2;
  auto end = segments.end() - 1;
  while (end > name && ListIndex(*end)) --end;
  if (end == name || value.kind == Node::Kind::kMap) end = segments.end();
  *name = Join({name, end}, ".");
  segments.erase(name + 1, end);
  return true;
}

void MarkOrigin(Node& node, const std::string& origin) {
  node.line = 0;
  node.origin = origin;
  for (Node& child : node.children) MarkOrigin(child, origin);
}

}  // namespace

Node Node::Text(std::string text) {
  return {.kind = Kind::kScalar, .text = std::move(text)};
}
Node Node::Number(double value) { return Text(ExactNumber(value)); }
Node Node::List(std::vector<Node> items) {
  return {.kind = Kind::kList, .children = std::move(items)};
}
Node Node::Numbers(std::span<const double> values) {
  return List(Mapped(values, Number));
}

Node Node::Map() { return {.kind = Kind::kMap}; }

const Node* Node::Find(std::string_view name) const {
  for (const Node& child : children) {
    if (kind == Kind::kMap && child.key == name) return &child;
  }
  return nullptr;
}

bool Node::Mentions(const std::vector<std::string>& names) const {
  const std::vector<std::string> used = NamesIn(text);
  return std::find_first_of(used.begin(), used.end(), names.begin(),
                            names.end()) != used.end() ||
         std::any_of(children.begin(), children.end(),
                     [&](const Node& child) { return child.Mentions(names); });
}

Node& Node::Add(std::string name, Node value) {
  value.key = std::move(name);
  return children.emplace_back(std::move(value));
}

Document::Document(Node root, std::filesystem::path file)
    : root_(std::move(root)), file_(std::move(file)) {}

Document Document::Load(const std::filesystem::path& file) {
  Document document = Parse(ReadText(file, kMaxScenarioBytes), file);
  document.source_ = std::filesystem::absolute(file);
  return document;
}

const Node* Document::Find(std::string_view path) const {
  const Reached reached = Descend(root_, path);
  return reached.whole_path && reached.node->kind != Node::Kind::kNull
             ? reached.node
             : nullptr;
}

void Document::Set(std::string_view path, Node value) {
  const auto refuse = [&](const std::string& reason) {
    return InputError(fmt::format("{}: cannot set {}: {}", file_.string(),
                                  Abbreviate(path), reason));
  };
  auto* node = const_cast<Node*>(Descend(root_, path).node);
  if (!Descend(root_, path).whole_path) {
    std::vector<std::string> segments = Split(path, '.');
    if (std::ssize(segments) > kMaxNesting)
      throw refuse("the path is nested too deeply");
    const std::string* name =
        JoinModelsName(segments, value) ? &segments[2] : nullptr;
    node = &root_;
    for (const std::string& segment : segments) {
      if (const auto index = ListIndex(segment); index && &segment != name) {
        // A bare number stands for a list of one.
        if (node->kind == Node::Kind::kScalar && *index == 0) {
          node->children = {*node};
          node->kind = Node::Kind::kList;
        }
        if (node->kind != Node::Kind::kList)
          throw refuse("there is no list there yet; set the whole list");
        if (*index >= node->children.size()) {
          throw refuse(fmt::format("the list has {} entries, numbered from 0",
                                   node->children.size()));
        }
        node = &node->children[*index];
        continue;
      }
      // `true` stands for a map with every default.
      if (node->kind == Node::Kind::kNull || node->text == "true") {
        node->kind = Node::Kind::kMap;
        node->text.clear();
      }
      if (node->kind != Node::Kind::kMap)
        throw refuse(node->Inline() + " has no keys; check the path");
      auto* child = const_cast<Node*>(node->Find(segment));
      node = child != nullptr ? child
                              : &node->Add(segment, {.origin = value.origin});
    }
  }
  value.key = node->key;
  *node = std::move(value);
}

void Document::Erase(std::string_view path) {
  const std::size_t dot = path.rfind('.');
  const Node* parent =
      dot == std::string_view::npos ? &root_ : Find(path.substr(0, dot));
  if (parent == nullptr) return;
  std::erase_if(const_cast<Node*>(parent)->children, [&](const Node& child) {
    return child.key == path.substr(dot + 1);
  });
}

void Document::Override(const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos || equals == 0) {
    throw InputError(fmt::format(
        "--set {}: write it as key.path=value, such as simulation.duration=5",
        Abbreviate(assignment)));
  }
  Node value = Parse(DecodeText(assignment.substr(equals + 1)),
                     "--set " + Abbreviate(assignment))
                   .root();
  MarkOrigin(value, "--set");
  Set(Trim(assignment.substr(0, equals)), std::move(value));
}

std::string Document::Blame(std::string_view path,
                            std::string_view message) const {
  const auto [node, found] = Descend(root_, path);
  std::string place = file_.string();
  if (node->line > 0 && node != &root_) place += fmt::format(":{}", node->line);
  if (!node->origin.empty()) place += fmt::format(" ({})", node->origin);
  if (path.empty()) return fmt::format("{}: {}", place, message);
  return fmt::format("{}: {}{}: {}", place, Abbreviate(path),
                     found ? " = " + Abbreviate(node->Inline()) : "", message);
}

void Document::Fail(std::string_view path, std::string_view message) const {
  throw InputError(Blame(path, message));
}

}  // namespace kinshape
