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

#if mjVERSION_HEADER >= 336
inline constexpr int kDisableSprings = mjDSBL_SPRING;
inline constexpr int kDisableDampers = mjDSBL_DAMPER;
#else
inline constexpr int kDisableSprings = mjDSBL_PASSIVE;
inline constexpr int kDisableDampers = mjDSBL_PASSIVE;
#endif
inline constexpr bool kPassiveFlagIsSplit = kDisableSprings != kDisableDampers;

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

#ifdef mjNPOLY
inline constexpr int kHigherOrders = mjNPOLY;
#else
inline constexpr int kHigherOrders = 0;
#endif

// Declares a member that is read from the model `m`. It is zero or empty if
// this version of MuJoCo lacks what `value` names.
#define KINSHAPE_VALUE(Type, name, value)            \
  Type name = [](const auto* m) -> Type {            \
    if constexpr (requires { value; }) return value; \
    return {};                                       \
  }(model)
#define KINSHAPE_ARRAY(Type, name, count) \
  KINSHAPE_VALUE(std::span<Type>, name, std::span(m->name, count))

// The fields of mjModel that only some versions of MuJoCo have. The actuators'
// arrays must not be read if `uneven_actuators` is set.
struct NewerFields {
  using Flag = std::remove_pointer_t<decltype(mjModel::jnt_limited)>;

  explicit NewerFields(const mjModel* source) : model(source) {}

  const mjModel* model;
  KINSHAPE_VALUE(bool, has_flex, m->nflex > 0);
  KINSHAPE_VALUE(bool, has_plugin, m->nplugin > 0);
  // Some actuator does not have just one control and one force.
  KINSHAPE_VALUE(bool, uneven_actuators,
                 m->nactuator != m->nu || m->nout != m->nu);
  KINSHAPE_VALUE(int, disabled_actuator_groups, m->opt.disableactuator);
  KINSHAPE_ARRAY(Flag, eq_active0, m->neq);
  KINSHAPE_ARRAY(Flag, eq_active, m->neq);  // This is its earlier name.
  KINSHAPE_ARRAY(mjtNum, body_gravcomp, m->nbody);
  KINSHAPE_ARRAY(Flag, jnt_actgravcomp, m->njnt);
  KINSHAPE_ARRAY(Flag, jnt_actfrclimited, m->njnt);
  KINSHAPE_ARRAY(mjtNum, jnt_actfrcrange, 2 * m->njnt);
  KINSHAPE_ARRAY(mjtNum, jnt_stiffnesspoly, kHigherOrders * m->njnt);
  KINSHAPE_ARRAY(mjtNum, jnt_springyield, m->njnt);
  KINSHAPE_ARRAY(mjtNum, dof_dampingpoly, kHigherOrders * m->nv);
  KINSHAPE_ARRAY(Flag, tendon_actfrclimited, m->ntendon);
  KINSHAPE_ARRAY(mjtNum, tendon_actfrcrange, 2 * m->ntendon);
  KINSHAPE_ARRAY(mjtNum, tendon_stiffnesspoly, kHigherOrders * m->ntendon);
  KINSHAPE_ARRAY(mjtNum, tendon_springyield, m->ntendon);
  KINSHAPE_ARRAY(mjtNum, tendon_dampingpoly, kHigherOrders * m->ntendon);
  KINSHAPE_ARRAY(mjtNum, tendon_armature, m->ntendon);
  KINSHAPE_ARRAY(int, actuator_actadr, m->nu);
  KINSHAPE_ARRAY(int, actuator_actnum, m->nu);
  KINSHAPE_ARRAY(int, actuator_ctrlspec, m->nu);
  KINSHAPE_ARRAY(Flag, actuator_actearly, m->nu);
  KINSHAPE_ARRAY(mjtNum, actuator_delay, m->nu);
  KINSHAPE_ARRAY(mjtNum, actuator_damping, m->nu);
  KINSHAPE_ARRAY(mjtNum, actuator_dampingpoly, kHigherOrders * m->nu);
  KINSHAPE_ARRAY(mjtNum, actuator_armature, m->nu);
};

#undef KINSHAPE_ARRAY
#undef KINSHAPE_VALUE

bool IsDcMotor(const mjModel* model, int actuator);
// The index in mjData.act, or -1 if the actuator has no state.
int ActivationOf(const mjModel* model, int actuator);

// Disables MuJoCo's sleeping, which would freeze a machine nearly at rest.
void KeepAwake(mjModel* model);

inline std::pair<int, int> GeomsOf(const mjContact& contact) {
#if mjVERSION_HEADER >= 300
  return {contact.geom[0], contact.geom[1]};
#else
  return {contact.geom1, contact.geom2};
#endif
}

// The body with a joint that `body` is welded to, or 0 if no joint moves it.
// Newer versions do not count a mocap body as welded to the world.
inline int MovingBodyOf(const mjModel* model, int body) {
  const int weld = model->body_weldid[body];
  return model->body_dofnum[weld] > 0 ? weld : 0;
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
