#include "kinshape/plant/files/scene_files.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <filesystem>

#include <fmt/format.h>

#include "kinshape/plant/base/survey.h"
#include "kinshape/plant/files/engine_options.h"
#include "kinshape/plant/files/locks.h"
#include "kinshape/support/digest.h"
#include "kinshape/support/files.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/memory_file.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Replaces typeset signs and spaces in lists of numbers. Names and paths are
// left alone.
void PlainNumbers(xml::Element* root) {
  for (xml::Element* element : xml::Descendants(root)) {
    for (const std::string& name : xml::AttributeNames(element)) {
      const std::string value = xml::Attribute(element, name.c_str());
      const std::string plain =
          Join(Split(PlainSigns(PlainSpaces(value)), '\n'), " ");
      if (plain != value &&
          plain.find_first_not_of("0123456789.eE+- \t") == std::string::npos)
        element->SetAttribute(name.c_str(), plain.c_str());
    }
  }
}

void ApplyEdit(xml::Element* root, const SceneEdit& edit) {
  for (xml::Element* element : xml::Descendants(root, edit.element)) {
    const xml::Element* named =
        edit.element == "inertial" ? element->Parent()->ToElement() : element;
    if (xml::Attribute(named, "name") != edit.name) continue;
    xml::SetNumbers(element, edit.attribute.c_str(), edit.values);
    return;
  }
  throw InputError(fmt::format(
      "the plugin sets '{}' of a <{}> named '{}', which its scene lacks; "
      "correct FitScene",
      edit.attribute, edit.element, edit.name));
}

// A scene's file and those that it includes, open for editing.
class SceneFiles {
 public:
  explicit SceneFiles(const SceneSource& source) {
    Add(source.path.empty() ? "scene.xml" : source.path,
        source.path.empty() ? source.text
                            : ReadText(source.path, kMaxModelBytes));
    if (!xml::IsOneOf(main()->Name(), {"mujoco", "robot"})) {
      throw InputError(
          "it is neither MJCF nor URDF; its top element must be <mujoco> or "
          "<robot>");
    }
    for (std::size_t i = 0; i < files_.size() && !urdf(); ++i) AddIncludes(i);
    // MuJoCo's memory grows with the square of the joints.
    if (All("joint").size() > kMaxJointElements) {
      throw InputError(fmt::format(
          "it has over {} <joint> elements, and the limit is {} moving joints",
          kMaxJointElements, kMaxJoints));
    }
  }

  xml::Element* main() { return files_[0].document.RootElement(); }
  bool urdf() { return xml::HasTag(main(), "robot"); }
  Digest& digest() { return digest_; }

  // The elements that hold MuJoCo's settings.
  std::vector<xml::Element*> Roots() {
    if (urdf()) return {xml::ChildOrNew(main(), "mujoco")};
    std::vector<xml::Element*> roots;
    for (File& file : files_) roots.push_back(file.document.RootElement());
    return roots;
  }

  std::vector<xml::Element*> All(const char* name) {
    std::vector<xml::Element*> all;
    for (File& file : files_) {
      const auto found = xml::Descendants(file.document.RootElement(), name);
      all.insert(all.end(), found.begin(), found.end());
    }
    return all;
  }

  // The paths of all that the model is made from. One may name no file.
  std::vector<std::string> Paths() {
    std::vector<std::string> paths;
    for (const File& file : files_) paths.push_back(file.path);
    const std::filesystem::path folder = files_[0].path.parent_path();
    for (const xml::Element* attached : All("model"))
      paths.push_back(folder / xml::Attribute(attached, "file"));
    std::filesystem::path meshes = folder;
    for (const xml::Element* compiler : All("compiler")) {
      for (const char* name : {"assetdir", "meshdir"}) {
        if (compiler->Attribute(name) != nullptr)
          meshes = folder / compiler->Attribute(name);
      }
    }
    for (const xml::Element* mesh : All("mesh")) {
      if (const std::string file =
              xml::Attribute(mesh, urdf() ? "filename" : "file");
          !file.empty())
        paths.push_back(meshes / file);
    }
    return paths;
  }

