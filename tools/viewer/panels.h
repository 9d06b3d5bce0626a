// The widgets beside and over the scene.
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
  std::optional<bool> checked = {};  // A check box, if set.
};
using ActionRows = std::vector<std::vector<Action>>;

// The buttons, and under them a slider and a text field for each dial.
class ControlPanel {
 public:
  void Draw(const Area& area, const ActionRows& actions, Session& session);
  bool dragging() const { return dragged_.has_value(); }

 private:
  void DrawDial(std::size_t index, const Dial& dial, Session& session);
  void DrawField(std::size_t index, const Dial& dial, Session& session);
  void Turn(std::size_t index, double value, Session& session);

  // Where a slider is held, which its dial may have refused.
  std::optional<std::pair<std::size_t, double>> dragged_;
  std::string typed_;
  double turn_seconds_ = 0;  // Of the last change.
};

void DrawStatus(const Area& area, const std::string& status);
// These two float in `area`.
void DrawHelp(const Area& area, const ActionRows& actions, bool scene,
              bool live);
void DrawNotice(const Area& area, const Notice& notice);

}  // namespace kinshape::viewer
