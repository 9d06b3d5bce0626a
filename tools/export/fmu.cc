#include <sys/utsname.h>

#include <map>
#include <set>

#include <boost/algorithm/string/replace.hpp>
#include <boost/crc.hpp>
#include <fmt/format.h>

#include "export/compiled.h"
#include "export/export.h"
#include "kinshape/model/limits.h"
#include "kinshape/support/digest.h"
#include "kinshape/support/names.h"

namespace kinshape::exporting {
namespace {

// A zip file without compression is so plain that it needs no library.
std::string ZipStored(const std::vector<SourceFile>& files) {
  const auto fields =
      [](std::initializer_list<std::pair<std::size_t, int>> numbers) {
        std::string bytes;
        for (const auto& [number, width] : numbers) {
          for (int i = 0; i < width; ++i)
            bytes += static_cast<char>(number >> (8 * i));
        }
        return bytes;
      };
  std::string entries;
  std::string directory;
  for (const auto& [name, text] : files) {
    boost::crc_32_type checksum;
    checksum.process_bytes(text.data(), text.size());
    // These are the version, flags, method, time and date, and then the
    // checksum and the sizes.
    const std::string header = fields({{20, 2},
                                       {0, 2},
                                       {0, 2},
                                       {0, 2},
                                       {0x21, 2},
                                       {checksum.checksum(), 4},
                                       {text.size(), 4},
                                       {text.size(), 4},
                                       {name.size(), 2},
                                       {0, 2}});
    directory.append(fields({{0x02014b50, 4}, {20, 2}}))
        .append(header)
        .append(fields({{0, 6}, {0, 4}, {entries.size(), 4}}))
        .append(name);
    entries.append(fields({{0x04034b50, 4}}))
        .append(header)
        .append(name)
        .append(text);
  }
  return entries + directory +
         fields({{0x06054b50, 4},
                 {0, 4},
                 {files.size(), 2},
                 {files.size(), 2},
                 {directory.size(), 4},
                 {entries.size(), 4},
                 {0, 2}});
}

std::string XmlText(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' '; }, ' ');
  for (const auto& [sign, entity] : {std::pair("&", "&amp;"),
                                     {"<", "&lt;"},
                                     {">", "&gt;"},
                                     {"\"", "&quot;"}})
    boost::replace_all(text, sign, entity);
  return text;
}

// The standard writes N m as N.m, and m/s² as m/s2.
std::string FmiUnit(std::string unit) {
  boost::replace_all(unit, "²", "2");
  std::ranges::replace(unit, ' ', '.');
  return XmlText(unit);
}

// A unit whose SI exponents are not known is defined by its name alone.
std::string DefineUnit(const std::string& unit) {
  static const std::map<std::string, std::string> kExponents{
      {"m", R"(m="1")"},
      {"m/s", R"(m="1" s="-1")"},
      {"m/s2", R"(m="1" s="-2")"},
      {"rad", R"(rad="1")"},
      {"rad/s", R"(rad="1" s="-1")"},
      {"rad/s2", R"(rad="1" s="-2")"},
      {"N", R"(kg="1" m="1" s="-2")"},
      {"N.m", R"(kg="1" m="2" s="-2")"},
      {"A", R"(A="1")"},
      {"V", R"(kg="1" m="2" s="-3" A="-1")"}};
  const auto found = kExponents.find(unit);
  return fmt::format(
      "    <Unit name=\"{}\">{}</Unit>\n", unit,
      found == kExponents.end() ? "" : "<BaseUnit " + found->second + "/>");
}

// The command that holds the machine at rest at its first target, such as an
// aircraft's thrust or a servo's setpoint.
Vector HoldingCommand(const Parts& parts) {
  return LinearSharing(parts.experiment.limits)(
      InputFor(parts.law.system(), parts.law.target(),
               Vector::Zero(parts.joints()), parts.model.holding_input));
}

