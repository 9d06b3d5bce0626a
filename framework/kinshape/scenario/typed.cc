#include "kinshape/scenario/typed.h"

#include <algorithm>

#include <fmt/format.h>

#include "kinshape/scenario/key_types.h"
#include "kinshape/support/formula_reader.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

std::vector<std::string> ReadNames(const Value& value) {
  std::vector<std::string> names;
  for (const Value& item : value.Items()) {
    const std::string name = Trim(item.Text());
    if (const std::string fault = NameFault(name); !fault.empty())
      item.Fail(fault + "; choose another name");
    if (std::count(names.begin(), names.end(), name) > 0)
      item.Fail("this name is used twice; give each its own");
    names.push_back(name);
  }
  return names;
}

std::vector<std::string> ReadInputNames(const Value& value, std::size_t count) {
  std::vector<std::string> names;
  for (std::size_t i = 1; i <= count; ++i)
    names.push_back(count == 1 ? "input" : fmt::format("input{}", i));
  if (!value) return names;
  value.SizedItems(names);
  return ReadNames(value);
}

SystemInfo ReadTypedInfo(const Value& system,
                         const std::vector<std::string>& joints) {
  SystemInfo info;
  for (const std::string& name : joints) info.coordinates.push_back({name, ""});
  // It may be left out only where G is plainly square.
  const std::vector<Value> rows = system["input_matrix"].Items();
  if (rows.empty() || rows[0].Items().size() != joints.size())
    system["free"].Required("free: " + joints.back());
  for (const Value& free : system["free"].Items()) {
    const int joint = PlaceOf(info.coordinates, Trim(free.Text()));
    if (joint == info.joints())
      free.Fail("this is not one of the coordinates; " +
                Suggest(free.Text(), joints));
    if (info.IsFree(joint))
      free.Fail("this joint is named twice; name each free joint once");
    info.MarkFree(joint);
  }
  if (info.DrivenJoints().empty())
    system["free"].Fail(
        "this leaves no joint for an input; name only those that no input "
        "drives");
  for (int i = 0; i < info.joints(); ++i) {
    Coordinate& joint = info.coordinates[i];
    if (system["units"]) {
      const bool hinge =
          system["units"].SizedItems(joints)[i].Choice({"rad", "m"}) == 0;
      joint.unit = hinge ? "rad" : "m";
      joint.kind = hinge ? JointKind::kHinge : JointKind::kSlide;
    }
    if (system["damping"])
      joint.damping =
          system["damping"].SizedItems(joints)[i].Number(Range::kNonNegative);
  }
  return info;
}

// A map from names to [lower, upper], or to one number for both signs.
template <class Item>
void ReadRanges(const Value& map, std::vector<Item>& items) {
  map.WithKeys(NamesOf(items));
  for (Item& item : items) {
    const Value range = map[item.name];
    if (!range) continue;
    if (range.node().kind != Node::Kind::kList) {
      item.range = {-range.Number(Range::kPositive), range.Number()};
      continue;
    }
    const std::vector<double> ends =
        range.Numbers({"the lower end", "the upper end"});
    if (!(ends[0] < ends[1]))
      range.Fail("give the lower end first, and then a larger upper end");
    item.range = {ends[0], ends[1]};
  }
}

template <class Item>
void WriteRanges(const char* key, const std::vector<Item>& items,
                 Node& system) {
  Node map = Node::Map();
  for (const Item& item : items) {
    if (item.range.bounded())
      map.Add(item.name,
              Node::Numbers(std::vector{item.range.lower, item.range.upper}));
  }
  if (!map.children.empty()) system.Add(key, map);
}

// `entries` go column by column.
Node RowsNode(const std::vector<Expression>& entries, std::size_t rows) {
  Node matrix = Node::List(std::vector<Node>(rows, Node::List()));
  for (std::size_t i = 0; i < entries.size(); ++i)
    matrix.children[i % rows].children.push_back(Node::Text(entries[i].text));
  return matrix;
}

}  // namespace

