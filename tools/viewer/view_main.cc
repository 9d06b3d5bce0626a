// `kinshape view` becomes this program.
#include <algorithm>
#include <optional>
#include <utility>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "cli/common.h"
#include "kinshape/support/interrupt.h"
#include "viewer/panels.h"
#include "viewer/plots.h"
#include "viewer/replay.h"
#include "viewer/scene_view.h"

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
    ActionRows rows(4);
    const auto add = [&](int row, const char* label, std::vector<int> keys,
                         const char* key_names, const char* meaning,
                         std::function<void()> run) -> Action& {
      return rows[row].emplace_back(
          Action{label, std::move(keys), key_names, meaning, std::move(run)});
    };
    add(0, paused_ ? "Run" : "Pause", {GLFW_KEY_SPACE}, "Space", "pause, go on",
        [this] { paused_ = !paused_; });
    add(0, "Step", {GLFW_KEY_RIGHT}, "Right arrow", "take one step", [this] {
      paused_ = true;
      session_.StepOnce();
    });
    add(0, "Reset", {GLFW_KEY_R, GLFW_KEY_BACKSPACE}, "R, Backspace",
        "start again", [this] { session_.Reset(); });
    add(1, "Slower", {GLFW_KEY_MINUS, GLFW_KEY_KP_SUBTRACT}, "-",
        "halve the speed", [this] { speed_ = std::max(speed_ / 2, 1.0 / 64); });
    add(1, "Faster", {GLFW_KEY_EQUAL, GLFW_KEY_KP_ADD}, "=", "double the speed",
        [this] { speed_ = std::min(speed_ * 2, 16.0); });
    if (session_.live()) {
      add(2, "Save", {GLFW_KEY_S}, "S", "save as a scenario",
          [this] { session_.Save(); });
      add(3, "Controller", {GLFW_KEY_C}, "C", "controller on, off", [this] {
        session_.ToggleController();
      }).checked = session_.controller_on();
    }
    add(2, "Vd", {GLFW_KEY_V}, "V", "show the contours and the phase portrait",
        [this] { plots_.with_planes = !plots_.with_planes; });
    if (scene_) {
      add(2, "Inputs", {GLFW_KEY_I}, "I", "show the inputs as arrows",
          [this] { shown_.inputs = !shown_.inputs; });
      add(1, "Frame", {GLFW_KEY_F}, "F", "frame the motion",
          [this] { scene_->ResetView(); });
      add(3, "Ghost", {GLFW_KEY_G}, "G", "show the target", [this] {
        shown_.ghost = !shown_.ghost;
      }).checked = shown_.ghost;
      add(3, "Trail", {GLFW_KEY_T}, "T", "show the path", [this] {
        shown_.trail = !shown_.trail;
      }).checked = shown_.trail;
    }
    add(2, "Help", {GLFW_KEY_H, GLFW_KEY_F1}, "H, F1", "show or hide this help",
        [this] { help_ = !help_; });
    add(2, "Quit", {GLFW_KEY_Q, GLFW_KEY_ESCAPE}, "Q, Esc", "quit",
        [this] { screen_.Close(); });
    return rows;
  }

  std::string StatusText() const {
    std::string status =
        fmt::format("t = {:.3f} s, speed {:g}", session_.sample().time, speed_);
    if (paused_) status += ", paused";
    if (scene_ && scene_->holding()) status += ", pushing";
    if (!session_.state().empty()) status += ", " + session_.state();
    if (const std::string law = LawCaption(session_.experiment().scenario);
        !law.empty())
      status += ", under " + law;
    return status;
  }

  void Draw() {
    const ImVec2 size = ImGui::GetIO().DisplaySize;
    const float em = std::round(ImGui::GetFontSize());
    const float side = std::floor(std::min(20 * em, size.x / 3));
    controls_.Draw({0, 0, side, size.y}, Actions(), session_);
    RenewSceneView();

    const Area all{side, 2 * em, size.x - side,
                   std::max(1.0F, size.y - 2 * em)};
    plots_.keeps_contours = controls_.dragging();
    const Area left =
        plots_.Draw(all, session_.experiment(), session_.past(),
                    session_.preview().samples(), scene_.has_value());
    if (scene_) {
      FollowMouse(left);
      const ImVec2 scale = ImGui::GetIO().DisplayFramebufferScale;
      scene_->Draw({static_cast<int>(scale.x * left.left),
                    static_cast<int>(scale.y * (all.height - left.height)),
                    static_cast<int>(scale.x * left.width) + 1,
                    static_cast<int>(scale.y * left.height) + 1},
                   session_.sample(), session_.past(), shown_);
      session_.Push(scene_->PullForce());
    }
    const Area& view = scene_ ? left : all;
    DrawStatus({side, 0, size.x - side, 2 * em}, StatusText());
    if (help_) DrawHelp(view, Actions(), scene_.has_value(), session_.live());
    DrawNotice(view, session_.notice());
    screen_.EndFrame(fmt::format("kinshape: {}: {}", name_, StatusText()));
  }

  void RenewSceneView() {
    if (scene_version_ == session_.scene_version()) return;
    scene_version_ = session_.scene_version();
    scene_.reset();
    try {
      std::optional<Figure> figure = Figure::Of(session_.experiment());
      if (!figure) return;
      for (const std::string& warning : figure->warnings())
        session_.Notify({warning});
      scene_.emplace(std::move(*figure), session_.preview().samples(), 16, 16,
                     mjFONTSCALE_100);
    } catch (const InputError& error) {
      session_.Notify({error.what(), true});
    }
  }

  void FollowMouse(const Area& view) {
    const ImGuiIO& io = ImGui::GetIO();
    const double dx = io.MouseDelta.x / view.height;
    const double dy = io.MouseDelta.y / view.height;
    scene_->Pull(dx, -dy);
    if (camera_action_ != mjMOUSE_NONE && (dx != 0 || dy != 0))
      scene_->MoveView(camera_action_, dx, dy);
    if (!ImGui::IsAnyMouseDown()) {
      camera_action_ = mjMOUSE_NONE;
      scene_->Release();
    }
    if (!view.Holds(io.MousePos)) return;
    if (io.MouseWheel != 0)
      scene_->MoveView(mjMOUSE_ZOOM, 0, 0.05 * io.MouseWheel);
    const bool left = ImGui::IsMouseClicked(ImGuiMouseButton_Left);
    const bool right = ImGui::IsMouseClicked(ImGuiMouseButton_Right);
    if (session_.live() && (left || (right && io.KeyCtrl)) &&
        scene_->Grab((io.MousePos.x - view.left) / view.width,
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
  Plots plots_;
  std::optional<SceneView> scene_;  // Absent if there is nothing to draw.
  int scene_version_ = -1;
  Overlays shown_;
  bool paused_ = false;
  bool help_ = false;
  double speed_ = 1;
  mjtMouse camera_action_ = mjMOUSE_NONE;
};

int View(const cli::Options& options, Workbench& workbench) {
  const auto session = IsReplay(options) ? MakeReplaySession(options, workbench)
                                         : MakeLiveSession(options, workbench);
  // A faulty drawing is refused before the window opens.
  Figure::Of(session->experiment());
  CatchInterrupts();
  Window(*session, cli::RunName(options)).Run();
  const int status = session->Close();
  if (options.json) {
    const Sample last = session->sample();
    cli::PrintJson({{"time", last.time},
                    {"q", std::vector<double>(last.q.begin(), last.q.end())}});
  }
  return status;
}

}  // namespace
}  // namespace kinshape::viewer

int main(int argc, char** argv) {
  return kinshape::cli::Main(argc, argv, kinshape::viewer::View);
}
