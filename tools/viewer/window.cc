#include "viewer/window.h"

#include <algorithm>
#include <optional>
#include <utility>

#include <fmt/format.h>

#include "kinshape/support/interrupt.h"
#include "viewer/panels.h"
#include "viewer/plots.h"
#include "viewer/stage.h"

namespace kinshape::viewer {
namespace {

class Window {
 public:
  Window(Session& session, std::string name)
      : session_(session), name_(std::move(name)) {}

  void Run() {
    session_.Advance(0);
    while (screen_.open() && !Interrupted()) {
      const int key = screen_.BeginFrame();
      for (const std::vector<Action>& row : Actions()) {
        for (const Action& action : row) {
          if (std::ranges::count(action.keys, key) > 0) action.run();
        }
      }
      const bool held = paused_ || (controls_.dragging() && !session_.live());
      session_.Advance(
          held ? 0 : speed_ * std::min(ImGui::GetIO().DeltaTime, 0.5F));
      Draw();
    }
  }

 private:
  ActionRows Actions() {
    ActionRows rows{{{paused_ ? "Run" : "Pause",
                      {GLFW_KEY_SPACE},
                      "Space",
                      "pause, go on",
                      [this] { paused_ = !paused_; }},
                     {"Step",
                      {GLFW_KEY_RIGHT},
                      "Right arrow",
                      "take one step",
                      [this] {
                        paused_ = true;
                        session_.StepOnce();
                      }},
                     {"Reset",
                      {GLFW_KEY_R, GLFW_KEY_BACKSPACE},
                      "R, Backspace",
                      "start again",
                      [this] { session_.Reset(); }}},
                    {{"Slower",
                      {GLFW_KEY_MINUS, GLFW_KEY_KP_SUBTRACT},
                      "-",
                      "halve the speed",
                      [this] { speed_ = std::max(speed_ / 2, 1.0 / 64); }},
                     {"Faster",
                      {GLFW_KEY_EQUAL, GLFW_KEY_KP_ADD},
                      "=",
                      "double the speed",
                      [this] { speed_ = std::min(speed_ * 2, 16.0); }}},
                    {{"Help",
                      {GLFW_KEY_H, GLFW_KEY_F1},
                      "H, F1",
                      "show or hide this help",
                      [this] { help_ = !help_; }},
                     {"Quit",
                      {GLFW_KEY_Q, GLFW_KEY_ESCAPE},
                      "Q, Esc",
                      "quit",
                      [this] { screen_.Close(); }}},
                    {}};
    if (session_.live()) {
      rows[2].insert(rows[2].begin(),
                     {"Save", {GLFW_KEY_S}, "S", "save as a scenario", [this] {
                        session_.Save();
                      }});
      rows[3].push_back({"Controller",
                         {GLFW_KEY_C},
                         "C",
                         "controller on, off",
                         [this] { session_.ToggleController(); },
                         session_.controller_on()});
    }
    if (stage_) {
      rows[1].push_back(
          {"Frame", {GLFW_KEY_F}, "F", "frame the motion", [this] {
             stage_->ResetView();
           }});
      rows[3].push_back({"Ghost",
                         {GLFW_KEY_G},
                         "G",
                         "show the target",
                         [this] { shown_.ghost = !shown_.ghost; },
                         shown_.ghost});
      rows[3].push_back({"Trail",
                         {GLFW_KEY_T},
                         "T",
                         "show the path",
                         [this] { shown_.trail = !shown_.trail; },
                         shown_.trail});
    }
    return rows;
  }

  std::string StatusText() const {
    std::string status =
        fmt::format("t = {:.3f} s, speed {:g}", session_.sample().time, speed_);
    if (paused_) status += ", paused";
    if (stage_ && stage_->holding()) status += ", pushing";
    if (!session_.state().empty()) status += ", " + session_.state();
    return status;
  }

  void Draw() {
    const ImVec2 size = ImGui::GetIO().DisplaySize;
    const float em = std::round(ImGui::GetFontSize());
    const float side = std::floor(std::min(20 * em, size.x / 3));
    controls_.Draw({0, 0, side, size.y}, Actions(), session_);
    RenewStage();

    Area view{side, 2 * em, size.x - side, std::max(1.0F, size.y - 2 * em)};
    Area plots = view;
    if (stage_) {
      plots.width = std::floor(std::min(26 * em, view.width / 2));
      view.width -= plots.width;
      plots.left += view.width;
      FollowMouse(view);
      const ImVec2 scale = ImGui::GetIO().DisplayFramebufferScale;
      stage_->Draw({static_cast<int>(scale.x * view.left), 0,
                    static_cast<int>(scale.x * view.width) + 1,
                    static_cast<int>(scale.y * view.height) + 1},
                   session_.sample(), session_.past(), shown_);
      session_.Push(stage_->PullForce());
    }
    DrawPlots(plots, session_.past(), session_.experiment());
    DrawStatus({side, 0, size.x - side, 2 * em}, StatusText());
    if (help_) DrawHelp(view, Actions(), stage_.has_value(), session_.live());
    DrawNotice(view, session_.notice());
    screen_.EndFrame(fmt::format("kinshape: {}: {}", name_, StatusText()));
  }

  void RenewStage() {
    if (scene_version_ == session_.scene_version()) return;
    scene_version_ = session_.scene_version();
    stage_.reset();
    if (const auto& scene = session_.experiment().plant.scene)
      stage_.emplace(*scene, session_.preview().samples(), 16, 16,
                     mjFONTSCALE_100);
  }

  void FollowMouse(const Area& view) {
    const ImGuiIO& io = ImGui::GetIO();
    const double dx = io.MouseDelta.x / view.height;
    const double dy = io.MouseDelta.y / view.height;
    stage_->Pull(dx, -dy);
    if (camera_action_ != mjMOUSE_NONE && (dx != 0 || dy != 0))
      stage_->MoveView(camera_action_, dx, dy);
    if (!ImGui::IsAnyMouseDown()) {
      camera_action_ = mjMOUSE_NONE;
      stage_->Release();
    }
    if (!view.Holds(io.MousePos)) return;
    if (io.MouseWheel != 0)
      stage_->MoveView(mjMOUSE_ZOOM, 0, 0.05 * io.MouseWheel);
    const bool left = ImGui::IsMouseClicked(ImGuiMouseButton_Left);
    const bool right = ImGui::IsMouseClicked(ImGuiMouseButton_Right);
    if (session_.live() && (left || (right && io.KeyCtrl)) &&
        stage_->Grab((io.MousePos.x - view.left) / view.width,
                     1 - (io.MousePos.y - view.top) / view.height))
      return;
    if (left)
      camera_action_ = io.KeyShift ? mjMOUSE_ROTATE_H : mjMOUSE_ROTATE_V;
    if (right) camera_action_ = io.KeyShift ? mjMOUSE_MOVE_H : mjMOUSE_MOVE_V;
    if (ImGui::IsMouseClicked(ImGuiMouseButton_Middle))
      camera_action_ = mjMOUSE_ZOOM;
  }

  Session& session_;
  std::string name_;
  Screen screen_;
  ControlPanel controls_;
  std::optional<Stage> stage_;  // Absent if the system has no scene.
  int scene_version_ = -1;
  Extras shown_;
  bool paused_ = false;
  bool help_ = false;
  double speed_ = 1;
  mjtMouse camera_action_ = mjMOUSE_NONE;
};

}  // namespace

void ShowWindow(Session& session, const std::string& name) {
  Window(session, name).Run();
}

}  // namespace kinshape::viewer
