#include "viewer/canvas.h"

#include <backends/imgui_impl_opengl2.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <filesystem>

#include <GL/gl.h>

namespace kinshape::viewer {
namespace {

constexpr ImU32 kInk = IM_COL32(30, 30, 30, 255);

// Dear ImGui's lists hold too few vertices for contours or a long noisy path,
// so it calls back to have OpenGL draw these.
struct Segments {
  std::vector<ImVec2> ends;
  ImU32 color;
  float width;
};
std::deque<Segments> pending;

void DrawSegments(const ImDrawList* /*list*/, const ImDrawCmd* command) {
  const auto& [ends, color, width] =
      *static_cast<Segments*>(command->UserCallbackData);
  const float scale = ImGui::GetIO().DisplayFramebufferScale.x;
  const auto pixels = [&](float length) {
    return static_cast<int>(scale * length);
  };
  const ImVec4& clip = command->ClipRect;
  const ImVec4 rgba = ImGui::ColorConvertU32ToFloat4(color);
  glPushAttrib(GL_ENABLE_BIT | GL_LINE_BIT);
  glDisable(GL_TEXTURE_2D);
  glEnable(GL_LINE_SMOOTH);
  glScissor(pixels(clip.x), pixels(ImGui::GetIO().DisplaySize.y - clip.w),
            pixels(clip.z - clip.x), pixels(clip.w - clip.y));
  glLineWidth(scale * width);
  glColor4f(rgba.x, rgba.y, rgba.z, rgba.w);
  glBegin(GL_LINES);
  for (const ImVec2& end : ends) glVertex2f(end.x, end.y);
  glEnd();
  glPopAttrib();
}

}  // namespace

// The theme is light, so that it reads well on a projector.
void OpenCanvas(float scale) {
  ImGui::CreateContext();
  ImGui::GetIO().IniFilename = nullptr;
  ImGui::StyleColorsLight();
  ImGuiStyle& style = ImGui::GetStyle();
  style.WindowBorderSize = 0;
  style.FrameBorderSize = 1;
  style.FrameRounding = style.GrabRounding = 3;
  style.FramePadding = {6, 3};
  style.ItemSpacing = {6, 4};
  style.WindowPadding = {10, 8};
  style.Colors[ImGuiCol_WindowBg] = {0.96F, 0.96F, 0.97F, 1};
  style.Colors[ImGuiCol_TextDisabled] = {0.35F, 0.35F, 0.38F, 1};
  style.ScaleAllSizes(scale);
  ImFontAtlas& fonts = *ImGui::GetIO().Fonts;
  constexpr const char* kFont =
      "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf";
  // The Unicode ranges of Latin, Greek and Cyrillic.
  static constexpr ImWchar kLetters[] = {0x20, 0x17f, 0x370, 0x4ff, 0};
  if (std::filesystem::exists(kFont)) {
    fonts.AddFontFromFileTTF(kFont, 15 * scale, nullptr, kLetters);
  } else {
    ImFontConfig font;
    font.SizePixels = 13 * scale;
    fonts.AddFontDefault(&font);
  }
  ImGui_ImplOpenGL2_Init();
}

void PaintCanvas() {
  ImGui::Render();
  ImGui_ImplOpenGL2_RenderDrawData(ImGui::GetDrawData());
  pending.clear();
}

void CloseCanvas() {
  ImGui_ImplOpenGL2_Shutdown();
  ImGui::DestroyContext();
}

ImU32 Opaque(std::uint32_t rgb) {
  return IM_COL32(rgb >> 16, (rgb >> 8) & 255, rgb & 255, 255);
}

Axes::Axes(const Area& area, const std::string& title,
           const std::vector<Entry>& legend) {
  const float left = area.left + 3.8F * em_;
  ImVec2 at{left, area.top};
  canvas_.AddText(at, kInk, title.c_str());
  at.x += ImGui::CalcTextSize(title.c_str()).x + em_;
  for (const auto& [name, color] : legend) {
    if (name.empty()) continue;
    const float width = ImGui::CalcTextSize(name.c_str()).x + 1.3F * em_;
    if (at.x + width > area.left + area.width) at = {left, at.y + em_};
    canvas_.AddLine({at.x, at.y + em_ / 2}, {at.x + em_, at.y + em_ / 2}, color,
                    em_ / 5);
    canvas_.AddText({at.x + 1.3F * em_, at.y}, kInk, name.c_str());
    at.x += width + 0.8F * em_;
  }
  from_ = {left, at.y + 1.5F * em_};
  to_ = {area.left + area.width - em_, area.top + area.height - 1.7F * em_};
}

bool Axes::has_room() const {
  return to_.x - from_.x >= em_ && to_.y - from_.y >= em_;
}

double Axes::rows() const {
  return std::clamp((to_.y - from_.y) / (2.2 * em_), 2.0, 6.0);
}

void Axes::DrawGrid(const std::array<Interval, 2>& ranges,
                    const std::string& label) {
  ranges_ = ranges;
  // `anchor` is the share of the text's width and height that lies before `at`.
  const auto write = [&](const std::string& text, ImVec2 at, ImVec2 anchor) {
    const ImVec2 size = ImGui::CalcTextSize(text.c_str());
    canvas_.AddText({at.x - anchor.x * size.x, at.y - anchor.y * size.y}, kInk,
                    text.c_str());
  };
  const auto rule = [](double value) {
    return value == 0 ? IM_COL32(130, 130, 130, 255)
                      : IM_COL32(225, 225, 228, 255);
  };
  const auto ticks = [&](int axis, double count) {
    return RoundTicks(
        {ranges[axis].lower - origin[axis], ranges[axis].upper - origin[axis]},
        count);
  };
  canvas_.AddRectFilled(from_, to_, IM_COL32_WHITE);
  for (const double value :
       ticks(0, std::min((to_.x - from_.x) / (4.0 * em_), 10.0))) {
    const float x = std::round(Place({origin[0] + value, 0}).x);
    canvas_.AddLine({x, from_.y}, {x, to_.y}, rule(value));
    write(ShortNumber(value, 6), {x, to_.y + em_ / 5}, {0.5F, 0});
  }
  for (const double value : ticks(1, rows())) {
    const float y = std::round(Place({0, origin[1] + value}).y);
    canvas_.AddLine({from_.x, y}, {to_.x, y}, rule(value));
    write(ShortNumber(value, 6), {from_.x - em_ / 3, y}, {1, 0.5F});
  }
  canvas_.AddRect(from_, {to_.x + 1, to_.y + 1}, IM_COL32(150, 150, 150, 255));
  write(label, {(from_.x + to_.x) / 2, to_.y + 1.3F * em_}, {0.5F, 0});
}

ImVec2 Axes::Place(const Spot& spot) const {
  return {from_.x + (to_.x - from_.x) *
                        static_cast<float>(ShareOf(ranges_[0], spot[0])),
          to_.y + (from_.y - to_.y) *
                      static_cast<float>(ShareOf(ranges_[1], spot[1]))};
}

void Axes::DrawLine(std::span<const Spot> spots, ImU32 color,
                    float width) const {
  constexpr float kFar = 1e6;
  const auto near = [](ImVec2 at) {
    return std::abs(at.x) + std::abs(at.y) < kFar;
  };
  Segments& line = pending.emplace_back(Segments{{}, color, width * em_});
  ImVec2 last{kFar, kFar};
  for (std::size_t i = 0; i < spots.size(); ++i) {
    const ImVec2 next = Place(spots[i]);
    const bool goes_on = i + 1 < spots.size() && near(Place(spots[i + 1]));
    if (goes_on && std::hypot(next.x - last.x, next.y - last.y) < 1) continue;
    if (near(last) && near(next))
      line.ends.insert(line.ends.end(), {last, next});
    last = next;
  }
  canvas_.PushClipRect({from_.x, from_.y - 2}, {to_.x + 1, to_.y + 2});
  canvas_.AddCallback(DrawSegments, &line);
  canvas_.PopClipRect();
}

void Axes::DrawDot(const Spot& spot, ImU32 color) const {
  const ImVec2 at = Place(spot);
  if (!Area{from_.x - 1, from_.y - 1, to_.x - from_.x + 3, to_.y - from_.y + 3}
           .Holds(at))
    return;
  canvas_.AddCircleFilled(at, 0.4F * em_, IM_COL32_WHITE);
  canvas_.AddCircleFilled(at, 0.3F * em_, color);
}

void Axes::DrawBoxes(std::span<const Spot> corners, ImU32 color) const {
  canvas_.PushClipRect(from_, to_);
  for (std::size_t i = 1; i < corners.size(); i += 2)
    canvas_.AddRectFilled(Place(corners[i - 1]), Place(corners[i]), color);
  canvas_.PopClipRect();
}

void Widen(Interval& range, std::span<const Spot> spots, int axis) {
  for (const Spot& spot : spots) {
    if (std::abs(spot[axis]) < 1e30)
      range = {std::min(range.lower, spot[axis]),
               std::max(range.upper, spot[axis])};
  }
}

Interval RoundRange(Interval seen, double ticks) {
  seen = {std::min(seen.lower, 0.0), std::max(seen.upper, 0.0)};
  // Anything smaller is the rounding error of a machine at rest.
  if (seen.upper - seen.lower < 1e-12)
    seen = {seen.lower < 0 ? -1e-12 : 0, 1e-12};
  const double step = RoundStep((seen.upper - seen.lower) / ticks);
  return {step * std::floor(seen.lower / step + 0.05),
          step * std::ceil(seen.upper / step - 0.05)};
}

}  // namespace kinshape::viewer
