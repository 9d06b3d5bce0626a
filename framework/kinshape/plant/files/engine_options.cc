#include "kinshape/plant/files/engine_options.h"

#include "kinshape/plant/mujoco_api.h"

namespace kinshape {
namespace {

using xml::Attribute;
using xml::Children;
using xml::Descendants;

// Removes `name` from every `section` of the files, and returns its last value.
std::string TakeSetting(const std::vector<xml::Element*>& files,
                        const char* section, const char* name) {
  std::string value;
  for (xml::Element* file : files) {
    for (xml::Element* element : Children(file, section)) {
      if (element->Attribute(name) != nullptr) value = Attribute(element, name);
      element->DeleteAttribute(name);
    }
  }
  return value;
}

void SplitPassiveFlag(xml::Element* file) {
  for (xml::Element* flag : Descendants(file, "flag")) {
    const std::string passive = Attribute(flag, "passive");
    if (passive.empty()) continue;
    flag->DeleteAttribute("passive");
    flag->SetAttribute("spring", passive.c_str());
    flag->SetAttribute("damper", passive.c_str());
  }
}

void ApplyCollisionMode(xml::Element* file, const std::string& mode) {
  if (mode == "dynamic") {
    for (xml::Element* pair : Descendants(file, "pair")) xml::Detach(pair);
  } else if (mode == "predefined") {
    for (xml::Element* geom : Descendants(file, "geom")) {
      if (geom->Attribute("geom") != nullptr) continue;  // Part of a tendon.
      geom->SetAttribute("contype", "0");
      geom->SetAttribute("conaffinity", "0");
    }
  }
}

// Whether a setting only steers MuJoCo's solvers, or what it draws or saves.
// An unknown name may be a misspelt gravity, so it does not count.
bool IsTuning(std::string_view section, const std::string& name) {
  if (section == "compiler")
    return xml::IsOneOf(name, {"alignfree", "convexhull", "savecanonical",
                               "savecompiled", "saveinertial", "usethread"});
  if (section == "flag")
    return xml::IsOneOf(
        name, {"autoreset", "diagexact", "energy", "eulerdamp", "fwdinv",
               "invdiscrete", "ipc", "island", "midphase", "multiccd",
               "nativeccd", "primalnoslip", "refsafe", "sensor", "sensornoise",
               "sleep", "speculative", "warmstart"});
  if (section != "option") return true;
  for (const char* solver :
       {"ccd_", "ls_", "mpr_", "noslip_", "o_", "sdf_", "sleep_"}) {
    if (name.starts_with(solver)) return true;
  }
  return xml::IsOneOf(
      name, {"apirate", "cone", "fricmix", "impratio", "iterations", "jacobian",
             "magnetic", "solmix", "solver", "tolerance"});
}

// Whether MuJoCo compiles a file that holds only this one attribute.
bool IsReadable(const xml::Element* element, const std::string& name) {
  tinyxml2::XMLDocument probe;
  xml::Element* root = probe.NewElement(element->Name());
  root->SetAttribute(name.c_str(), element->Attribute(name.c_str()));
  while (!xml::HasTag(element, "mujoco")) {
    element = element->Parent()->ToElement();
    xml::Element* outer = probe.NewElement(element->Name());
    outer->InsertEndChild(root);
    root = outer;
  }
  return CompileXml({{"probe.xml", xml::Print(root)}}).model != nullptr;
}

void DropUnreadableTuning(xml::Element* element) {
  for (const std::string& name : xml::AttributeNames(element)) {
    if (IsTuning(element->Name(), name) && !IsReadable(element, name))
      element->DeleteAttribute(name.c_str());
  }
  for (xml::Element* child : Children(element)) DropUnreadableTuning(child);
}

}  // namespace

void TranslateOptions(const std::vector<xml::Element*>& files) {
  const std::string collision = TakeSetting(files, "option", "collision");
  const bool exact_meshes =
      kMeshesChooseTheirInertia &&
      TakeSetting(files, "compiler", "exactmeshinertia") == "true";
  // Old versions discard the mass of a visual geom with it.
  TakeSetting(files, "compiler", "discardvisual");
  const std::string autolimits = TakeSetting(files, "compiler", "autolimits");
  xml::Element* compiler = xml::ChildOrNew(files[0], "compiler");
  compiler->SetAttribute("discardvisual", "false");
  compiler->SetAttribute("autolimits",
                         autolimits.empty() ? "true" : autolimits.c_str());
  for (xml::Element* file : files) {
    ApplyCollisionMode(file, collision);
    if (kPassiveFlagIsSplit) SplitPassiveFlag(file);
    for (xml::Element* mesh : Descendants(file, "mesh")) {
      if (exact_meshes) mesh->SetAttribute("inertia", "exact");
    }
  }
}

void DropUnusedOptions(xml::Element* file) {
  if (!xml::HasTag(file, "mujoco")) file->SetName("mujoco");
  for (xml::Element* section : Children(file)) {
    const std::string_view name = section->Name();
    if (name == "sensor") xml::Detach(section);
    for (const char* unused :
         {"integrator", "timestep", "memory", "nconmax", "njmax", "nstack"}) {
      if (name == "option" || name == "size") section->DeleteAttribute(unused);
    }
    if (xml::IsOneOf(name, {"compiler", "option", "statistic", "visual"}))
      DropUnreadableTuning(section);
  }
}

}  // namespace kinshape
