#include <boost/algorithm/string/replace.hpp>
#include <boost/crc.hpp>
#include <fmt/format.h>

#include "export/compiled.h"
#include "export/export.h"
#include "kinshape/support/digest.h"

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
  for (const auto& [sign, entity] : {std::pair("&", "&amp;"),
                                     {"<", "&lt;"},
                                     {">", "&gt;"},
                                     {"\"", "&quot;"}})
    boost::replace_all(text, sign, entity);
  return text;
}

// The value references count q, v, the target and u, and then the status and
// the mode.
void SetVariables(const Parts& parts, CText& text) {
  const Eigen::Index n = parts.joints();
  std::string variables;
  std::string outputs;
  int count = 0;
  const auto add = [&](const std::string& name, Eigen::Index reference,
                       const std::string& unit, const std::string& type) {
    const bool is_input = reference < 3 * n;
    variables += fmt::format(
        "    <ScalarVariable name=\"{}\" valueReference=\"{}\" "
        "description=\"{}\" causality=\"{}\" "
        "variability=\"discrete\"{}><{}/></ScalarVariable>\n",
        XmlText(name), reference, XmlText(unit), is_input ? "input" : "output",
        is_input ? "" : " initial=\"exact\"", type);
    ++count;
    if (!is_input)
      outputs += fmt::format(
          "      <Unknown index=\"{}\" dependencies=\"\"/>\n", count);
  };
  const auto real = [](double start) {
    return fmt::format("Real start=\"{}\"", start);
  };
  const std::vector<Coordinate> measured = MeasuredJoints(parts);
  const Vector start = parts.Measured(parts.law.target());
  for (int i = 0; i < n; ++i)
    add("q_" + measured[i].name, i, measured[i].unit, real(start[i]));
  for (int i = 0; i < n && !parts.estimates(); ++i)
    add("v_" + measured[i].name, n + i,
        measured[i].unit.empty() ? "" : measured[i].unit + "/s", real(0));
  for (int i = 0; i < n; ++i) {
    const Coordinate& joint = parts.info().coordinates[i];
    if (parts.law.parameters().live_target.cyclic[i])
      add("target_" + joint.name, 2 * n + i, joint.unit,
          real(parts.law.target()[i]));
  }
  for (int i = 0; i < parts.inputs(); ++i)
    add("u_" + parts.info().inputs[i].name, 3 * n + i,
        parts.info().inputs[i].unit, real(0));
  add("status", 3 * n + parts.inputs(),
      "0, or the code of a failed step or a refused target",
      "Integer start=\"0\"");
  add("mode", 3 * n + parts.inputs() + 1, "0 holding, 1 swinging up, 2 calming",
      "Integer start=\"0\"");
  text.Set("variables", variables);
  text.Set("outputs", outputs);
  Eigen::VectorXd starts(3 * n);
  starts << start, Vector::Zero(n), parts.law.target();
  text.Set("starts", CText(false).List(starts));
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
  std::vector<SourceFile> unprefixed = code;
  unprefixed.back().text.insert(0, "#define FMI2_OVERRIDE_FUNCTION_PREFIX\n");
  std::vector<SourceFile> files{
      {"modelDescription.xml", text.Fill("fmu_description.in")},
      {"binaries/linux64/" + naming.name + ".so", CompileLibrary(unprefixed)}};
  for (const SourceFile& file : code)
    files.push_back({"sources/" + file.name, file.text});
  return {naming.name + ".fmu", ZipStored(files)};
}

}  // namespace kinshape::exporting
