#include "viewer/screen.h"

#include <backends/imgui_impl_glfw.h>
#include <backends/imgui_impl_opengl2.h>

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "kinshape/sdk/error.h"

namespace kinshape::viewer {

Screen::Screen() {
  if (glfwInit() == GLFW_TRUE) {
    glfwWindowHint(GLFW_SAMPLES, 4);
    glfwWindowHint(GLFW_SCALE_TO_MONITOR, GLFW_TRUE);
    window_ = glfwCreateWindow(1280, 720, "kinshape", nullptr, nullptr);
  }
  if (window_ == nullptr) {
    const char* reason = nullptr;
    glfwGetError(&reason);
    const std::string message = fmt::format(
        "there is no display to open a window on ({}); `kinshape render FILE "
        "--out video.mp4` needs none",
        reason != nullptr ? reason : "no reason given");
    glfwTerminate();
    throw InputError(message);
  }
  glfwMakeContextCurrent(window_);
  glfwSwapInterval(1);
  int width = 1;
  int pixels = 1;
  float scale = 1;
  glfwGetWindowSize(window_, &width, nullptr);
  glfwGetFramebufferSize(window_, &pixels, nullptr);
  glfwGetWindowContentScale(window_, &scale, nullptr);
  OpenCanvas(std::max(
      1.0F, scale * static_cast<float>(width) / static_cast<float>(pixels)));
  ImGui_ImplGlfw_InitForOpenGL(window_, false);
  Listen();
}

Screen::~Screen() {
  ImGui_ImplGlfw_Shutdown();
  CloseCanvas();
  glfwTerminate();
}

void Screen::Queue(GLFWwindow* window, Event event) {
  static_cast<Screen*>(glfwGetWindowUserPointer(window))
      ->events_.push_back(std::move(event));
}

void Screen::Listen() {
  glfwSetWindowUserPointer(window_, this);
  glfwSetKeyCallback(window_, [](GLFWwindow* from, int key, int code,
                                 int action, int modifiers) {
    const bool pressed = action == GLFW_PRESS ||
                         (action == GLFW_REPEAT && key == GLFW_KEY_RIGHT);
    Queue(from, {[=](Screen& self) {
                   ImGui_ImplGlfw_KeyCallback(from, key, code, action,
                                              modifiers);
                   if (pressed) self.key_ = key;
                 },
                 action != GLFW_REPEAT});
  });
  glfwSetCharCallback(window_, [](GLFWwindow* from, unsigned letter) {
    Queue(from, {[=](Screen&) { ImGui_ImplGlfw_CharCallback(from, letter); }});
  });
  glfwSetScrollCallback(window_, [](GLFWwindow* from, double x, double y) {
    Queue(from, {[=](Screen&) { ImGui_ImplGlfw_ScrollCallback(from, x, y); }});
  });
  glfwSetCursorPosCallback(window_, [](GLFWwindow* from, double x, double y) {
    Queue(from, {[=](Screen& self) {
            self.cursor_ = {static_cast<float>(x), static_cast<float>(y)};
          }});
  });
  glfwSetMouseButtonCallback(
      window_, [](GLFWwindow* from, int button, int action, int) {
        Queue(from, {[=](Screen& self) {
                       self.button_ = action == GLFW_PRESS ? button : -1;
                     },
                     true});
      });
}

int Screen::BeginFrame() {
  constexpr double kFramePeriod = 1.0 / 60;
  glfwWaitEventsTimeout(std::max(
      1e-4, events_.empty() ? frame_time_ + kFramePeriod - glfwGetTime() : 0));
  frame_time_ = glfwGetTime();
  for (bool more = true; more && !events_.empty(); events_.pop_front()) {
    events_.front().apply(*this);
    more = !events_.front().last;
  }
  ImGui_ImplOpenGL2_NewFrame();
  ImGui_ImplGlfw_NewFrame();
  // Dear ImGui gets the queued mouse state, since the live one is ahead of it.
  ImGuiIO& io = ImGui::GetIO();
  io.MousePos = cursor_;
  for (int button = 0; button < ImGuiMouseButton_COUNT; ++button)
    io.MouseDown[button] = button == button_;
  ImGui::NewFrame();
  const int key = std::exchange(key_, 0);
  return io.WantTextInput ? 0 : key;
}

void Screen::EndFrame(const std::string& title) {
  PaintCanvas();
  glfwSetWindowTitle(window_, title.c_str());
  glfwSwapBuffers(window_);
}

}  // namespace kinshape::viewer
