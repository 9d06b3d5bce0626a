// Rewrites a URDF so that every MuJoCo reads it as the URDF specification means
// it. All functions take the <robot> element and may throw InputError.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "kinshape/plant/caveat.h"
#include "kinshape/plant/files/xml.h"
#include "kinshape/sdk/system.h"

struct mjModel_;

namespace kinshape {

// What a URDF says of its joints that MuJoCo's model has no place for.
struct UrdfJoints {
  struct Drive {
    Interval effort;
    double speed = kInfinity;
    std::string interface;  // Empty if it takes an effort.
    // The `min` and `max` of ros2_control, by the name of their interface.
    std::map<std::string, Interval> commands;
    std::vector<Caveat> caveats;  // Shown only if the joint is driven.
  };

  // follower = multiplier * leader + offset
  struct Mimic {
    std::string follower;
    std::string leader;
    double multiplier = 1;
    double offset = 0;
  };

  std::vector<Mimic> mimics;
  std::vector<std::string> moving;  // In the file's order.
  std::vector<std::string> driven;  // By a transmission or by ros2_control.
  std::map<std::string, Drive> drives;
  bool joins_world = false;  // The file itself says how its root is held.
};

// MuJoCo refuses point masses, thin rods and planar inertias. They are padded
// to pass its compiler, and the padding is then taken off its model.
class UrdfInertias {
 public:
  UrdfInertias(xml::Element* robot, std::vector<std::string>& warnings);

  void Unpad(mjModel_* model) const;

 private:
  struct Padding {
    std::string link;
    double true_mass;
    double added_inertia;
  };

  void Pad(xml::Element* link, bool moves, std::vector<std::string>& warnings);

  bool balance_ = false;
  double least_mass_ = 0;
  double least_inertia_ = 0;
  double total_mass_ = 0;
  std::vector<Padding> padding_;
};

// The name of a <joint>'s "parent" or "child" link.
inline std::string LinkAt(const xml::Element* joint, const char* end) {
  return xml::Attribute(joint->FirstChildElement(end), "link");
}

// Refuses xacro and closed loops, and warns of what is left out.
void SurveyUrdf(xml::Element* robot, const std::filesystem::path& file,
                std::vector<std::string>& warnings);

// Rewrites each quaternion of URDF 1.1 as roll, pitch and yaw.
void AdaptUrdfOrigins(xml::Element* robot);

UrdfJoints AdaptUrdfJoints(xml::Element* robot,
                           std::vector<std::string>& warnings);

// Declares `world`, and drops the meshes that MuJoCo cannot find or read.
void AdaptUrdfLinks(xml::Element* robot, const std::filesystem::path& folder,
                    std::vector<std::string>& warnings);

// Drops every <visual> or every <collision>, except those that a link's mass is
// computed from. Returns whether it dropped any.
bool DropUrdfShapes(xml::Element* robot, const char* kind);

// MuJoCo reads no equalities from a URDF. This adds those of the mimics to
// `mjcf`, the text that MuJoCo saves for it.
std::string WithMimics(const std::string& mjcf,
                       const std::vector<UrdfJoints::Mimic>& mimics);

// MuJoCo lets a fixed base collide with the link that it carries. URDF files
// count on neighbouring links never colliding.
void ExemptBaseFromFirstLinks(mjModel_* model);

}  // namespace kinshape
