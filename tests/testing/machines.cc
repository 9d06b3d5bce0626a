#include "testing/machines.h"

#include <fmt/format.h>

#include "kinshape/support/files.h"
#include "kinshape/support/text.h"

namespace kinshape::testing {

std::string ChainScenario(const std::string& joints, bool hangs) {
  static const ScratchFolder kFolder;
  const double length = hangs ? -0.4 : 0.4;
  std::string bodies =
      R"(<body><joint name="j0" type="slide" axis="1 0 0"/><geom type="sphere" mass="2"/>)";
  std::string ends = "</body>";
  std::string motors;
  for (std::size_t i = 0; i < joints.size(); ++i) {
    if (joints[i] == 'd') motors += fmt::format(R"(<motor joint="j{}"/>)", i);
    if (i == 0) continue;
    bodies += fmt::format(
        R"(<body pos="0 0 {}"><joint name="j{}" axis="0 1 0"/><geom fromto="0 0 0 0 0 {}" mass="0.4"/>)",
        i == 1 ? 0 : length, i, length);
    ends += "</body>";
  }
  const std::filesystem::path file =
      kFolder.path() / (joints + (hangs ? "_down.xml" : "_up.xml"));
  WriteAtomically(
      file,
      fmt::format(
          R"(<mujoco><default><geom type="capsule" size="0.02" contype="0" conaffinity="0"/></default>)"
          "<worldbody>{}{}</worldbody><actuator>{}</actuator></mujoco>",
          bodies, ends, motors));
  return fmt::format(
      "{{system: {{plugin: scene}}, scene: '{}', initial: {{q: [{}]}}, "
      "simulation: {{duration: 1}}}}",
      file.string(), Join(std::vector<std::string>(joints.size(), "0.01")));
}

}  // namespace kinshape::testing