  Compiled Compile(bool save = false) const {
    std::vector<XmlFile> texts;
    for (const File& file : files_)
      texts.push_back({file.alias, xml::Print(file.document.RootElement())});
    return CompileXml(texts, save);
  }

  // Returns the main file with the others in place of their <include>s.
  std::string Merged() {
    for (std::size_t i = files_.size() - 1; i > 0; --i) {
      File& file = files_[i];
      xml::Element* include = file.included_by;
      tinyxml2::XMLNode* last = include;
      for (const xml::Element* child :
           xml::Children(file.document.RootElement()))
        last = include->Parent()->InsertAfterChild(
            last, child->DeepClone(include->GetDocument()));
      xml::Detach(include);
    }
    tinyxml2::XMLPrinter printer;
    files_[0].document.Print(&printer);
    return printer.CStr();
  }

 private:
  struct File {
    std::filesystem::path path;
    std::filesystem::path alias;  // Old versions ignore a file's folder.
    tinyxml2::XMLDocument document;
    xml::Element* included_by = nullptr;
  };

  void Add(const std::filesystem::path& path, const std::string& text) {
    const bool name_taken = std::ranges::any_of(files_, [&](const File& other) {
      return Lowercase(other.path.filename()) == Lowercase(path.filename());
    });
    File& file = files_.emplace_back();
    file.path = file.alias = path;
    if (name_taken) file.alias += fmt::format(".{}.xml", files_.size());
    if (file.document.Parse(text.data(), text.size()) !=
            tinyxml2::XML_SUCCESS ||
        file.document.RootElement() == nullptr) {
      throw InputError(
          fmt::format("line {}{} is not valid XML ({}); correct the file there",
                      file.document.ErrorLineNum(),
                      files_.size() > 1 ? " of " + path.string() : "",
                      file.document.ErrorName()));
    }
    digest_.Add(text);
    PlainNumbers(file.document.RootElement());
  }

  // A file is sought beside the main one, then beside the one that names it.
  void AddIncludes(std::size_t index) {
    const std::filesystem::path folder = files_[0].path.parent_path();
    xml::Element* root = files_[index].document.RootElement();
    for (xml::Element* include : xml::Descendants(root, "include")) {
      const std::string name = xml::Attribute(include, "file");
      std::filesystem::path path = folder / name;
      if (std::error_code ignored; !std::filesystem::exists(path, ignored))
        path = files_[index].path.parent_path() / name;
      path = path.lexically_normal();
      if (files_.size() > kMaxIncludes ||
          std::ranges::count(files_, path, &File::path) > 0) {
        throw InputError(fmt::format(
            "{} is included twice, or after {} other files; include it once",
            path.string(), kMaxIncludes));
      }
      Add(path, ReadText(path, kMaxModelBytes));
      files_.back().included_by = include;
      include->SetAttribute(
          "file", files_.back().alias.lexically_proximate(folder).c_str());
    }
    // A model that is attached has settings of its own, and is left as it is.
    for (const xml::Element* attached : xml::Descendants(root, "model"))
      digest_.AddFile(folder / xml::Attribute(attached, "file"));
  }

  std::deque<File> files_;
  Digest digest_;
};

// Removes the actuators of joints that are not `named`, so that a fully
// actuated model can serve as an underactuated one.
void KeepNamedMotors(SceneFiles& files, const std::vector<std::string>& named,
                     std::vector<std::string>& warnings) {
  std::vector<std::string> freed;
  for (xml::Element* section : files.All("actuator")) {
    for (xml::Element* actuator : xml::Children(section)) {
      const std::string joint = xml::Attribute(actuator, "joint");
      if (joint.empty() || std::ranges::count(named, joint) > 0) continue;
      xml::Detach(actuator);
      freed.push_back("'" + joint + "'");
    }
  }
  if (freed.empty()) return;
  for (xml::Element* key : files.All("key")) {
    key->DeleteAttribute("ctrl");
    key->DeleteAttribute("act");
  }
  warnings.push_back("the actuator on " + Join(freed) +
                     " is left out, since system.actuated does not name it");
}