TypedModel ReadTypedModel(const Value& system) {
  const std::vector<std::string> joints =
      ReadNames(system["coordinates"].Required("coordinates: [cart, pole]"));
  const std::size_t n = joints.size();
  if (n < 1 || n > kMaxJoints)
    system["coordinates"].Fail(
        fmt::format("name from 1 to {} coordinates", kMaxJoints));
  TypedModel model{ReadTypedInfo(system, joints),
                   system["inertia"]
                       .Required("inertia: [[1, 0], [0, 1]]")
                       .SquareFormulas(joints),
                   system["potential"]
                       .Required("potential: 9.81 * cos(" + joints.back() + ")")
                       .AsFormula(),
                   {},
                   system.Constants()};
  const std::vector<std::string> inputs =
      ReadInputNames(system["inputs"], model.info.DrivenJoints().size());
  for (const std::string& name : inputs)
    model.info.inputs.push_back({name, ""});
  ReadRanges(system["ranges"], model.info.coordinates);
  system["speed_limits"].WithKeys(joints);
  for (Coordinate& joint : model.info.coordinates) {
    if (const Value speed = system["speed_limits"][joint.name])
      joint.speed_limit = speed.Number(Range::kPositive);
  }
  ReadRanges(system["limits"], model.info.inputs);
  model.input_matrix.resize(n * inputs.size());
  const std::vector<Value> rows = system["input_matrix"]
                                      .Required("input_matrix: [[1], [0]]")
                                      .SizedItems(joints);
  for (std::size_t i = 0; i < n; ++i) {
    const std::vector<Value> row = rows[i].SizedItems(inputs);
    for (std::size_t j = 0; j < inputs.size(); ++j)
      model.input_matrix[i + n * j] = row[j].AsFormula();
  }
  return model;
}

TypedDesign ReadTypedDesign(const Value& solver,
                            const std::vector<std::string>& joints) {
  for (const char* key : {"a", "b", "schur"}) {
    if (solver[key])
      solver[key].Fail(
          "this solver takes all of Md as formulas; write md, md_inverse or "
          "mc, or "
          "choose another solver");
  }
  TypedDesign design{.md = {},
                     .inverse = static_cast<bool>(solver["md_inverse"]),
                     .controlled = static_cast<bool>(solver["mc"])};
  for (const char* other : {"md", "md_inverse"}) {
    if (other != design.key() && solver[other])
      solver[design.key()].Fail(fmt::format(
          "Md is given twice; keep either {} or {}", other, design.key()));
  }
  design.md = solver[design.key()]
                  .Required("md: [[2, 1], [1, 3]]")
                  .SquareFormulas(joints);
  if (solver["vd"]) design.vd = solver["vd"].AsFormula();
  return design;
}

void WriteTypedModel(const TypedModel& model, Node& system) {
  const SystemInfo& info = model.info;
  const auto column = [&](auto member) {
    return keys::ToNode(Mapped(info.coordinates, member));
  };
  const Node names = column(&Coordinate::name);
  system.Add("coordinates", names);
  if (!info.coordinates[0].unit.empty())
    system.Add("units", column(&Coordinate::unit));
  const std::vector<Node> free =
      Mapped(info.FreeJoints(), [&](int i) { return names.children[i]; });
  system.Add("free", free.size() == 1 ? free[0] : Node::List(free));
  system.Add("inputs", keys::ToNode(NamesOf(info.inputs)));
  system.Add("inertia", RowsNode(model.inertia, info.joints()));
  system.Add("potential", Node::Text(model.potential.text));
  system.Add("input_matrix", RowsNode(model.input_matrix, info.joints()));
  system.Add("damping", column(&Coordinate::damping));
  WriteRanges("ranges", info.coordinates, system);
  Node speeds = Node::Map();
  for (const Coordinate& joint : info.coordinates) {
    if (joint.speed_limit < kInfinity)
      speeds.Add(joint.name, Node::Number(joint.speed_limit));
  }
  if (!speeds.children.empty()) system.Add("speed_limits", speeds);
  WriteRanges("limits", info.inputs, system);
}

void WriteTypedDesign(const TypedDesign& design, int joints, Node& solver) {
  solver.Add(design.key(), RowsNode(design.md, joints));
  if (design.vd) solver.Add("vd", Node::Text(design.vd->text));
}

}  // namespace kinshape
