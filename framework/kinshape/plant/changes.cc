#include "kinshape/plant/changes.h"

#include <fmt/format.h>

#include "kinshape/plant/motors.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

struct Place {
  std::string element;
  std::string name;
  std::string attribute;
  int id;
  std::span<mjtNum> values;
  // The number is the stored one times this. MuJoCo stores kv negated.
  double sign = 1;
  // A servo's gain also stands in its bias, negated.
  mjtNum* negated_copy = nullptr;
};

void AddActuator(mjModel* model, const std::string& name, int i,
                 std::vector<Place>& places) {
  const auto add = [&](const char* attribute, mjtNum* value) -> Place& {
    return places.emplace_back(
        Place{"actuators", name, attribute, i, {value, 1}});
  };
  add("gear", Row<6>(model->actuator_gear, i));
  mjtNum* gain = Row<mjNGAIN>(model->actuator_gainprm, i);
  mjtNum* bias = Row<mjNBIAS>(model->actuator_biasprm, i);
  if (model->actuator_biastype[i] != mjBIAS_AFFINE || AllZero(bias, 3)) return;
  mjtNum* const fed_back = bias[1] != 0 ? bias + 1 : bias + 2;
  mjtNum* const copy = *fed_back == -*gain ? fed_back : nullptr;
  add("gain", gain).negated_copy = copy;
  if (copy != bias + 2) add("kv", bias + 2).sign = -1;
}

std::vector<Place> PlacesIn(mjModel* model,
                            const std::vector<Coordinate>& joints) {
  std::vector<Place> places;
  for (int i = 1; i < model->nbody; ++i) {
    const std::string name = BodyName(model, i, joints);
    if (name.empty()) continue;
    places.insert(
        places.end(),
        {{"bodies", name, "mass", i, {model->body_mass + i, 1}},
         {"bodies", name, "com", i, {Row<3>(model->body_ipos, i), 3}},
         {"bodies", name, "inertia", i, {Row<3>(model->body_inertia, i), 3}}});
  }
  for (int i = 0; i < model->nv; ++i) {
    const int joint = model->dof_jntid[i];
    if (model->jnt_type[joint] == mjJNT_FREE) continue;
    const std::string& name = joints[i].name;
    places.insert(
        places.end(),
        {{"joints", name, "damping", i, {model->dof_damping + i, 1}},
         {"joints", name, "friction", i, {model->dof_frictionloss + i, 1}},
         {"joints", name, "armature", i, {model->dof_armature + i, 1}},
         {"joints", name, "stiffness", i, {model->jnt_stiffness + joint, 1}},
         {"joints",
          name,
          "springref",
          i,
          {model->qpos_spring + model->jnt_qposadr[joint], 1}}});
  }
  const std::vector<std::string> inputs = InputNames(model, joints);
  for (int i = 0; i < model->nu; ++i) AddActuator(model, inputs[i], i, places);
  return places;
}

// MuJoCo takes short cuts where frames coincide, which no longer hold.
void FreeCentreOfMass(const std::string& key, int body, mjModel* model) {
  if (model->body_simple[body] != 0 && model->body_dofnum[body] > 1) {
    throw InputError(
        key,
        "MuJoCo compiled this body with its centre of mass on all its joints, "
        "so that cannot move; put the change into a file, and name it in "
        "plant.scene");
  }
  model->body_sameframe[body] = 0;
  std::fill_n(model->geom_sameframe, model->ngeom, 0);
  std::fill_n(model->site_sameframe, model->nsite, 0);
}

}  // namespace

std::string BodyName(const mjModel* model, int body,
                     const std::vector<Coordinate>& joints) {
  std::string name = NameOf(model, mjOBJ_BODY, body);
  if (!name.empty() || model->body_jntnum[body] == 0) return name;
  name = model->jnt_type[model->body_jntadr[body]] == mjJNT_FREE
             ? "base"
             : joints[model->body_dofadr[body]].name;
  return mj_name2id(model, mjOBJ_BODY, name.c_str()) < 0 ? name : "";
}

std::vector<SceneEdit> ChangeNumbers(const std::vector<SceneEdit>& changes,
                                     const std::vector<Coordinate>& joints,
                                     mjModel* model) {
  const std::vector<Place> places = PlacesIn(model, joints);
  for (const SceneEdit& change : changes) {
    const std::string key =
        fmt::format("plant.{}.{}", change.element, change.name);
    std::vector<std::string> known;
    const Place* found = nullptr;
    for (const Place& place : places) {
      if (place.element != change.element ||
          place.attribute != change.attribute)
        continue;
      known.push_back(place.name);
      if (place.name == change.name) found = &place;
    }
    if (known.empty()) {
      throw InputError(
          key, fmt::format("the scene has no {} with a {}{}", change.element,
                           change.attribute,
                           change.element == "actuators"
                               ? "; remove this, or use actuators.gain"
                               : "; name them there"));
    }
    if (found == nullptr)
      throw InputError(
          key, fmt::format("the scene's {} have no such name; {}",
                           change.element, Suggest(change.name, known)));
    if (change.attribute == "com" &&
        !std::ranges::equal(change.values, found->values))
      FreeCentreOfMass(key, found->id, model);
    for (std::size_t i = 0;
         i < std::min(change.values.size(), found->values.size()); ++i)
      found->values[i] = found->sign * change.values[i];
    if (found->negated_copy != nullptr)
      *found->negated_copy = -found->values[0];
  }
  std::vector<SceneEdit> numbers;
  for (const Place& place : places) {
    numbers.push_back({place.element, place.name, place.attribute, {}});
    for (const mjtNum value : place.values)
      numbers.back().values.push_back(value == 0 ? 0 : place.sign * value);
  }
  return numbers;
}

}  // namespace kinshape
