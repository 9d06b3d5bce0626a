#include "viewer/window.h"

#include <algorithm>
#include <optional>
#include <utility>

#include <GLFW/glfw3.h>
#include <fmt/format.h>

#include "kinshape/support/interrupt.h"
#include "viewer/panels.h"
#include "viewer/stage.h"

namespace kinshape::viewer {
namespace {

struct Glfw {
  Glfw() {
    if (glfwInit() == GLFW_TRUE) {
      glfwWindowHint(GLFW_SAMPLES, 4);
      window = glfwCreateWindow(1200, 720, "kinshape", nullptr, nullptr);
    }
    if (window != nullptr) return;
    const char* reason = nullptr;
    glfwGetError(&reason);
    throw InputError(
        fmt::format("there is no display to open a window on ({}); `kinshape "
                    "render FILE --out video.mp4` needs none",
                    reason != nullptr ? reason : "no reason given"));
  }
  Glfw(const Glfw&) = delete;
  Glfw& operator=(const Glfw&) = delete;
  ~Glfw() { glfwTerminate(); }

  GLFWwindow* window = nullptr;
};

class Window {
 public:
  Window(Session& session, std::string name)
      : session_(session), name_(std::move(name)) {
    GLFWwindow* window = glfw_.window;
    glfwMakeContextCurrent(window);
    glfwSwapInterval(1);
    glfwSetWindowUserPointer(window, this);
    // Events are queued, so that no exception has to cross GLFW.
    glfwSetKeyCallback(
        window, [](GLFWwindow* from, int key, int, int action, int) {
          if (action == GLFW_PRESS ||
              (action == GLFW_REPEAT && key == GLFW_KEY_RIGHT))
            Of(from).Queue([key](Window& self) { self.OnKey(key); });
        });
    glfwSetMouseButtonCallback(
        window, [](GLFWwindow* from, int button, int action, int modifiers) {
          Of(from).Queue([=](Window& self) {
            self.OnButton(action == GLFW_PRESS ? button : -1, modifiers);
          });
        });
    glfwSetCursorPosCallback(window, [](GLFWwindow* from, double x, double y) {
      Of(from).Queue([=](Window& self) { self.OnMove(x, y); });
    });
    glfwSetScrollCallback(window, [](GLFWwindow* from, double, double turn) {
      Of(from).Queue([=](Window& self) {
        self.stage_->MoveView(mjMOUSE_ZOOM, 0, 0.05 * turn);
      });
    });
  }

  void Run() {
    constexpr double kFramePeriod = 1.0 / 60;
    session_.Advance(0);
    Draw();
    double last = glfwGetTime();
    while (glfwWindowShouldClose(glfw_.window) == GLFW_FALSE &&
           !Interrupted()) {
      glfwWaitEventsTimeout(
          std::max(1e-4, last + kFramePeriod - glfwGetTime()));
      for (const auto& event : std::exchange(events_, {})) event(*this);
      ApplySlider();
      const double elapsed = std::min(glfwGetTime() - last, 0.5);
      last = glfwGetTime();
      session_.Push(stage_->PullForce());
      session_.Advance(
          paused_ || (slider_ >= 0 && !session_.live()) ? 0 : speed_ * elapsed);
      Draw();
    }
  }

 private:
  static Window& Of(GLFWwindow* window) {
    return *static_cast<Window*>(glfwGetWindowUserPointer(window));
  }
  void Queue(std::function<void(Window&)> event) {
    events_.push_back(std::move(event));
  }

  void Draw() {
    int width = 0;
    int height = 0;
    float scale = 1;
    glfwGetFramebufferSize(glfw_.window, &width, &height);
    glfwGetWindowContentScale(glfw_.window, &scale, nullptr);
    if (!stage_ || scene_version_ != session_.scene_version()) {
      scene_version_ = session_.scene_version();
      slider_ = -1;
      stage_.emplace(RequireScene(session_.experiment()),
                     session_.preview().samples(), 16, 16,
                     scale > 1.4 ? mjFONTSCALE_200 : mjFONTSCALE_100);
    }
    const mjrContext* context = stage_->context();
    const int side = std::min(width / 2, 24 * context->charHeight);
    const std::vector<Slider> sliders = session_.Sliders();
    view_ = {0, 0, width - side, height};
    column_ = {{width - side, 0, side, height},
               std::min(context->charHeight * 7 / 4,
                        height / 2 / static_cast<int>(sliders.size()))};

    const Sample sample = session_.sample();
    stage_->Draw(view_, sample, session_.past());
    mjr_rectangle(column_.area, 0.13F, 0.13F, 0.13F, 1);
    column_.Draw(sliders, context);
    plots_.Draw(
        {width - side, 0, side,
         height - static_cast<int>(sliders.size()) * column_.row_height - 4},
        session_.past(), session_.experiment(), context);
    std::string status =
        fmt::format("t = {:.3f} s, speed {:g}", sample.time, speed_);
    if (paused_) status += ", paused";
    if (stage_->holding()) status += ", pushing";
    if (!session_.state().empty()) status += ", " + session_.state();
    mjr_overlay(mjFONT_NORMAL, mjGRID_TOPLEFT, view_,
                (status + "\nH for help").c_str(), nullptr, context);
    if (help_) DrawHelp(view_, session_.live(), context);
    DrawNotice(view_, session_.notice(), context);
    glfwSetWindowTitle(glfw_.window,
                       fmt::format("kinshape: {}: {}", name_, status).c_str());
    glfwSwapBuffers(glfw_.window);
  }

