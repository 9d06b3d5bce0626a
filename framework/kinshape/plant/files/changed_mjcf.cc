#include "kinshape/plant/files/changed_mjcf.h"

#include <algorithm>

#include "kinshape/model/mechanics.h"
#include "kinshape/plant/changes.h"
#include "kinshape/plant/files/scene_files.h"
#include "kinshape/plant/scene_dynamics.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// The text of a scene, with its elements in the order of the compiled model.
class MjcfEditor {
 public:
  MjcfEditor(const SceneSource& source, const SceneModel& scene)
      : scene_(scene), model_(scene.model()) {
    document_.Parse(SingleMjcf(source).c_str());
    root_ = document_.RootElement();
    if (root_ == nullptr) throw InputError("MuJoCo cannot save it as MJCF");
    for (xml::Element* world : xml::Children(root_, "worldbody")) {
      for (xml::Element* body : xml::Descendants(world, "body")) {
        bodies_.push_back(body);
        for (xml::Element* joint : xml::Children(body, "freejoint"))
          joints_.push_back(joint);
        for (xml::Element* joint : xml::Children(body, "joint")) {
          if (std::ranges::count(source.locked, xml::Attribute(joint, "name"),
                                 &JointLock::name) == 0)
            joints_.push_back(joint);
        }
      }
    }
    for (xml::Element* section : xml::Children(root_, "actuator")) {
      for (xml::Element* actuator : xml::Children(section)) {
        const std::string joint = xml::Attribute(actuator, "joint");
        if (joint.empty() || source.actuated.empty() ||
            std::ranges::count(source.actuated, joint) > 0)
          actuators_.push_back(actuator);
      }
    }
    if (std::ssize(joints_) != model_->njnt ||
        std::ssize(actuators_) != model_->nu)
      throw InputError("its joints or actuators cannot be found in its text");
  }

  // Returns true if the compiler overruled some bodies' <inertial>s.
  bool TrustInertials() {
    bool overruled = false;
    for (xml::Element* compiler : xml::Children(root_, "compiler")) {
      if (xml::Attribute(compiler, "inertiafromgeom") != "true" &&
          compiler->Attribute("settotalmass") == nullptr)
        continue;
      compiler->SetAttribute("inertiafromgeom", "auto");
      compiler->DeleteAttribute("settotalmass");
      overruled = true;
    }
    return overruled;
  }

  void Write(const SceneEdit& change) {
    const SystemInfo& info = scene_.info();
    if (change.element == "bodies") {
      for (int body = 1; body < model_->nbody; ++body) {
        if (BodyName(model_, body, info.coordinates) == change.name)
          WriteInertial(body);
      }
    } else if (change.element == "joints") {
      WriteJoint(model_->dof_jntid[PlaceOf(info.coordinates, change.name)],
                 change);
    } else {
      WriteActuator(PlaceOf(info.inputs, change.name), change);
    }
  }

  // Adds what kinshape takes from a URDF, and MuJoCo does not.
  void CompleteUrdf() {
    for (int i = 0; i < scene_.info().input_count(); ++i) {
      const Input& input = scene_.info().inputs[i];
      xml::Element* motor =
          xml::ChildOrNew(root_, "actuator")->InsertNewChildElement("motor");
      motor->SetAttribute("name", input.name.c_str());
      motor->SetAttribute("joint", input.name.c_str());
      if (!input.range.bounded()) continue;
      motor->SetAttribute("ctrllimited", "true");
      xml::SetNumbers(motor, "ctrlrange",
                      {input.range.lower, input.range.upper});
    }
    for (int geom = 0; geom < model_->ngeom; ++geom) {
      if (model_->geom_conaffinity[geom] != 0) continue;
      for (xml::Element* shape :
           xml::Children(BodyElement(model_->geom_bodyid[geom]), "geom"))
        shape->SetAttribute("conaffinity", 0);
    }
  }

