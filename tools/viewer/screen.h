// A window with OpenGL and Dear ImGui, and what the user does in it.
#pragma once

#include <deque>
#include <functional>
#include <string>

#include <GLFW/glfw3.h>

#include "viewer/canvas.h"

namespace kinshape::viewer {

class Screen {
 public:
  // Throws InputError if there is no display.
  Screen();
  Screen(const Screen&) = delete;
  Screen& operator=(const Screen&) = delete;
  ~Screen();

  bool open() const { return glfwWindowShouldClose(window_) == GLFW_FALSE; }
  void Close() { glfwSetWindowShouldClose(window_, GLFW_TRUE); }

  // Waits until a frame is due and begins it. Returns the GLFW key that was
  // pressed outside a text field, or 0.
  int BeginFrame();
  void EndFrame(const std::string& title);

 private:
  // An event with `last` set is the last one handled in its frame, so a click
  // or key press shorter than a slow frame is still seen.
  struct Event {
    std::function<void(Screen&)> apply;
    bool last = false;
  };

  static void Queue(GLFWwindow* window, Event event);
  void Listen();

  GLFWwindow* window_ = nullptr;
  std::deque<Event> events_;
  double frame_time_ = 0;
  int key_ = 0;
  ImVec2 cursor_{-1, -1};
  int button_ = -1;  // The mouse button that is down, or -1.
};

}  // namespace kinshape::viewer