// The masses of a file that only draws are never used.
void AllowMasslessBodies(SceneFiles& files) {
  xml::Element* compiler = xml::ChildOrNew(files.Roots()[0], "compiler");
  compiler->SetAttribute("boundmass", "1e-9");
  compiler->SetAttribute("boundinertia", "1e-12");
  compiler->SetAttribute("balanceinertia", "true");
}

std::string NewerMujocoAdvice() {
  return fmt::format(
      "build kinshape with `tools/dev build`, which takes a current MuJoCo in "
      "place of {}",
      mj_versionString());
}

// Compiles the files. On failure it drops what does not affect the dynamics and
// tries again: unused options, then a URDF's visual and collision shapes.
Compiled CompileLeniently(SceneFiles& files,
                          std::vector<std::string>& warnings) {
  Compiled compiled = files.Compile();
  if (compiled.model) return compiled;
  for (xml::Element* root : files.Roots()) DropUnusedOptions(root);
  compiled = files.Compile();
  const auto reason = [&] { return Join(Split(compiled.message, '\n'), "; "); };
  for (const char* kind : {"visual", "collision"}) {
    if (compiled.model || !files.urdf() || !DropUrdfShapes(files.main(), kind))
      continue;
    warnings.push_back(fmt::format(
        "every <{}> of the URDF was left out, as MuJoCo could not read the "
        "file with them ({}); masses and inertias are not affected",
        kind, reason()));
    compiled = files.Compile();
  }
  if (compiled.model) return compiled;
  throw InputError(fmt::format(
      "MuJoCo {} cannot read it: {}; {}correct the file there",
      mj_versionString(), reason(),
      kMujocoIsCurrent ? ""
                       : "if it was written for a later MuJoCo, " +
                             NewerMujocoAdvice() + ", and otherwise "));
}

// Old versions of MuJoCo compute another mass for a mesh, or a shape fitted to
// one. A body is affected if its inertia changes when the meshes are scaled.
void RefuseMeshInertia(SceneFiles& files, const mjModel* model) {
  const bool fits_boxes =
      std::ranges::any_of(files.All("compiler"), [](const auto* compiler) {
        return xml::Attribute(compiler, "fitaabb") == "true";
      });
  for (xml::Element* mesh : files.All("mesh")) {
    std::vector<double> scale = xml::Numbers(mesh, "scale", 3);
    scale.resize(3, 1);
    for (double& factor : scale) factor *= 1.1;
    xml::SetNumbers(mesh, "scale", scale);
  }
  const ModelPointer scaled = files.Compile().model;
  for (int body = 1; scaled && body < model->nbody; ++body) {
    const auto changes = [&](const mjtNum* before, const mjtNum* after) {
      return std::abs(*after - *before) > 1e-9 * *before;
    };
    if (MovingBodyOf(model, body) == 0 ||
        !(changes(model->body_mass + body, scaled->body_mass + body) ||
          (fits_boxes && changes(Row<3>(model->body_inertia, body),
                                 Row<3>(scaled->body_inertia, body)))))
      continue;
    throw InputError(fmt::format(
        "{} takes its mass from a mesh, which this MuJoCo weighs otherwise "
        "than later ones; give it an <inertial>, or {}",
        Label(model, mjOBJ_BODY, body), NewerMujocoAdvice()));
  }
}

