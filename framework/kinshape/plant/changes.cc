#include "kinshape/plant/changes.h"

#include <fmt/format.h>

#include "kinshape/support/text.h"

namespace kinshape {
namespace {

struct Place {
  std::string element;
  std::string name;
  std::string attribute;
  std::span<mjtNum> values;
};

std::vector<Place> PlacesIn(mjModel* model) {
  std::vector<Place> places;
  const auto add = [&](const char* element, mjtObj type, int id,
                       const char* attribute, mjtNum* values,
                       std::size_t count) {
    if (std::string name = NameOf(model, type, id); !name.empty())
      places.push_back({element, std::move(name), attribute, {values, count}});
  };
  for (int i = 1; i < model->nbody; ++i) {
    add("bodies", mjOBJ_BODY, i, "mass", model->body_mass + i, 1);
    add("bodies", mjOBJ_BODY, i, "com", Row<3>(model->body_ipos, i), 3);
    add("bodies", mjOBJ_BODY, i, "inertia", Row<3>(model->body_inertia, i), 3);
  }
  for (int i = 0; i < model->njnt; ++i) {
    add("joints", mjOBJ_JOINT, i, "damping", model->dof_damping + i, 1);
    add("joints", mjOBJ_JOINT, i, "friction", model->dof_frictionloss + i, 1);
    add("joints", mjOBJ_JOINT, i, "armature", model->dof_armature + i, 1);
  }
  for (int i = 0; i < model->nu; ++i)
    add("actuators", mjOBJ_ACTUATOR, i, "gear", Row<6>(model->actuator_gear, i),
        1);
  return places;
}

// MuJoCo takes short cuts where frames coincide, which no longer hold.
void FreeCentreOfMass(const std::string& key, int body, mjModel* model) {
  if (model->body_simple[body] != 0 && model->body_dofnum[body] > 1) {
    throw InputError(
        key,
        "MuJoCo compiled this body with its centre of mass on all its joints, "
        "so that cannot "
        "move; put the change into a file, and name it in plant.scene");
  }
  model->body_sameframe[body] = 0;
  std::fill_n(model->geom_sameframe, model->ngeom, 0);
  std::fill_n(model->site_sameframe, model->nsite, 0);
}

}  // namespace

std::vector<SceneEdit> ChangeNumbers(const std::vector<SceneEdit>& changes,
                                     mjModel* model) {
  const std::vector<Place> places = PlacesIn(model);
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
          key,
          fmt::format(
              "the scene has no named {}; name them there{}", change.element,
              change.element == "actuators" ? ", or use actuators.gain" : ""));
    }
    if (found == nullptr)
      throw InputError(
          key, fmt::format("the scene's {} have no such name; {}",
                           change.element, Suggest(change.name, known)));
    if (change.attribute == "com" &&
        !std::ranges::equal(change.values, found->values))
      FreeCentreOfMass(key, mj_name2id(model, mjOBJ_BODY, change.name.c_str()),
                       model);
    std::copy_n(change.values.begin(),
                std::min(change.values.size(), found->values.size()),
                found->values.begin());
  }
  std::vector<SceneEdit> numbers;
  numbers.reserve(places.size());
  for (const Place& place : places)
    numbers.push_back({place.element,
                       place.name,
                       place.attribute,
                       {place.values.begin(), place.values.end()}});
  return numbers;
}

}  // namespace kinshape
