// The widgets beside and over the scene. They are Dear ImGui's, since MuJoCo's
// own have no logarithmic slider, and no legend outside the data.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "viewer/screen.h"
#include "viewer/session.h"

namespace kinshape::viewer {

// What a button does, and its keys.
struct Action {
  std::string label;
  std::vector<int> keys;
  std::string key_names;
  std::string meaning;
  std::function<void()> run;
  std::optional<bool> checked = {};  // If set, this is a check box.
};
using ActionRows = std::vector<std::vector<Action>>;

// Draws the buttons, and under them each slider with its text field.
class ControlPanel {
 public:
  void Draw(const Area& area, const ActionRows& actions, Session& session);
  bool dragging() const { return dragged_.has_value(); }

 private:
  void DrawSlider(std::size_t index, const Slider& slider, Session& session);
  void DrawField(std::size_t index, const Slider& slider, Session& session);
  void SetValue(std::size_t index, double value, Session& session);

  // The index and position of the slider being dragged. The session may have
  // refused that value.
  std::optional<std::pair<std::size_t, double>> dragged_;
  std::string typed_;
  double change_seconds_ = 0;  // How long the last change took.
};

void DrawStatus(const Area& area, const std::string& status);
// The help and the notice float over `area`.
void DrawHelp(const Area& area, const ActionRows& actions, bool scene,
              bool live);
void DrawNotice(const Area& area, const Notice& notice);

}  // namespace kinshape::viewer