CompiledScene LoadCompiled(const std::string& path) {
  const auto held = MemoryFile::Find(path);
  std::error_code unknown;
  if (const auto size = std::filesystem::file_size(path, unknown);
      !held && !unknown && size > kMaxBinaryModelBytes) {
    throw InputError(
        fmt::format("it is larger than the limit of {} MiB; check that it is "
                    "the right file",
                    kMaxBinaryModelBytes >> 20));
  }
  const std::string bytes =
      held ? held->bytes : ReadBytes(path, kMaxBinaryModelBytes);
  CompiledScene scene{LoadBinary(bytes)};
  if (!scene.model) {
    throw InputError(fmt::format(
        "it is not an MJB file of MuJoCo {}; save it with that version, or "
        "name the MJCF file",
        mj_versionString()));
  }
  Digest digest;
  digest.Add(bytes);
  scene.digest = digest.Text();
  scene.files = {path};
  return scene;
}

// Compiles the text that MuJoCo has saved for `exact`. That text has few
// digits, so the numbers that bear on the motion are taken from `exact`.
ModelPointer Recompiled(const std::string& mjcf, const std::string& path,
                        const mjModel* exact) {
  Compiled compiled = CompileXml({{path + ".xml", mjcf}});
  mjModel* model = compiled.model.get();
  if (model == nullptr || model->nbody != exact->nbody ||
      model->njnt != exact->njnt)
    throw InputError("MuJoCo cannot add its <mimic> to it (" +
                     compiled.message +
                     "); convert it to MJCF, and give that an <equality>");
  const auto bodies = exact->nbody;
  const auto joints = exact->njnt;
  for (const auto& [array, count] : {std::pair{&mjModel::body_pos, 3 * bodies},
                                     {&mjModel::body_quat, 4 * bodies},
                                     {&mjModel::body_ipos, 3 * bodies},
                                     {&mjModel::body_iquat, 4 * bodies},
                                     {&mjModel::body_mass, bodies},
                                     {&mjModel::body_inertia, 3 * bodies},
                                     {&mjModel::jnt_pos, 3 * joints},
                                     {&mjModel::jnt_axis, 3 * joints},
                                     {&mjModel::jnt_range, 2 * joints},
                                     {&mjModel::qpos0, exact->nq},
                                     {&mjModel::dof_damping, exact->nv},
                                     {&mjModel::dof_frictionloss, exact->nv}})
    std::copy_n(exact->*array, count, model->*array);
  return std::move(compiled.model);
}

// `whole` is the same file with no joint locked, or null while that is made.
// If `mjcf` is not null, it gets the model as MuJoCo saves it.
CompiledScene CompileFiles(const SceneSource& source, const Mount& mount,
                           const mjModel* whole, std::string* mjcf = nullptr) {
  SceneFiles files(source);
  CompiledScene scene;
  const FindAll all = [&](const char* tag) { return files.All(tag); };
  for (const JointLock& lock : source.locked) {
    // A joint that is locked follows no other.
    for (xml::Element* mimic : all("mimic")) {
      if (xml::Attribute(mimic->Parent()->ToElement(), "name") == lock.name)
        xml::Detach(mimic);
    }
    if (whole != nullptr) LockJoint(lock, whole, files.urdf(), all);
  }
  std::optional<UrdfInertias> inertias;
  if (files.urdf()) {
    const std::filesystem::path path = source.path;
    SurveyUrdf(files.main(), path, scene.warnings);
    AdaptUrdfOrigins(files.main());
    scene.urdf = AdaptUrdfJoints(files.main(), scene.warnings);
    if (!mount.empty()) MountUrdf(mount, files.main());
    inertias.emplace(files.main(), scene.warnings);
    AdaptUrdfLinks(files.main(), path.parent_path(), scene.warnings);
  } else {
    MountMjcf(mount, files.main(), all);
    if (!source.actuated.empty())
      KeepNamedMotors(files, source.actuated, scene.warnings);
  }
  if (source.drawn_joints) AllowMasslessBodies(files);
  TranslateOptions(files.Roots());
  for (const SceneEdit& edit : source.edits) ApplyEdit(files.main(), edit);

  Compiled compiled = CompileLeniently(files, scene.warnings);
  const bool mimics = scene.urdf && !scene.urdf->mimics.empty();
  std::string saved = mimics || mjcf != nullptr ? files.Compile(true).mjcf : "";
  if (mimics) {
    saved = WithMimics(saved, scene.urdf->mimics);
    compiled.model = Recompiled(saved, source.path, compiled.model.get());
  }
  if (mjcf != nullptr) *mjcf = saved;
  scene.model = std::move(compiled.model);
  mjModel* model = scene.model.get();
  // A deprecated setting still works, so its warning is dropped.
  for (const std::string& warning : Split(compiled.message, '\n')) {
    if (!warning.empty() && warning.find("deprecated") == std::string::npos)
      scene.warnings.push_back("MuJoCo warns: " + warning);
  }
  if (!kMujocoIsCurrent && model->nmesh > 0) RefuseMeshInertia(files, model);
  if (inertias) {
    inertias->Unpad(model);
    if (model->nq == model->nv) ExemptBaseFromFirstLinks(model);
    if (mount.floor) FlattenUrdfFloor(model);
  }
  files.digest().Add(std::span<const float>(
      model->mesh_vert, static_cast<std::size_t>(3 * model->nmeshvert)));
  scene.digest = files.digest().Text();
  if (!source.path.empty()) scene.files = files.Paths();
  return scene;
}

