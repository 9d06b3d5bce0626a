#include "viewer/studio.h"

#include <backends/imgui_impl_opengl2.h>

#include <fmt/format.h>

#include "kinshape/support/files.h"
#include "kinshape/support/text.h"

namespace kinshape::viewer {

Studio::Studio(const cli::Options& options, const Experiment& experiment,
               std::optional<Figure> figure, const History& history, double end)
    : experiment_(experiment),
      history_(history),
      motion_(history.Until(end)),
      whole_{0, 0, options.width, options.height},
      surface_(std::size_t{4} * options.width * options.height),
      context_(OSMesaCreateContextExt(OSMESA_RGBA, 24, 8, 8, nullptr),
               OSMesaDestroyContext),
      frame_(std::size_t{3} * options.width * options.height) {
  if (!context_ ||
      OSMesaMakeCurrent(context_.get(), surface_.data(), GL_UNSIGNED_BYTE,
                        options.width, options.height) == 0)
    throw OutputError(
        "OSMesa gave no OpenGL context; check that libosmesa6 is installed");
  if (figure) {
    scene_.emplace(std::move(*figure), motion_, options.width, options.height,
                   options.height > 800 ? mjFONTSCALE_200 : mjFONTSCALE_100);
    mjr_setBuffer(mjFB_OFFSCREEN, scene_->context());
  }
  if (!options.plots) return;
  // The plots are laid out as in a window of about this many lines of pixels.
  constexpr float kWindowHeight = 680;
  OpenCanvas(
      std::max(static_cast<float>(options.height) / kWindowHeight, 0.6F));
  ImGui::GetIO().DisplaySize = {static_cast<float>(options.width),
                                static_cast<float>(options.height)};
  plots_.emplace();
}

Studio::~Studio() {
  if (plots_) CloseCanvas();
}

const std::vector<unsigned char>& Studio::Frame(double time) {
  const std::span<const Sample> past = history_.Until(time);
  mjrRect viewport = whole_;
  if (plots_) {
    ImGui_ImplOpenGL2_NewFrame();
    ImGui::NewFrame();
    const ImVec2 size = ImGui::GetIO().DisplaySize;
    const Area left = plots_->Draw({0, 0, size.x, size.y}, experiment_, past,
                                   motion_, scene_.has_value());
    viewport = {0, static_cast<int>(size.y - left.height),
                static_cast<int>(left.width), static_cast<int>(left.height)};
  }
  if (scene_) {
    scene_->Draw(viewport, history_.At(time), past);
    for (const auto& [corner, text] :
         {std::pair{mjGRID_BOTTOMLEFT, Trim(fmt::format("t = {:.2f} s  {}",
                                                        time, ModeText(past)))},
          {mjGRID_TOPLEFT, LawCaption(experiment_.scenario)}}) {
      if (!text.empty())
        mjr_overlay(mjFONT_NORMAL, corner, viewport, text.c_str(), nullptr,
                    scene_->context());
    }
  }
  if (plots_) PaintCanvas();
  if (scene_) {
    mjr_readPixels(frame_.data(), nullptr, whole_, scene_->context());
  } else {
    glPixelStorei(GL_PACK_ALIGNMENT, 1);
    glReadPixels(0, 0, whole_.width, whole_.height, GL_RGB, GL_UNSIGNED_BYTE,
                 frame_.data());
  }
  return frame_;
}

}  // namespace kinshape::viewer