  // Makes the paths of meshes and textures lead from another folder.
  void Move(const std::filesystem::path& from,
            const std::filesystem::path& to) {
    if (from == to || xml::Children(root_, "asset").empty()) return;
    for (const auto& [name, tag] :
         {std::pair{"meshdir", "mesh"}, {"texturedir", "texture"}}) {
      if (std::ranges::none_of(xml::Descendants(root_, tag), [](auto* asset) {
            return asset->Attribute("file") || asset->Attribute("fileup");
          }))
        continue;
      std::filesystem::path folder = from;
      for (const xml::Element* compiler : xml::Children(root_, "compiler")) {
        for (const char* attribute : {"assetdir", name}) {
          if (compiler->Attribute(attribute) != nullptr)
            folder = from / compiler->Attribute(attribute);
        }
      }
      xml::ChildOrNew(root_, "compiler");
      xml::Children(root_, "compiler")
          .back()
          ->SetAttribute(name, std::filesystem::proximate(folder, to).c_str());
    }
  }

  std::string Text() const {
    tinyxml2::XMLPrinter printer;
    root_->Accept(&printer);
    return printer.CStr();
  }

 private:
  // Returns null for a body that the text does not have.
  xml::Element* BodyElement(int body) const {
    if (body == 0) return root_->FirstChildElement("worldbody");
    if (model_->body_jntnum[body] > 0)
      return joints_[model_->body_jntadr[body]]->Parent()->ToElement();
    return xml::Named(bodies_, NameOf(model_, mjOBJ_BODY, body));
  }

  void WriteInertial(int body) {
    constexpr double kLeast = 1e-14;  // MuJoCo refuses zero.
    xml::Element* element = BodyElement(body);
    if (element == nullptr) return;
    for (xml::Element* old : xml::Children(element, "inertial"))
      xml::Detach(old);
    xml::Element* inertial = document_.NewElement("inertial");
    element->InsertFirstChild(inertial);
    const auto list = [](const mjtNum* first, int count) {
      std::vector<double> values(first, first + count);
      for (double& value : values)
        value = std::abs(value) < 1e-15 ? 0 : RoundToDigits(value, 12);
      return values;
    };
    std::vector<double> moments = list(Row<3>(model_->body_inertia, body), 3);
    // MuJoCo also refuses a thin rod that rounding has made too thin.
    const auto [least, most] = std::ranges::minmax_element(moments);
    const double middle = moments[0] + moments[1] + moments[2] - *least - *most;
    *least = std::max(*least, RoundToDigits(*most * (1 + 1e-9) - middle, 12));
    for (double& moment : moments) moment = std::max(moment, kLeast);
    xml::SetNumbers(inertial, "pos", list(Row<3>(model_->body_ipos, body), 3));
    if (const mjtNum* axes = Row<4>(model_->body_iquat, body); axes[0] != 1)
      xml::SetNumbers(inertial, "quat", list(axes, 4));
    xml::SetNumbers(
        inertial, "mass",
        {std::max(RoundToDigits(model_->body_mass[body], 12), kLeast)});
    xml::SetNumbers(inertial, "diaginertia", moments);
  }

  void WriteJoint(int joint, SceneEdit change) {
    bool degrees = model_->jnt_type[joint] == mjJNT_HINGE;
    for (xml::Element* compiler : xml::Children(root_, "compiler"))
      degrees = degrees && xml::Attribute(compiler, "angle") != "radian";
    if (change.attribute == "springref" && degrees)
      change.values[0] = RoundToDigits(change.values[0] * 180 / mjPI, 9);
    if (change.attribute == "friction") change.attribute = "frictionloss";
    xml::SetNumbers(joints_[joint], change.attribute.c_str(), change.values);
  }