CompiledScene CompileMounted(const SceneSource& source, const Mount& mount) {
  if (Lowercase(source.path).ends_with(".mjb")) {
    if (source.locked.empty() && mount.empty())
      return LoadCompiled(source.path);
    throw InputError(
        source.locked.empty() ? "system.base" : "system.locked",
        fmt::format("a compiled model cannot be edited{}; name its MJCF or "
                    "URDF file instead",
                    mount.floor ? ", and this one needs a floor" : ""));
  }
  if (source.locked.empty()) return CompileFiles(source, mount, nullptr);
  const auto whole = CompileFiles(source, mount, nullptr).model;
  CompiledScene scene = CompileFiles(source, mount, whole.get());
  RestoreMasses(whole.get(), scene.model.get());
  for (int j = static_cast<int>(mount.hinges.size()); j < whole->njnt; ++j) {
    if (whole->jnt_type[j] == mjJNT_FREE) continue;
    scene.moves.push_back(
        std::ranges::count(source.locked, NameOf(whole.get(), mjOBJ_JOINT, j),
                           &JointLock::name) == 0);
  }
  return scene;
}

}  // namespace

std::string SingleMjcf(const SceneSource& source) {
  SceneFiles files(source);
  if (!files.urdf() && files.All("replicate").empty() &&
      files.All("attach").empty())
    return files.Merged();
  std::string mjcf;
  CompileFiles(source, {}, nullptr, &mjcf);
  return mjcf;
}

CompiledScene CompileScene(const SceneSource& source) {
  if (source.compiled) {
    CompiledScene copy = *source.compiled;
    copy.model = {mj_copyModel(nullptr, copy.model.get()), mj_deleteModel};
    return copy;
  }
  CompiledScene scene = CompileMounted(source, {});
  if (!source.base) return scene;
  const bool unstated = scene.urdf && !scene.urdf->joins_world;
  BaseSurvey survey =
      SurveyBase(scene.model.get(), *source.base, source.locked, unstated);
  if (!survey.mount.empty()) {
    scene = CompileMounted(source, survey.mount);
    // A free joint that was added has changed the numbers of the others.
    if (survey.base.has_free_joint()) {
      BaseChoice found = *source.base;
      found.kind = Name(survey.base.kind);
      survey.base =
          SurveyBase(scene.model.get(), found, source.locked, unstated).base;
    }
  }
  scene.base = survey.base;
  if (!survey.warning.empty()) scene.warnings.push_back(survey.warning);
  return scene;
}

}  // namespace kinshape
