// Adapts the frames, and the visual and collision shapes, of a URDF's links.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/plant/files/urdf.h"
#include "kinshape/plant/geometry.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

void DeclareWorld(xml::Element* robot) {
  if (xml::Named(xml::Children(robot, "link"), "world") != nullptr) return;
  for (const xml::Element* parent : xml::Descendants(robot, "parent")) {
    if (xml::Attribute(parent, "link") != "world") continue;
    robot->InsertNewChildElement("link")->SetAttribute("name", "world");
    return;
  }
}

bool IsUsableMesh(const xml::Element* mesh, const xml::Element* compiler,
                  const std::filesystem::path& folder) {
  std::filesystem::path file = xml::Attribute(mesh, "filename");
  if (xml::Attribute(compiler, "strippath") == "true") file = file.filename();
  std::error_code ignored;
  return xml::IsOneOf(Lowercase(file.extension()), {".stl", ".obj"}) &&
         std::filesystem::exists(
             folder / xml::Attribute(compiler, "meshdir") / file, ignored);
}

bool GivesMass(const xml::Element* shape) {
  const xml::Element* link = shape->Parent()->ToElement();
  const xml::Element* mujoco = link->Parent()->FirstChildElement("mujoco");
  const xml::Element* compiler = mujoco->FirstChildElement("compiler");
  return xml::HasTag(shape, "collision") &&
         (link->FirstChildElement("inertial") == nullptr ||
          xml::Attribute(compiler, "inertiafromgeom") == "true");
}

}  // namespace

void AdaptUrdfOrigins(xml::Element* robot) {
  for (xml::Element* origin : xml::Descendants(robot, "origin")) {
    std::vector<double> quaternion = xml::Numbers(origin, "quat_xyzw", 4);
    if (quaternion.empty()) continue;
    std::rotate(quaternion.begin(), quaternion.begin() + 3, quaternion.end());
    const double length = mju_normalize4(quaternion.data());
    if (origin->Attribute("rpy") != nullptr ||
        !(length > 1e-6 && std::isfinite(length))) {
      throw InputError(
          fmt::format("line {}: an <origin> takes either rpy or a quat_xyzw of "
                      "unit length; correct the file there",
                      origin->GetLineNum()));
    }
    origin->DeleteAttribute("quat_xyzw");
    xml::SetNumbers(origin, "rpy", RollPitchYaw(quaternion.data()));
  }
}

void AdaptUrdfLinks(xml::Element* robot, const std::filesystem::path& folder,
                    std::vector<std::string>& warnings) {
  DeclareWorld(robot);
  xml::Element* compiler =
      xml::ChildOrNew(xml::ChildOrNew(robot, "mujoco"), "compiler");
  if (compiler->Attribute("strippath") == nullptr)
    compiler->SetAttribute("strippath", "false");
  int dropped = 0;
  int colliding = 0;
  for (xml::Element* link : xml::Children(robot, "link")) {
    for (xml::Element* shape : xml::Children(link)) {
      const std::vector<xml::Element*> meshes = xml::Descendants(shape, "mesh");
      if (meshes.empty() || IsUsableMesh(meshes[0], compiler, folder)) continue;
      if (GivesMass(shape)) continue;  // Let MuJoCo report the error.
      colliding += xml::HasTag(shape, "collision") ? 1 : 0;
      xml::Detach(shape);
      ++dropped;
    }
  }
  if (dropped == 0) return;
  warnings.push_back(fmt::format(
      "{} meshes of the scene are missing or unreadable and were left out; "
      "masses and inertias are not affected{}",
      dropped,
      colliding > 0
          ? fmt::format(", but {} of them were for contacts", colliding)
          : ""));
}

bool DropUrdfShapes(xml::Element* robot, const char* kind) {
  bool dropped = false;
  for (xml::Element* link : xml::Children(robot, "link")) {
    for (xml::Element* shape : xml::Children(link, kind)) {
      if (GivesMass(shape)) continue;
      xml::Detach(shape);
      dropped = true;
    }
  }
  return dropped;
}

void ExemptBaseFromFirstLinks(mjModel* model) {
  for (int geom = 0; geom < model->ngeom; ++geom) {
    const int link = model->body_weldid[model->geom_bodyid[geom]];
    if (model->body_weldid[model->body_parentid[link]] == 0)
      model->geom_conaffinity[geom] = 0;
  }
}

}  // namespace kinshape
