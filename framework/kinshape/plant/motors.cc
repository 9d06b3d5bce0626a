#include "kinshape/plant/motors.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/plant/forces.h"

namespace kinshape {
namespace {

// Narrows the input's range so that range[0] <= per_input * u <= range[1].
void Narrow(Input& input, const mjtNum* range, double per_input) {
  if (per_input == 0) return;
  const auto [lower, upper] =
      std::minmax({range[0] / per_input, range[1] / per_input});
  input.range = {std::max(input.range.lower, lower),
                 std::min(input.range.upper, upper)};
}

// Whether actuator i gives force = gain * control. A bias of zeros is allowed.
bool IsSourceOfForce(const mjModel* model, int i) {
  const int bias = model->actuator_biastype[i];
  return model->actuator_gaintype[i] == mjGAIN_FIXED &&
         (bias == mjBIAS_NONE ||
          (bias == mjBIAS_AFFINE &&
           AllZero(Row<mjNBIAS>(model->actuator_biasprm, i), 3)));
}

void RequirePlainMotor(const mjModel* model, const NewerFields& newer, int i) {
  const std::string label = Label(model, mjOBJ_ACTUATOR, i);
  if (!newer.scalar_actuators || !IsSourceOfForce(model, i)) {
    throw InputError(fmt::format(
        "{} is a servo, a muscle or the like, not a source of force; use a "
        "<motor>",
        newer.scalar_actuators ? label : "an actuator"));
  }
  if (model->actuator_dyntype[i] != mjDYN_NONE ||
      (!newer.actuator_delay.empty() && newer.actuator_delay[i] != 0)) {
    throw InputError(label +
                     " has dynamics or a delay of its own; use a plain "
                     "<motor>, and actuators.lag or actuators.delay");
  }
  if (!IsEnabled(model, mjDSBL_ACTUATION)) {
    throw InputError(
        "its flag actuation=\"disable\" turns the motors off; remove it");
  }
  const int group = model->actuator_group[i];
  if (group >= 0 && group <= 30 &&
      (newer.disabled_actuator_groups & (1 << group)) != 0) {
    throw InputError(
        label +
        " is turned off by actuatorgroupdisable; remove the one or the other");
  }
}

}  // namespace

const char* ForceUnit(const Coordinate& joint) {
  return joint.is_hinge() ? "N m" : "N";
}

std::vector<Input> ReadMotors(const mjModel* model,
                              const std::vector<Coordinate>& joints) {
  const NewerFields newer(model);
  if (!newer.scalar_actuators) RequirePlainMotor(model, newer, 0);
  std::vector<Input> inputs;
  for (int i = 0; i < model->nu; ++i) {
    RequirePlainMotor(model, newer, i);
    const int joint = ActuatorJoint(model, i);
    Input input{NameOf(model, mjOBJ_ACTUATOR, i), ""};
    if (input.name.empty())
      input.name =
          joint >= 0 ? joints[joint].name : fmt::format("input{}", i + 1);
    if (std::ranges::count(inputs, input.name, &Input::name) > 0)
      input.name += fmt::format("_{}", i + 1);
    const double gain = Row<mjNGAIN>(model->actuator_gainprm, i)[0];
    if (joint >= 0 && std::abs(gain * Row<6>(model->actuator_gear, i)[0]) == 1)
      input.unit = ForceUnit(joints[joint]);
    if (model->actuator_ctrllimited[i] && IsEnabled(model, mjDSBL_CLAMPCTRL))
      Narrow(input, Row<2>(model->actuator_ctrlrange, i), 1);
    if (model->actuator_forcelimited[i])
      Narrow(input, Row<2>(model->actuator_forcerange, i), gain);
    // A tendon has one motor at most, or the inputs would not be independent.
    if (const int tendon = Row<2>(model->actuator_trnid, i)[0];
        model->actuator_trntype[i] == mjTRN_TENDON &&
        !newer.tendon_actfrclimited.empty() &&
        newer.tendon_actfrclimited[tendon])
      Narrow(input, Row<2>(newer.tendon_actfrcrange.data(), tendon), gain);
    inputs.push_back(input);
  }
  return inputs;
}

void AddJointForceLimits(const mjModel* model,
                         const std::vector<Matrix>& input_matrices,
                         std::vector<Input>& inputs) {
  const NewerFields newer(model);
  for (int j = 0; j < std::ssize(newer.jnt_actfrclimited); ++j) {
    if (!newer.jnt_actfrclimited[j]) continue;
    const mjtNum* range = Row<2>(newer.jnt_actfrcrange.data(), j);
    int input = 0;
    input_matrices[0].row(j).cwiseAbs().maxCoeff(&input);
    const double per_input = input_matrices[0](j, input);
    // The joint must get a fixed multiple of one input that acts on no other,
    // or nothing.
    bool alone = true;
    bool untouched = range[0] <= 0 && range[1] >= 0;
    for (Matrix g : input_matrices) {
      const double rounding = 1e-12 * g.norm();
      untouched = untouched && g.row(j).norm() <= rounding;
      g(j, input) -= per_input;
      alone = alone && g.row(j).norm() + g.col(input).norm() <= rounding;
    }
    if (untouched) continue;
    if (!alone) {
      throw InputError(fmt::format(
          "the actuatorfrcrange of {} is no limit on one input, since that "
          "joint shares its motors or their leverage changes; put ctrlrange or "
          "forcerange on the motors instead",
          Label(model, mjOBJ_JOINT, j)));
    }
    Narrow(inputs[input], range, per_input);
  }
  for (const Input& input : inputs) {
    if (input.range.lower < input.range.upper) continue;
    throw InputError(fmt::format(
        "the limits on the input '{}' have no value in common; widen them",
        input.name));
  }
}

void RemoveForceLimits(mjModel* model) {
  const NewerFields newer(model);
  model->opt.disableflags |= mjDSBL_CLAMPCTRL;
  std::fill_n(model->actuator_forcelimited, model->nu, 0);
  for (const auto& limited :
       {newer.jnt_actfrclimited, newer.tendon_actfrclimited})
    std::ranges::fill(limited, 0);
}

}  // namespace kinshape
