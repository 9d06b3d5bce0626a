#include "kinshape/experiment/scenario_files.h"

#include <fstream>

#include <fmt/format.h>

#include "kinshape/host/locations.h"
#include "kinshape/plant/files/model_copy.h"
#include "kinshape/scenario/constants.h"
#include "kinshape/support/digest.h"
#include "kinshape/support/memory_file.h"
#include "kinshape/support/text.h"

namespace kinshape {

std::filesystem::path FindInput(const std::string& name) {
  std::error_code ignored;
  for (const auto& folder :
       {std::filesystem::path(), DataFolder() / "scenes", DataFolder()}) {
    if (std::filesystem::exists(folder / name, ignored)) return folder / name;
  }
  return name;
}

bool IsModelFile(const std::filesystem::path& file) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored)) return false;
  std::string start(256, ' ');
  std::ifstream(file).read(start.data(), std::ssize(start));
  const std::string text = Trim(DecodeText(start));
  return Lowercase(file.extension()) == ".mjb" ||
         (text.starts_with('<') && !text.starts_with("<<"));
}

std::filesystem::path ScenarioFile(const std::string& name) {
  std::filesystem::path file = FindInput(name);
  if (std::error_code ignored;
      std::filesystem::exists(file / "scenario.yaml", ignored))
    file /= "scenario.yaml";
  return file;
}

Document OpenScenario(const std::string& name) {
  const std::filesystem::path file = ScenarioFile(name);
  if (IsModelFile(file)) {
    throw InputError(fmt::format(
        "{0} is a model file, and a scenario is needed here; write one with "
        "`kinshape design '{0}' --out '{1}.yaml'`, or in Python call "
        "kinshape.design",
        name, file.stem().string()));
  }
  return Document::Load(file);
}

std::vector<std::filesystem::path> InputsOf(const Experiment& experiment) {
  std::vector<std::filesystem::path> inputs;
  for (const Machine* machine : {&experiment.model, &experiment.plant}) {
    if (machine->scene)
      std::ranges::copy(machine->scene->files(), std::back_inserter(inputs));
  }
  const Document filled = WriteScenario(experiment.request);
  for (const std::string& key : FileKeysOf(filled)) {
    const std::string& file = filled.Find(key)->text;
    if (!MemoryFile::Find(file))
      std::ranges::copy(ModelFiles(file), std::back_inserter(inputs));
  }
  return inputs;
}

Document FilledScenario(const Experiment& experiment) {
  return WriteWithFormulas(experiment.scenario, experiment.request,
                           experiment.document);
}

InputCopies::InputCopies(Document& scenario,
                         const std::vector<std::string>& keys,
                         const std::filesystem::path& folder) {
  for (const std::string& key : keys) {
    const std::string file = scenario.Find(key)->text;
    const std::filesystem::path own =
        folder / (key == "scene"             ? "model"
                  : key == "controller.path" ? "path"
                                             : key.substr(0, key.find('.')));
    const auto held = MemoryFile::Find(file);
    ModelCopy copy = held ? ModelCopy{own / file, {{own / file, held->bytes}}}
                          : CopyModel(file, own);
    scenario.Set(key, Node::Text(copy.main));
    files_.merge(copy.files);
    edited_ = edited_ || copy.edited;
  }
}

std::string InputCopies::digest() const {
  Digest digest;
  for (const auto& [file, bytes] : files_) digest.Add(bytes);
  return digest.Text();
}

void InputCopies::AddTo(OutputFiles& outputs,
                        const std::filesystem::path& base) const {
  for (const auto& [file, bytes] : files_)
    AddUnlessThere(base / file, bytes, outputs);
}

void AddUnlessThere(const std::filesystem::path& file, const std::string& bytes,
                    OutputFiles& outputs) {
  if (std::error_code ignored;
      std::filesystem::file_size(file, ignored) != bytes.size() ||
      ReadBytes(file, bytes.size()) != bytes)
    outputs.Add(file, bytes);
}

void WriteScenarioFile(const std::filesystem::path& out,
                       const std::string& heading, Document scenario,
                       OutputFiles& outputs) {
  const auto folder = std::filesystem::weakly_canonical(
      std::filesystem::absolute(out).parent_path());
  for (const std::string& key : FileKeysOf(scenario)) {
    const std::filesystem::path file = scenario.Find(key)->text;
    if (const auto held = MemoryFile::Find(file)) {
      AddUnlessThere(out.parent_path() / file, held->bytes, outputs);
      continue;
    }
    // A relative path lets the two move together; it is kept if they are near.
    const auto relative = file.lexically_relative(folder);
    if (!relative.string().starts_with("../../../"))
      scenario.Set(key, Node::Text(relative));
  }
  outputs.Add(out, heading + scenario.Yaml());
  outputs.Commit();
}

}  // namespace kinshape
