#pragma once

#include <array>
#include <optional>
#include <span>

#include "drawing/figure.h"
#include "drawing/framing.h"
#include "viewer/decor.h"

namespace kinshape::viewer {

struct Overlays {
  bool ghost = true;
  bool trail = true;
  bool inputs = true;
};

// A figure in the pose of a sample, with a ghost at the target, a trail, and
// arrows for the inputs. Needs a current OpenGL context for all its life.
class SceneView {
 public:
  // `motion` is what the camera has to keep in view.
  SceneView(Figure figure, std::span<const Sample> motion, int width,
            int height, mjtFontScale font);
  SceneView(const SceneView&) = delete;
  SceneView& operator=(const SceneView&) = delete;
  ~SceneView();

  mjrContext* context() { return &context_; }

  void Draw(mjrRect viewport, const Sample& sample,
            std::span<const Sample> past, Overlays shown = {});

  // Until it is moved, the camera widens to follow the machine. It always goes
  // along with one that rolls or flies.
  void MoveView(mjtMouse action, double dx, double dy);
  void ResetView();

  // Grabs the moving body at (x, y), which run from 0 to 1 from the lower left
  // of the last viewport. Returns whether there is one.
  bool Grab(double x, double y);
  // Drags the grabbed point by (dx, dy), in heights of the viewport.
  void Pull(double dx, double dy);
  void Release() { grip_.reset(); }
  bool holding() const { return grip_.has_value(); }

  // The joint forces of the pull, in the pose last drawn. Empty without one.
  Vector PullForce() const;

 private:
  struct Grip {
    int body;
    Point local;  // In the body's frame.
    Point pull;   // In heights of the viewport.
  };

  Point GripPoint() const;
  double ViewHeight() const;
  void ShiftLens();
  void KeepFloorBelow();
  void AddBareLinks(const mjData* data, const Color& color, double width);
  void AddGhost(const Vector& target);
  void AddTrail(std::span<const Vector> trail);
  void Frame(const Vector& q);
  void NotePeaks(const std::vector<Load>& loads);
  void AddLoads(const Sample& sample);

  Figure figure_;
  mjModel* model_;
  DataPointer data_;
  DataPointer scratch_;
  Framing framing_;
  double size_ = 1;  // The diagonal of the machine's bounding box.
  // The largest force or torque of each Load::Kind, which gets the longest
  // arrow.
  std::array<double, 3> peaks_{};
  double floor_ = kInfinity;  // The height of the one that is added.
  Vector drawn_;              // The figure's place in the last frame.
  double aspect_ = 1;
  mjvCamera camera_{};
  mjvOption option_{};
  mjvScene scene_{};
  mjrContext context_{};
  bool following_ = true;

  std::optional<Grip> grip_;
};

}  // namespace kinshape::viewer
