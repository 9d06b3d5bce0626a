#include "viewer/panels.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "drawing/axis.h"
#include "kinshape/support/formula.h"
#include "kinshape/support/text.h"

namespace kinshape::viewer {
namespace {

constexpr ImGuiWindowFlags kFixed =
    ImGuiWindowFlags_NoTitleBar | ImGuiWindowFlags_NoResize |
    ImGuiWindowFlags_NoMove | ImGuiWindowFlags_NoNav;
constexpr ImGuiWindowFlags kFloating =
    kFixed | ImGuiWindowFlags_NoInputs | ImGuiWindowFlags_AlwaysAutoResize;

void BeginPanel(const char* name, const Area& area,
                ImGuiWindowFlags flags = 0) {
  ImGui::SetNextWindowPos({area.left, area.top});
  ImGui::SetNextWindowSize({area.width, area.height});
  ImGui::Begin(name, nullptr,
               kFixed | ImGuiWindowFlags_NoBringToFrontOnFocus | flags);
}

// Begins a floating box in the upper or lower left corner of `area`.
void BeginCard(const char* name, const Area& area, bool at_bottom,
               ImU32 color) {
  const float margin = ImGui::GetFontSize();
  ImGui::SetNextWindowPos(
      {area.left + margin,
       at_bottom ? area.top + area.height - margin : area.top + margin},
      ImGuiCond_Always, {0, at_bottom ? 1.0F : 0});
  ImGui::PushStyleColor(ImGuiCol_WindowBg, color);
  ImGui::PushStyleVar(ImGuiStyleVar_WindowRounding, margin / 3);
  ImGui::PushStyleVar(ImGuiStyleVar_WindowBorderSize, 1);
  ImGui::Begin(name, nullptr, kFloating);
  ImGui::PopStyleVar(2);
  ImGui::PopStyleColor();
}

void DrawActions(const std::vector<Action>& row) {
  const auto count = static_cast<float>(row.size());
  const float width = (ImGui::GetContentRegionAvail().x -
                       (count - 1) * ImGui::GetStyle().ItemSpacing.x) /
                      count;
  for (const Action& action : row) {
    if (&action != row.data()) ImGui::SameLine();
    bool checked = action.checked.value_or(false);
    if (action.checked ? ImGui::Checkbox(action.label.c_str(), &checked)
                       : ImGui::Button(action.label.c_str(), {width, 0}))
      action.run();
    if (ImGui::IsItemHovered())
      ImGui::SetTooltip("%s: %s", action.key_names.c_str(),
                        action.meaning.c_str());
  }
}

}  // namespace

void ControlPanel::Draw(const Area& area, const ActionRows& actions,
                        Session& session) {
  BeginPanel("controls", area);
  for (const std::vector<Action>& row : actions) DrawActions(row);
  ImGui::Spacing();
  ImGui::BeginChild("sliders");
  const std::vector<Slider> sliders = session.Sliders();
  if (!ImGui::IsAnyItemActive() && !ImGui::IsMouseReleased(0)) dragged_.reset();
  bool open = true;
  for (std::size_t i = 0; i < sliders.size(); ++i) {
    if (i == 0 || sliders[i].group != sliders[i - 1].group)
      open = ImGui::CollapsingHeader(sliders[i].group.c_str(),
                                     ImGuiTreeNodeFlags_DefaultOpen);
    ImGui::PushID(static_cast<int>(i));
    if (open) DrawSlider(i, sliders[i], session);
    ImGui::PopID();
  }
  ImGui::EndChild();
  ImGui::End();
}

void ControlPanel::DrawSlider(std::size_t index, const Slider& slider,
                              Session& session) {
  const float em = ImGui::GetFontSize();
  const float width = ImGui::GetContentRegionAvail().x;
  Slider shown = slider;
  if (dragged_ && dragged_->first == index) shown.value = dragged_->second;
  ImGui::AlignTextToFramePadding();
  ImGui::TextUnformatted(WithUnit(slider.name, slider.unit).c_str());
  ImGui::SameLine(width - 5.5F * em);
  DrawField(index, shown, session);

  const std::string lower = ShortNumber(slider.range.lower, 5);
  ImGui::SetCursorPosX(
      std::max(0.0F, 3.3F * em - ImGui::CalcTextSize(lower.c_str()).x));
  ImGui::TextDisabled("%s", lower.c_str());
  ImGui::SameLine();
  ImGui::SetNextItemWidth(-3.8F * em);
  ImGui::PushStyleVar(ImGuiStyleVar_FramePadding, {0, 0});
  // The logarithm is taken here, since Dear ImGui's logarithmic slider cannot
  // go below the digits that it shows.
  const auto to_track = [&](double value) {
    return slider.logarithmic ? std::copysign(1, slider.range.lower) *
                                    std::log(std::abs(value))
                              : value;
  };
  const Interval track{to_track(slider.range.lower),
                       to_track(slider.range.upper)};
  double knob = to_track(shown.value);
  const bool moved = ImGui::SliderScalar(
      "##slider", ImGuiDataType_Double, &knob, &track.lower, &track.upper, "",
      ImGuiSliderFlags_NoInput | ImGuiSliderFlags_NoRoundToFormat);
  const bool let_go = ImGui::IsItemDeactivated();
  ImGui::PopStyleVar();
  ImGui::SameLine();
  ImGui::TextDisabled("%s", ShortNumber(slider.range.upper, 5).c_str());

  // If redesigning is slow, the value is applied only on release.
  const bool at_once =
      change_seconds_ < 0.2 &&
      !(session.live() && session.experiment().scenario.swing_up);
  if (moved) {
    const double sign = std::copysign(1, slider.range.lower);
    const double value =
        slider.logarithmic ? sign * std::exp(sign * knob) : knob;
    const double step = RoundStep(
        (slider.logarithmic ? std::abs(value) : track.upper - track.lower) /
        200);
    dragged_ = {index, RoundToDigits(step * std::round(value / step), 12)};
  }
  if (dragged_ && dragged_->second != slider.value &&
      ((moved && at_once) || let_go))
    SetValue(index, dragged_->second, session);
}

void ControlPanel::DrawField(std::size_t index, const Slider& slider,
                             Session& session) {
  // Rounding error from solving for the equilibrium is shown as 0.
  const bool zero = std::abs(slider.value) <
                    1e-12 * (slider.range.upper - slider.range.lower);
  const std::string shown = ShortNumber(zero ? 0 : slider.value, 5);
  std::array<char, 256> text{};
  shown.copy(text.data(), text.size() - 1);
  ImGui::SetNextItemWidth(-1);
  if (ImGui::InputText("##field", text.data(), text.size(),
                       ImGuiInputTextFlags_AutoSelectAll))
    typed_ = text.data();
  if (!ImGui::IsItemDeactivatedAfterEdit() || typed_ == shown) return;
  try {
    const double value =
        Formula(typed_, 0, session.experiment().scenario.constants)
            .Value(nullptr);
    if (!std::isfinite(value))
      throw InputError("what was typed has no finite value");
    SetValue(index, value, session);
  } catch (const InputError& error) {
    session.Notify(
        {fmt::format("{} stays as it is: {}", slider.name, error.what()),
         true});
  }
}

void ControlPanel::SetValue(std::size_t index, double value, Session& session) {
  const double start = glfwGetTime();
  session.SetValue(index, value);
  change_seconds_ = glfwGetTime() - start;
}

void DrawStatus(const Area& area, const std::string& status) {
  BeginPanel("status", area,
             ImGuiWindowFlags_NoInputs | ImGuiWindowFlags_NoScrollbar);
  ImGui::TextUnformatted(status.c_str());
  ImGui::End();
}

void DrawHelp(const Area& area, const ActionRows& actions, bool scene,
              bool live) {
  BeginCard("help", area, false, IM_COL32_WHITE);
  const auto line = [](const std::string& what, const std::string& meaning) {
    ImGui::TextUnformatted(what.c_str());
    ImGui::SameLine(10 * ImGui::GetFontSize());
    ImGui::TextUnformatted(meaning.c_str());
  };
  if (scene && live) line("Drag a body", "push it");
  if (scene) line("Left drag", "turn the view");
  if (scene) line("Right drag, wheel", "pan, zoom");
  line("Type, then Enter", "set a number, such as pi/6");
  for (const std::vector<Action>& row : actions) {
    for (const Action& action : row) line(action.key_names, action.meaning);
  }
  ImGui::End();
}

void DrawNotice(const Area& area, const Notice& notice) {
  if (notice.text.empty()) return;
  BeginCard(
      "notice", area, true,
      notice.alarm ? IM_COL32(170, 20, 30, 255) : IM_COL32(45, 50, 60, 255));
  ImGui::PushTextWrapPos(area.width - 3 * ImGui::GetFontSize());
  ImGui::TextColored({1, 1, 1, 1}, "%s", notice.text.c_str());
  ImGui::PopTextWrapPos();
  ImGui::End();
}

}  // namespace kinshape::viewer
