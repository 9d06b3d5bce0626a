// MuJoCo's header, and every difference between its versions.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <mujoco/mujoco.h>

#include "kinshape/sdk/system.h"

namespace kinshape {

using ModelPointer = std::unique_ptr<mjModel, decltype(&mj_deleteModel)>;
using DataPointer = std::unique_ptr<mjData, decltype(&mj_deleteData)>;

inline DataPointer MakeData(const mjModel* model) {
  return {mj_makeData(model), mj_deleteData};
}

// Whether none of the mjtDisableBit `flags` is set.
inline bool IsEnabled(const mjModel* model, int flags) {
  return (model->opt.disableflags & flags) == 0;
}

// Whether the stages of mj_forward may be called one by one. Versions keep
// rearranging them, so only those that the tests run on are trusted.
inline constexpr bool kForwardStagesAreKnown =
    mjVERSION_HEADER < 230 || mjVERSION_HEADER / 1000 == 4002;

// Whether mj_forward stores qacc as the constraint solver's next warm start.
inline constexpr bool kForwardPassWarmsStart = mjVERSION_HEADER < 230;

inline void MakeInertia(const mjModel* model, mjData* data) {
#if mjVERSION_HEADER >= 4000000
  mj_makeM(model, data);
#else
  mj_crb(model, data);
#endif
}

inline constexpr bool kMujocoIsCurrent = mjVERSION_HEADER >= 4000000;
inline constexpr bool kSignaturesCountFromOne = mjVERSION_HEADER < 300;
inline constexpr bool kMeshesChooseTheirInertia = mjVERSION_HEADER >= 325;
inline constexpr bool kPassiveFlagIsSplit = mjVERSION_HEADER >= 336;

// Checks that the loaded library matches the header. From then on MuJoCo's
// errors are thrown as InputError, and it neither waits for a key nor writes
// MUJOCO_LOG.TXT. If the first call is inside a CancellationScope, MuJoCo 4
// does so only inside such scopes, and the host program keeps its own handler.
void StartMujoco();

struct XmlFile {
  std::string path;
  std::string text;
};

struct Compiled {
  ModelPointer model;     // Null if MuJoCo refused it.
  std::string message;    // The error, or else the warnings.
  std::string mjcf = {};  // As MuJoCo saves it, if that was asked for.
};

// Compiles the first file. The texts stand in for the files at their paths, and
// whatever else they name is found on the disk.
Compiled CompileXml(const std::vector<XmlFile>& files, bool save = false);

// Returns null unless `bytes` are an MJB file of this version of MuJoCo.
ModelPointer LoadBinary(const std::string& bytes);

// The fields of mjModel that only some versions of MuJoCo have. A span is empty
// if this version lacks the field.
struct NewerFields {
  using Flag = std::remove_pointer_t<decltype(mjModel::jnt_limited)>;

  explicit NewerFields(const mjModel* model);

  bool springs_act;
  bool dampers_act;
  bool has_flex = false;
  bool has_plugin = false;
  bool scalar_actuators = true;  // One control and one force each.
  int disabled_actuator_groups = 0;
  std::span<Flag> eq_active;
  std::span<mjtNum> body_gravcomp;
  std::span<Flag> jnt_actgravcomp;
  std::span<Flag> jnt_actfrclimited;
  std::span<mjtNum> jnt_actfrcrange;
  std::span<mjtNum> jnt_stiffnesspoly;
  std::span<mjtNum> jnt_springyield;
  std::span<mjtNum> dof_dampingpoly;
  std::span<Flag> tendon_actfrclimited;
  std::span<mjtNum> tendon_actfrcrange;
  std::span<mjtNum> tendon_stiffnesspoly;
  std::span<mjtNum> tendon_springyield;
  std::span<mjtNum> tendon_dampingpoly;
  std::span<mjtNum> tendon_armature;
  std::span<int> actuator_actadr;
  std::span<int> actuator_actnum;
  std::span<int> actuator_ctrlspec;
  std::span<Flag> actuator_actearly;
  std::span<mjtNum> actuator_delay;
  std::span<mjtNum> actuator_damping;
  std::span<mjtNum> actuator_dampingpoly;
  std::span<mjtNum> actuator_armature;
};

bool IsDcMotor(const mjModel* model, int actuator);
// The index in mjData.act, or -1 if the actuator has no state.
int ActivationOf(const mjModel* model, int actuator);

// Makes joints' damping act, whatever the model's flags said.
void EnableDampers(mjModel* model);

// Disables MuJoCo's sleeping, which would freeze a machine nearly at rest.
void KeepAwake(mjModel* model);

inline std::pair<int, int> GeomsOf(const mjContact& contact) {
#if mjVERSION_HEADER >= 300
  return {contact.geom[0], contact.geom[1]};
#else
  return {contact.geom1, contact.geom2};
#endif
}

// Returns "" if the object has no name.
std::string NameOf(const mjModel* model, mjtObj type, int id);
// For a message: "body 'cart'", or "body 2" if it has no name.
std::string Label(const mjModel* model, mjtObj type, int id);

template <class Number, class Count>
bool AllZero(const Number* values, Count count) {
  return std::all_of(values, values + count,
                     [](Number value) { return value == 0; });
}

template <class Number>
bool AllZero(std::span<Number> values) {
  return AllZero(values.data(), values.size());
}

// Row `index` of one of MuJoCo's arrays.
template <int Width, class Number>
Number* Row(Number* array, int index) {
  return array + static_cast<std::ptrdiff_t>(Width) * index;
}

}  // namespace kinshape
