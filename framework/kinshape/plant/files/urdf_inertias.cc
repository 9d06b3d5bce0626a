#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <span>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/plant/files/urdf.h"
#include "kinshape/plant/mujoco_api.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

struct TensorEntry {
  const char* name;
  int row;
  int column;
};

constexpr std::array<TensorEntry, 6> kTensorEntries{{{"ixx", 0, 0},
                                                     {"iyy", 1, 1},
                                                     {"izz", 2, 2},
                                                     {"ixy", 0, 1},
                                                     {"ixz", 0, 2},
                                                     {"iyz", 1, 2}}};

std::set<std::string> MovingLinks(xml::Element* robot) {
  const std::vector<xml::Element*> joints = xml::Children(robot, "joint");

  std::set<std::string> moving;
  for (bool grew = true; grew;) {
    grew = false;
    for (const xml::Element* joint : joints) {
      if (xml::Attribute(joint, "type") != "fixed" ||
          moving.contains(LinkAt(joint, "parent")))
        grew = moving.insert(LinkAt(joint, "child")).second || grew;
    }
  }
  return moving;
}

// Returns the inertia tensor in the link's axes. The rotation is removed from
// the file, since some versions of MuJoCo ignore it.
Eigen::Matrix3d TakeTensor(xml::Element* inertial) {
  Eigen::Matrix3d tensor;
  for (const auto& [name, row, column] : kTensorEntries) {
    tensor(row, column) = tensor(column, row) =
        xml::Number(inertial->FirstChildElement("inertia"), name).value_or(0);
  }
  xml::Element* origin = xml::ChildOrNew(inertial, "origin");
  const std::vector<double> angles = xml::Numbers(origin, "rpy", 3);
  origin->DeleteAttribute("rpy");
  for (int axis = 0; axis < std::ssize(angles); ++axis) {
    const Eigen::Matrix3d turn =
        Eigen::AngleAxisd(angles[axis], Eigen::Vector3d::Unit(axis))
            .toRotationMatrix();
    tensor = (turn * tensor * turn.transpose()).eval();
  }
  return tensor;
}

}  // namespace

UrdfInertias::UrdfInertias(xml::Element* robot,
                           std::vector<std::string>& warnings) {
  xml::Element* compiler =
      xml::ChildOrNew(xml::ChildOrNew(robot, "mujoco"), "compiler");
  // Unpad finds links by name, which fusing would lose.
  compiler->SetAttribute("fusestatic", "false");
  const std::string from_shapes = xml::Attribute(compiler, "inertiafromgeom");
  if (from_shapes == "true") return;
  balance_ = xml::Attribute(compiler, "balanceinertia") == "true";
  least_mass_ = xml::Number(compiler, "boundmass").value_or(0);
  least_inertia_ = xml::Number(compiler, "boundinertia").value_or(0);
  total_mass_ = xml::Number(compiler, "settotalmass").value_or(0);
  compiler->DeleteAttribute("settotalmass");

  const std::set<std::string> moving = MovingLinks(robot);
  std::vector<std::string> massless;
  for (xml::Element* link : xml::Children(robot, "link")) {
    const std::string name = xml::Attribute(link, "name");
    if (name == "world") continue;
    if (link->FirstChildElement("inertial") == nullptr) {
      const bool collides = link->FirstChildElement("collision") != nullptr;
      if (from_shapes == "auto" && collides) continue;
      if (moving.contains(name) &&
          (collides || link->FirstChildElement("visual") != nullptr))
        massless.push_back("'" + name + "'");
      xml::SetNumbers(
          xml::ChildOrNew(xml::ChildOrNew(link, "inertial"), "mass"), "value",
          {0});
    }
    Pad(link, moving.contains(name), warnings);
  }
  if (massless.empty()) return;
  warnings.push_back(fmt::format(
      "a link with a shape but no <inertial> has zero mass, as URDF defines "
      "it: {}; if it weighs anything, give it an <inertial>",
      Join(massless)));
}

void UrdfInertias::Pad(xml::Element* link, bool moves,
                       std::vector<std::string>& warnings) {
  // The relative error of a tensor that was printed with few digits.
  constexpr double kRounding = 1e-3;
  constexpr double kTiny = 1e-12;
  const std::string name = xml::Attribute(link, "name");
  xml::Element* inertial = link->FirstChildElement("inertial");
  xml::Element* mass_element = xml::ChildOrNew(inertial, "mass");
  const double mass =
      xml::Number(mass_element, "value").value_or(moves ? kNaN : 0);
  Eigen::Matrix3d tensor = TakeTensor(inertial);
  const double smallest = SmallestEigenvalue(tensor);
  const double largest = -SmallestEigenvalue(-tensor);
  const double size = std::max(largest, -smallest);
  if (moves && !(mass >= 0 && std::isfinite(mass) && tensor.allFinite() &&
                 smallest >= -kRounding * size)) {
    throw InputError(fmt::format(
        "line {}: link '{}' needs a <mass> of zero or more, and an <inertia> "
        "with no negative principal moment; correct the file there",
        inertial->GetLineNum(), name));
  }
  // The triangle inequality asks for slack = I1 + I2 - I3 >= 0.
  const double slack = tensor.trace() - 2 * largest;
  const bool degenerate = !(mass > kTiny && smallest > kTiny + 1e-9 * size);
  const bool balanced = balance_ && !degenerate && slack < 0;
  if (moves && !degenerate && (balanced || slack < -10 * kRounding * size)) {
    warnings.push_back(fmt::format(
        "no rigid body has the inertia of link '{}', whose largest moment "
        "exceeds the sum of the others; {}",
        name,
        balanced ? "the file's balanceinertia replaces all three by their mean"
                 : "it is used as written"));
  }
  if (degenerate || (slack < 1e-9 * size && !balanced)) {
    const double added = std::max({4 * size, 2 * least_inertia_, 1e-6});
    padding_.push_back({name, std::max(mass, 0.0), added});
    tensor.diagonal().array() += added;
    xml::SetNumbers(mass_element, "value", {mass > kTiny ? mass : 1});
  }
  for (const auto& [entry, row, column] : kTensorEntries)
    xml::SetNumbers(xml::ChildOrNew(inertial, "inertia"), entry,
                    {tensor(row, column)});
}

void UrdfInertias::Unpad(mjModel* model) const {
  for (const Padding& padding : padding_) {
    const int body = mj_name2id(model, mjOBJ_BODY, padding.link.c_str());
    if (body < 0) continue;
    model->body_mass[body] = std::max(padding.true_mass, least_mass_);
    for (mjtNum& moment : std::span(Row<3>(model->body_inertia, body), 3))
      moment =
          std::max({moment - padding.added_inertia, least_inertia_, mjMINVAL});
  }
  if (total_mass_ > 0) mj_setTotalmass(model, total_mass_);
}

}  // namespace kinshape
