// Adds to a model file what its base needs: a free joint or a pivot's hinges,
// tyres, and a floor.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kinshape/plant/files/locks.h"
#include "kinshape/plant/geometry.h"

namespace kinshape {

// Points and axes are in the frame of the body that they belong to.
struct Mount {
  struct Hinge {
    std::string name;
    Point axis;
  };
  struct Tyre {
    std::string body;
    Point center;
    Point axis;
    double radius;
  };

  std::string body = {};  // The root's name, if it has one.
  bool fix = false;       // Its free joint is removed.
  bool set_free = false;  // It gets one.
  Point pivot = Point::Zero();
  std::vector<Hinge> hinges = {};  // From the world to the body.
  std::vector<Tyre> tyres = {};
  std::optional<double> floor = {};  // Its height.

  bool empty() const {
    return !fix && !set_free && hinges.empty() && tyres.empty() && !floor;
  }
};

// These two throw InputError if the text cannot take the change.
void MountMjcf(const Mount& mount, xml::Element* root, const FindAll& all);
void MountUrdf(const Mount& mount, xml::Element* robot);

// URDF has no plane, so MountUrdf writes a box. This makes a plane of that.
void FlattenUrdfFloor(mjModel* model);

}  // namespace kinshape
