#include "viewer/panels.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/experiment/families/family.h"
#include "kinshape/support/text.h"

namespace kinshape::viewer {
namespace {

void StartFigure(mjvFigure& figure, const std::string& title, double from,
                 double to) {
  mjv_defaultFigure(&figure);
  mju_strncpy(figure.title, title.c_str(), sizeof figure.title);
  mju_strncpy(figure.xformat, "%.0f", sizeof figure.xformat);
  mju_strncpy(figure.yformat, "%.3g", sizeof figure.yformat);
  mju_strncpy(figure.minwidth, "-0.0000", sizeof figure.minwidth);
  std::fill_n(figure.figurergba, 3, 0.13F);
  std::fill_n(figure.gridrgb, 3, 0.25F);
  figure.gridsize[0] = 5;
  figure.gridsize[1] = 3;
  figure.range[0][0] = static_cast<float>(from);
  figure.range[0][1] = static_cast<float>(to);
  figure.range[1][0] = -1e-3F;
  figure.range[1][1] = 1e-3F;
}

void AddLine(mjvFigure& figure, int line, const std::string& name,
             std::span<const Sample> samples,
             const std::function<double(const Sample&)>& value) {
  constexpr std::array<std::array<float, 3>, 4> kColors{{{0.35F, 0.7F, 1},
                                                         {1, 0.6F, 0.15F},
                                                         {0.3F, 0.85F, 0.5F},
                                                         {0.9F, 0.5F, 0.8F}}};
  std::copy_n(kColors[line % kColors.size()].begin(), 3, figure.linergb[line]);
  mju_strncpy(figure.linename[line], name.c_str(),
              sizeof figure.linename[line]);
  // Segments shorter than a pixel would be drawn as dots.
  const double window = figure.range[0][1] - figure.range[0][0];
  const double covered =
      samples.empty() ? 0 : samples.back().time - samples[0].time;
  const auto most =
      static_cast<std::size_t>(std::clamp(256 * covered / window, 4.0, 256.0));
  const std::size_t stride = std::bit_ceil(samples.size() / most + 1);
  float* next = figure.linedata[line];
  for (std::size_t i = 0; i < samples.size(); i += stride) {
    if (!std::isfinite(value(samples[i]))) continue;
    *next++ = static_cast<float>(samples[i].time);
    *next++ = static_cast<float>(value(samples[i]));
    ++figure.linepnt[line];
  }
}

double SliderShare(const Slider& slider) {
  const Interval& range = slider.range;
  const double share =
      slider.logarithmic
          ? std::log(slider.value / range.lower) /
                std::log(range.upper / range.lower)
          : (slider.value - range.lower) / (range.upper - range.lower);
  return share > 0 ? std::min(share, 1.0) : 0;
}

}  // namespace

void Plots::Draw(mjrRect area, std::span<const Sample> past,
                 const Experiment& experiment, const mjrContext* context) {
  constexpr double kWindow = 20;
  const SystemInfo& info = experiment.info();
  const double to = std::max(4 * std::ceil(past.back().time / 4), 4.0);
  const double from = std::max(0.0, to - kWindow);
  past = {std::partition_point(
              past.begin(), past.end(),
              [&](const Sample& sample) { return sample.time < from; }),
          past.end()};
  mjrRect place{area.left, area.bottom + area.height, area.width,
                area.height / 3};
  const auto show = [&] {
    place.bottom -= place.height;
    mjr_figure(place, figure_.get(), context);
  };
  const auto label = [](const auto& item) {
    return item.unit.empty() ? item.name
                             : fmt::format("{} ({})", item.name, item.unit);
  };
  StartFigure(*figure_, "error against time (s)", from, to);
  for (int i = 0; i < info.joints(); ++i) {
    AddLine(
        *figure_, i, label(info.coordinates[i]), past,
        [i](const Sample& sample) { return sample.q[i] - sample.target[i]; });
  }
  show();
  StartFigure(*figure_, "input", from, to);
  for (int i = 0; i < info.joints() - 1; ++i) {
    AddLine(*figure_, i, label(info.inputs[i]), past,
            [i](const Sample& sample) { return sample.u[i]; });
  }
  show();
  StartFigure(*figure_, FamilyOf(experiment.scenario).energy().name, from, to);
  figure_->flg_legend = 0;
  figure_->range[1][0] = 0;
  // A line for each stretch that has a value, the latest first.
  const auto has_value = [](const Sample& sample) {
    return std::isfinite(sample.shaped_energy);
  };
  auto end = past.rbegin();
  for (int line = 0; line < mjMAXLINE && end != past.rend(); ++line) {
    const auto last = std::find_if(end, past.rend(), has_value);
    end = std::find_if_not(last, past.rend(), has_value);
    AddLine(*figure_, line, "", {end.base(), last.base()},
            [](const Sample& sample) { return sample.shaped_energy; });
    std::copy_n(figure_->linergb[0], line > 0 ? 3 : 0, figure_->linergb[line]);
  }
  show();
}

mjrRect SliderColumn::Bar(int index) const {
  const int gap = row_height / 6;
  return {area.left + gap, area.bottom + area.height - (index + 1) * row_height,
          area.width - 2 * gap, row_height - gap};
}

int SliderColumn::Hit(int count, double x, double y) const {
  for (int index = 0; index < count; ++index) {
    const mjrRect bar = Bar(index);
    if (mjr_findRect(static_cast<int>(x), static_cast<int>(y), 1, &bar) == 0)
      return index;
  }
  return -1;
}

double SliderColumn::ValueAt(const Slider& slider, double x) const {
  const double share = std::clamp(
      std::round(200 * (x - Bar(0).left) / Bar(0).width) / 200, 0.0, 1.0);
  const Interval& range = slider.range;
  return slider.logarithmic
             ? range.lower * std::pow(range.upper / range.lower, share)
             : std::lerp(range.lower, range.upper, share);
}

void SliderColumn::Draw(const std::vector<Slider>& sliders,
                        const mjrContext* context) const {
  for (int index = 0; index < std::ssize(sliders); ++index) {
    const Slider& slider = sliders[index];
    const mjrRect bar = Bar(index);
    mjr_rectangle(bar, 0.24F, 0.25F, 0.28F, 1);
    mjr_rectangle(
        {bar.left, bar.bottom,
         static_cast<int>(SliderShare(slider) * bar.width), bar.height},
        0.16F, 0.4F, 0.68F, 1);
    const double shown =
        !slider.logarithmic && std::abs(slider.value) < 1e-9 ? 0 : slider.value;
    mjr_label(bar, mjFONT_NORMAL,
              fmt::format("{} = {:.4g}", slider.label, shown).c_str(), 0, 0, 0,
              0, 1, 1, 1, context);
  }
}

void DrawHelp(mjrRect area, bool live, const mjrContext* context) {
  std::string keys =
      "Left drag\nRight drag, wheel\nF\nSpace\nRight arrow\nR, Backspace\n- "
      "and =\nG, T\nH, F1\nQ, Esc";
  std::string meanings =
      "turn the view\npan, zoom\nframe the motion\npause\nstep\nreset\nslower, "
      "faster\nghost, trail\nthis help\nquit";
  if (live) {
    keys += "\nDrag a body\nC\nS";
    meanings += "\npush it\ncontroller on, off\nsave as a scenario";
  }
  mjr_overlay(mjFONT_NORMAL, mjGRID_TOPRIGHT, area, keys.c_str(),
              meanings.c_str(), context);
}

void DrawNotice(mjrRect area, const Notice& notice, const mjrContext* context) {
  if (notice.text.empty()) return;
  const std::size_t columns =
      std::max(20, area.width / context->charWidth[static_cast<int>('n')] - 4);
  std::vector<std::string> lines(1);
  for (const std::string& word : Split(notice.text, ' ')) {
    if (lines.back().size() + word.size() > columns) lines.emplace_back();
    lines.back() += word + " ";
  }
  const int height = context->charHeight * 3 / 2;
  for (int i = 0; i < std::ssize(lines); ++i) {
    const mjrRect row{
        area.left,
        area.bottom + (static_cast<int>(lines.size()) - 1 - i) * height,
        area.width, height};
    mjr_label(row, mjFONT_NORMAL, lines[i].c_str(),
              notice.alarm ? 0.65F : 0.15F, 0.15F, 0.15F, 1, 1, 1, 1, context);
  }
}

}  // namespace kinshape::viewer