  void WriteActuator(int i, const SceneEdit& change) {
    xml::Element* actuator = actuators_[i];
    const double value = change.values[0];
    if (change.attribute == "gear") {
      const mjtNum* gear = Row<6>(model_->actuator_gear, i);
      xml::SetNumbers(actuator, "gear",
                      {gear, gear + (AllZero(gear + 1, 5) ? 1 : 6)});
    } else if (!xml::HasTag(actuator, "general")) {
      const bool is_kp =
          change.attribute == "gain" && !xml::HasTag(actuator, "velocity");
      xml::SetNumbers(actuator, is_kp ? "kp" : "kv", {value});
      if (!is_kp) actuator->DeleteAttribute("dampratio");
    } else {
      // The compiled model has lost its bias to the input's Drive.
      const std::optional<Drive>& drive = scene_.info().inputs[i].drive;
      const double gain = Row<mjNGAIN>(model_->actuator_gainprm, i)[0];
      const double per_gear = gain / Row<6>(model_->actuator_gear, i)[0];
      std::vector<double> bias(3);
      if (drive)
        bias = {drive->offset * gain, -drive->per_position * per_gear,
                -drive->per_speed * per_gear};
      for (const SceneEdit& number : scene_.numbers()) {
        if (number.SetsTheSame({change.element, change.name, "kv", {}}))
          bias[2] = -number.values[0];
      }
      for (double& number : bias) number = RoundToDigits(number, 15) + 0.0;
      xml::SetNumbers(actuator, "gainprm", {gain});
      xml::SetNumbers(actuator, "biasprm", bias);
    }
  }

  const SceneModel& scene_;
  const mjModel* model_;
  tinyxml2::XMLDocument document_;
  xml::Element* root_;
  std::vector<xml::Element*> bodies_;
  std::vector<xml::Element*> joints_;
  std::vector<xml::Element*> actuators_;
};

// Compares the accelerations at a few states. MuJoCo saves six digits.
bool MoveAlike(const SceneModel& left, const SceneModel& right) {
  const SystemInfo& info = left.info();
  const Vector zero = Vector::Zero(info.joints());
  const auto accelerations = [&](const SceneModel& scene, const Vector& q) {
    Vector u = q.head(info.input_count());
    for (int i = 0; i < u.size(); ++i) {
      if (const auto& drive = scene.info().inputs[i].drive)
        u[i] -= drive->Feedback(q, -q);
    }
    SceneDynamics mujoco(scene, {false, false});
    mujoco.Forward(q, -q, u, zero);
    return Vector(
        Eigen::Map<const Eigen::VectorXd>(mujoco.data()->qacc, q.size()));
  };
  return std::ranges::all_of(
      SampleConfigurations(zero, 4, 1), [&](const Vector& q) {
        const Vector wanted = accelerations(left, q);
        return (accelerations(right, q) - wanted).norm() <=
               1e-3 * wanted.norm();
      });
}

}  // namespace

std::string ChangedMjcf(SceneSource source, const std::filesystem::path& file) {
  if (Lowercase(source.path).ends_with(".mjb"))
    throw InputError("a compiled model has no text");
  source.mass_scale = source.tip_mass_scale = 1;
  source.compiled = Precompile(source);
  const SceneModel scene(source);
  if (scene.base().kind != BaseKind::kFixed && source.compiled->urdf)
    throw InputError("its base is not fixed");
  MjcfEditor editor(source, scene);
  const bool urdf = source.compiled->urdf.has_value();
  if (editor.TrustInertials() || urdf) {
    for (const SceneEdit& number : scene.numbers()) {
      if (number.attribute == "mass") editor.Write(number);
    }
  }
  for (const SceneEdit& change : source.changes) editor.Write(change);
  if (urdf) editor.CompleteUrdf();
  // A text that is in no file is read from the working folder.
  const std::filesystem::path here = std::filesystem::current_path();
  editor.Move(std::filesystem::path(source.path).parent_path(), here);
  source.path.clear();
  source.text = editor.Text();
  source.changes.clear();
  source.compiled.reset();
  if (!MoveAlike(scene, SceneModel(source)))
    throw InputError("the edited text would not move as the model does");
  editor.Move(here, std::filesystem::absolute(file).parent_path());
  return editor.Text();
}

}  // namespace kinshape
