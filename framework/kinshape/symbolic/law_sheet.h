// Writes a machine and its law as mathematics.
#pragma once

#include <optional>
#include <vector>

#include "kinshape/sdk/law.h"
#include "kinshape/sdk/law_settings.h"
#include "kinshape/symbolic/sheet.h"

namespace kinshape::symbolic {

// More digits than these would only clutter a page.
inline constexpr int kTypesetDigits = 6;

struct SheetOptions {
  Format format = Format::kText;
  int digits = 12;
  // Whether to add u as one formula in q and v. It is long, and for programs.
  bool expanded_law = false;
};

// `plugin` is the solver of a shaping law, or else the law's own plugin.
std::vector<Section> LawSheet(const Law& law, const LawSettings& settings,
                              const PluginInfo& plugin,
                              const std::optional<TypedModel>& typed,
                              const SheetOptions& options);

}  // namespace kinshape::symbolic