// The value references count q, v, the target and u, and then the status and
// the mode.
void SetVariables(const Parts& parts, CText& text) {
  const Eigen::Index n = parts.joints();
  Eigen::VectorXd starts(3 * n + parts.motors());
  starts << parts.Measured(parts.law.target()), Vector::Zero(n),
      parts.law.target(), HoldingCommand(parts);
  std::string variables;
  std::string outputs;
  std::set<std::string> units;
  int count = 0;
  const auto add = [&](const std::string& name, Eigen::Index reference,
                       const char* description, const std::string& unit = "") {
    const bool is_input = reference < 3 * n;
    std::string type = reference < starts.size()
                           ? fmt::format("Real start=\"{}\"", starts[reference])
                           : "Integer start=\"0\"";
    if (!unit.empty())
      type += fmt::format(" unit=\"{}\"", *units.insert(FmiUnit(unit)).first);
    variables += fmt::format(
        "    <ScalarVariable name=\"{}\" valueReference=\"{}\" "
        "description=\"{}\" causality=\"{}\" "
        "variability=\"discrete\"{}><{}/></ScalarVariable>\n",
        XmlText(name), reference, description, is_input ? "input" : "output",
        is_input ? "" : " initial=\"exact\"", type);
    ++count;
    if (!is_input)
      outputs += fmt::format(
          "      <Unknown index=\"{}\" dependencies=\"\"/>\n", count);
  };
  const std::vector<Coordinate> measured =
      parts.experiment.model.MeasuredJoints();
  for (int i = 0; i < n; ++i)
    add("q_" + measured[i].name, i, "measured position", measured[i].unit);
  for (int i = 0; i < n && !parts.estimates(); ++i)
    add("v_" + measured[i].name, n + i, "measured velocity",
        measured[i].unit.empty() ? "" : measured[i].unit + "/s");
  std::vector<std::string> has_input;
  for (int i = 0; i < n; ++i) {
    const Coordinate& joint = parts.info().coordinates[i];
    const bool cyclic = parts.law.parameters().live_target.cyclic[i] != 0;
    has_input.emplace_back(cyclic ? "1" : "0");
    if (cyclic)
      add("target_" + joint.name, 2 * n + i, "live target", joint.unit);
  }
  for (int i = 0; i < parts.motors(); ++i)
    add("u_" + parts.experiment.motors().inputs[i].name, 3 * n + i, "command",
        parts.experiment.motors().inputs[i].unit);
  add("status", starts.size(),
      "0, or the code of a failed step or a refused target");
  add("mode", starts.size() + 1, "0 holding, 1 swinging up, 2 calming");
  text.Set("variables", variables);
  text.Set("outputs", outputs);
  text.Enable("units", !units.empty());
  text.Set("units", Join(Mapped(units, DefineUnit), ""));
  text.Set("has_input", Braces(has_input));
  text.Set("starts", CText(false).List(starts));
}

// The folder for a library that this program can load. FMI 2.0 has short names
// only for x86, so another processor gets a name of the form that 3.0 uses.
std::string PlatformFolder() {
  utsname system{};
  uname(&system);
  const std::string processor = system.machine;
  if (processor == "x86_64" || processor.ends_with("86"))
    return sizeof(void*) == 8 ? "linux64" : "linux32";
  return processor + "-linux";
}

}  // namespace

SourceFile MakeFmu(const Parts& parts, const Naming& naming,
                   const Sources& sources) {
  CText text(naming.single);
  SetNames(parts.experiment, naming, text);
  SetVariables(parts, text);
  Digest digest;
  digest.Add(sources.files[1].text);
  text.Set("guid", digest.Text());
  const std::vector<SourceFile> code{
      sources.files[0],
      sources.files[1],
      {naming.name + "_fmu.c", text.Fill("fmu_source.in")}};
  std::vector<SourceFile> files{
      {"modelDescription.xml", text.Fill("fmu_description.in")},
      {fmt::format("binaries/{}/{}.so", PlatformFolder(), naming.name),
       CompileLibrary(code)}};
  for (const SourceFile& file : code)
    files.push_back({"sources/" + file.name, file.text});
  return {naming.name + ".fmu", ZipStored(files)};
}

}  // namespace kinshape::exporting
