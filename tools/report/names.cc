#include "report/names.h"

#include <algorithm>
#include <cctype>

#include "kinshape/scenario/keys.h"
#include "kinshape/support/text.h"

namespace kinshape::report {
namespace {

// Names the joint or input at `index`, or else gives "entry N", counted from 1.
Quantity NameOfEntry(Per per, std::size_t index, const SystemInfo& info) {
  const std::size_t driven = info.DrivenJoints().size();
  per = PerOn(info, per);
  const std::size_t size = per == Per::kJoint   ? info.coordinates.size()
                           : per == Per::kInput ? info.inputs.size()
                                                : driven;
  if (index >= size || per == Per::kNothing || per == Per::kState)
    return {"entry " + std::to_string(index + 1)};
  if (per == Per::kInput)
    return {WithArticle(info.inputs[index].name), info.inputs[index].unit};
  const int i = static_cast<int>(index);
  const Coordinate& joint =
      info.coordinates[per == Per::kJoint ? i : info.DrivenJoints()[i]];
  return {WithArticle(joint.name), joint.unit};
}

std::optional<Quantity> Parameter(const std::vector<std::string>& path,
                                  const Folder& folder) {
  if (path.size() != 3 || path[1] != "parameters" || !folder.experiment)
    return std::nullopt;
  const std::vector<PluginInfo>& plugins = folder.experiment->plugins;
  const bool of_law = path[0] == "solver" || path[0] == "controller";
  for (const ParameterSpec& spec :
       (of_law ? plugins.back() : plugins[0]).parameters) {
    if (spec.name == path[2])
      return Quantity{
          (path[0] == "plant" ? "real " : "") +
              (spec.meaning.size() > 40 || spec.meaning.empty() ? spec.name
                                                                : spec.meaning),
          spec.unit};
  }
  return std::nullopt;
}

}  // namespace

std::string WithArticle(const std::string& name) {
  const bool word =
      name.size() > 2 && std::ranges::all_of(name, [](unsigned char letter) {
        return std::isalpha(letter) != 0;
      });
  const bool greek =
      std::string(" alpha beta gamma delta eta theta phi psi rho tau omega ")
          .find(" " + Lowercase(name) + " ") != std::string::npos;
  return word && !greek ? "the " + name : name;
}

std::string Capitalized(std::string text) {
  if (!text.empty())
    text[0] =
        static_cast<char>(std::toupper(static_cast<unsigned char>(text[0])));
  return text;
}

Quantity QuantityAt(const std::string& key, const Folder& folder) {
  std::vector<std::string> path = Split(key, '.');
  if (const auto parameter = Parameter(path, folder)) return *parameter;
  if (path.size() == 2 && path[0] == "constants")
    return {"constant " + path[1]};
  std::vector<std::size_t> indices;
  for (; path.size() > 1 && ParseNumber(path.back()).value_or(-1) >= 0;
       path.pop_back())
    indices.insert(indices.begin(), static_cast<std::size_t>(std::min(
                                        *ParseNumber(path.back()), 1e6)));
  const Key* known = FindKey(Join(path, "."));
  std::string plain = Join(path, " ");
  std::ranges::replace(plain, '_', ' ');
  const bool labelled = known != nullptr && !known->label.empty();

  std::vector<std::string> owners;
  std::string unit = labelled ? known->unit : "";
  for (const std::size_t index : indices) {
    const Quantity owner = NameOfEntry(
        labelled ? known->type.per : Per::kNothing, index, folder.info());
    if (owners.empty() || owners.back() != owner.name)
      owners.push_back(owner.name);
    if (unit.starts_with('%') && !owner.unit.empty())
      unit.replace(0, 1, owner.unit);
  }
  return {(labelled ? known->label : plain) +
              (owners.empty() ? "" : " of " + ListInWords(owners)),
          unit.starts_with('%') ? "" : unit};
}

}  // namespace kinshape::report