  void OnKey(int key) {
    switch (key) {
      case GLFW_KEY_SPACE:
        paused_ = !paused_;
        break;
      case GLFW_KEY_RIGHT:
        paused_ = true;
        session_.StepOnce();
        break;
      case GLFW_KEY_R:
      case GLFW_KEY_BACKSPACE:
        session_.Reset();
        break;
      case GLFW_KEY_MINUS:
      case GLFW_KEY_KP_SUBTRACT:
        speed_ = std::max(speed_ / 2, 1.0 / 64);
        break;
      case GLFW_KEY_EQUAL:
      case GLFW_KEY_KP_ADD:
        speed_ = std::min(speed_ * 2, 16.0);
        break;
      case GLFW_KEY_C:
        session_.ToggleController();
        break;
      case GLFW_KEY_S:
        session_.Save();
        break;
      case GLFW_KEY_F:
        stage_->ResetView();
        break;
      case GLFW_KEY_G:
        stage_->ToggleGhost();
        break;
      case GLFW_KEY_T:
        stage_->ToggleTrail();
        break;
      case GLFW_KEY_H:
      case GLFW_KEY_F1:
        help_ = !help_;
        break;
      case GLFW_KEY_Q:
      case GLFW_KEY_ESCAPE:
        glfwSetWindowShouldClose(glfw_.window, GLFW_TRUE);
        break;
      default:
        break;
    }
  }

  // `button` is -1 on release.
  void OnButton(int button, int modifiers) {
    ApplySlider();
    slider_ = -1;
    camera_action_ = mjMOUSE_NONE;
    stage_->Release();
    if (button < 0) return;
    if (x_ >= view_.width) {
      slider_ =
          column_.Hit(static_cast<int>(session_.Sliders().size()), x_, y_);
      slider_moved_ = true;
      return;
    }
    const bool may_push =
        session_.live() && (button == GLFW_MOUSE_BUTTON_LEFT ||
                            (modifiers & GLFW_MOD_CONTROL) != 0);
    if (may_push && stage_->Grab(x_ / view_.width, y_ / view_.height)) return;
    const bool shift = (modifiers & GLFW_MOD_SHIFT) != 0;
    camera_action_ = mjMOUSE_ZOOM;
    if (button == GLFW_MOUSE_BUTTON_LEFT)
      camera_action_ = shift ? mjMOUSE_ROTATE_H : mjMOUSE_ROTATE_V;
    if (button == GLFW_MOUSE_BUTTON_RIGHT)
      camera_action_ = shift ? mjMOUSE_MOVE_H : mjMOUSE_MOVE_V;
  }

  void OnMove(double x, double y) {
    int height = 1;
    glfwGetWindowSize(glfw_.window, nullptr, &height);
    const double pixels =
        static_cast<double>(view_.height) / std::max(height, 1);
    const double dx = (x * pixels - x_) / view_.height;
    const double dy = ((height - y) * pixels - y_) / view_.height;
    x_ = x * pixels;
    y_ = (height - y) * pixels;
    slider_moved_ = true;
    stage_->Pull(dx, dy);
    if (camera_action_ != mjMOUSE_NONE)
      stage_->MoveView(camera_action_, dx, -dy);
  }

  // At most once a frame, since it may redesign the controller.
  void ApplySlider() {
    if (slider_ < 0 || !std::exchange(slider_moved_, false)) return;
    const Slider slider = session_.Sliders().at(slider_);
    slider.set(column_.ValueAt(slider, x_));
  }

  Session& session_;
  std::string name_;
  Glfw glfw_;
  std::optional<Stage> stage_;
  int scene_version_ = 0;
  Plots plots_;
  mjrRect view_{};
  SliderColumn column_{};
  std::vector<std::function<void(Window&)>> events_;
  bool paused_ = false;
  bool help_ = false;
  double speed_ = 1;
  double x_ = 0;  // The cursor, in pixels from the lower left.
  double y_ = 0;
  mjtMouse camera_action_ = mjMOUSE_NONE;
  int slider_ = -1;
  bool slider_moved_ = false;
};

}  // namespace

void ShowWindow(Session& session, const std::string& name) {
  Window(session, name).Run();
}

}  // namespace kinshape::viewer
