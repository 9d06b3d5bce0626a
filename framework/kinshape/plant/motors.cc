#include "kinshape/plant/motors.h"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "kinshape/model/limits.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/plant/forces.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Narrows `limited` so that range[0] <= factor * limited <= range[1].
void Narrow(Interval& limited, const mjtNum* range, double factor) {
  if (factor == 0) return;
  const auto [lower, upper] =
      std::minmax({range[0] / factor, range[1] / factor});
  Intersect(limited, {lower, upper});
}

Interval& EffortRange(Input& input) {
  return input.drive ? input.drive->effort : input.range;
}

// Rewrites a <dcmotor> as the <general> actuator that it equals.
void SimplifyDcMotor(mjModel* model, const NewerFields& newer, int i) {
  constexpr int kVoltageInput = 8;
  mjtNum* gain = Row<mjNGAIN>(model->actuator_gainprm, i);
  mjtNum* bias = Row<mjNBIAS>(model->actuator_biasprm, i);
  const mjtNum* dynamics = Row<mjNDYN>(model->actuator_dynprm, i);
  const char* extra =
      newer.actuator_ctrlspec[i] != kVoltageInput
          ? "a controller of its own; let it take a voltage, or use <position> "
            "or <velocity>"
      : dynamics[0] != 0 ? "inductance; remove it, and set actuators.lag to "
                           "inductance / resistance"
      : dynamics[2] != 0 ? "a thermal model; remove it"
      : bias[0] != 0     ? "cogging; remove it"
      : !AllZero(bias, mjNBIAS)
          ? "LuGre friction; remove it, and give the joint a frictionloss"
      : newer.actuator_actnum[i] != 0 ? "a state of its own; keep only "
                                        "motorconst, resistance and saturation"
                                      : nullptr;
  if (extra != nullptr)
    throw InputError(fmt::format("{} is a DC motor with {}",
                                 Label(model, mjOBJ_ACTUATOR, i), extra));
  // Rounding gives the very numbers of a file that states them directly.
  bias[2] = -RoundToDigits(gain[1] * gain[1] / gain[0], 15);
  gain[0] = RoundToDigits(gain[1] / gain[0], 15);
  model->actuator_gaintype[i] = mjGAIN_FIXED;
  model->actuator_biastype[i] = mjBIAS_AFFINE;
  model->actuator_dyntype[i] = mjDYN_NONE;
}

// Names what no Drive describes, with the remedy, or returns null.
const char* OddFeature(const mjModel* model, const NewerFields& newer, int i) {
  const int dynamics = model->actuator_dyntype[i];
  const int bias_type = model->actuator_biastype[i];
  const mjtNum* bias = Row<mjNBIAS>(model->actuator_biasprm, i);
  const bool biased = bias_type == mjBIAS_AFFINE && !AllZero(bias, 3);
  if (model->actuator_gaintype[i] == mjGAIN_MUSCLE ||
      dynamics == mjDYN_MUSCLE || bias_type == mjBIAS_MUSCLE)
    return "is a muscle; use a motor or a servo";
  if (model->actuator_gaintype[i] != mjGAIN_FIXED ||
      (bias_type != mjBIAS_NONE && bias_type != mjBIAS_AFFINE))
    return "has a gain that changes or a law of its own, as a <damper> or a "
           "<pid> has; use a motor, <position> or <velocity>";
  if ((dynamics != mjDYN_NONE && dynamics != mjDYN_INTEGRATOR) ||
      (!newer.actuator_delay.empty() && newer.actuator_delay[i] != 0))
    return "has a filter or a delay in its dynamics; remove that, and use "
           "actuators.lag or actuators.delay";
  if (dynamics == mjDYN_INTEGRATOR &&
      !(biased && (bias[1] != 0 || bias[2] != 0)))
    return "integrates its control to a force; remove its dynamics";
  if (!biased) return nullptr;
  if (ActuatorJoint(model, i) < 0)
    return "is a servo or has a bias, and acts on a site or a tendon; put it "
           "on a joint";
  if (bias[1] > 0 || bias[2] > 0)
    return "has a bias that pushes along the motion; make the last two numbers "
           "of biasprm negative or zero";
  if (Row<mjNGAIN>(model->actuator_gainprm, i)[0] == 0)
    return "has no gain, so it takes no input; remove it";
  return nullptr;
}

// Takes the bias and the integrator off the actuator.
std::optional<Drive> TakeDrive(mjModel* model, const NewerFields& newer,
                               int i) {
  mjtNum* bias = Row<mjNBIAS>(model->actuator_biasprm, i);
  if (model->actuator_biastype[i] != mjBIAS_AFFINE || AllZero(bias, 3))
    return std::nullopt;
  const double gain = Row<mjNGAIN>(model->actuator_gainprm, i)[0];
  const double gear = Row<6>(model->actuator_gear, i)[0];
  Drive drive{ActuatorJoint(model, i), -bias[1] * gear / gain,
              -bias[2] * gear / gain, bias[0] / gain};
  std::fill_n(bias, 3, 0);
  drive.integrates = model->actuator_dyntype[i] == mjDYN_INTEGRATOR;
  if (drive.integrates && model->actuator_actlimited[i])
    Narrow(drive.setpoint, Row<2>(model->actuator_actrange, i), 1);
  // The plant sets the activation to the effort, which must act as it is.
  if (!newer.actuator_actearly.empty()) newer.actuator_actearly[i] = {};
  return drive;
}

// Returns "" unless the input is the motion of the joint itself.
std::string UnitOf(const Drive& drive, const Coordinate& joint) {
  const bool positions = drive.per_position != 0;
  if (std::abs(positions ? drive.per_position : drive.per_speed) != 1)
    return "";
  const int order = (positions ? 0 : 1) + (drive.integrates ? 1 : 0);
  return joint.unit + (order == 0 ? "" : order == 1 ? "/s" : "/s²");
}

void RequireKnownActuator(const mjModel* model, const NewerFields& newer,
                          int i) {
  const std::string label = Label(model, mjOBJ_ACTUATOR, i);
  if (const char* odd = OddFeature(model, newer, i))
    throw InputError(label + " " + odd);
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

std::vector<std::string> InputNames(const mjModel* model,
                                    const std::vector<Coordinate>& joints) {
  std::vector<std::string> names;
  for (int i = 0; i < model->nu; ++i) {
    const int joint = ActuatorJoint(model, i);
    std::string name = NameOf(model, mjOBJ_ACTUATOR, i);
    if (name.empty())
      name = joint >= 0 ? joints[joint].name : fmt::format("input{}", i + 1);
    if (std::ranges::count(names, name) > 0) name += fmt::format("_{}", i + 1);
    names.push_back(name);
  }
  return names;
}

std::vector<Input> ReadMotors(mjModel* model,
                              const std::vector<Coordinate>& joints) {
  const NewerFields newer(model);
  if (newer.uneven_actuators) {
    throw InputError(
        "an actuator takes several controls or none, as a <pid> or an "
        "orientation servo may; use ones that take a single number");
  }
  const std::vector<std::string> names = InputNames(model, joints);
  std::vector<Input> inputs;
  std::set<int> limited_tendons;
  for (int i = 0; i < model->nu; ++i) {
    const bool takes_volts = IsDcMotor(model, i);
    if (takes_volts) SimplifyDcMotor(model, newer, i);
    RequireKnownActuator(model, newer, i);
    const int joint = ActuatorJoint(model, i);
    Input input{names[i], ""};
    const double gain = Row<mjNGAIN>(model->actuator_gainprm, i)[0];
    if (joint >= 0 && std::abs(gain * Row<6>(model->actuator_gear, i)[0]) == 1)
      input.unit = ForceUnit(joints[joint]);
    input.drive = TakeDrive(model, newer, i);
    if (input.drive)
      input.unit = takes_volts ? "V" : UnitOf(*input.drive, joints[joint]);
    if (model->actuator_ctrllimited[i] && IsEnabled(model, mjDSBL_CLAMPCTRL))
      Narrow(input.range, Row<2>(model->actuator_ctrlrange, i), 1);
    if (model->actuator_forcelimited[i])
      Narrow(EffortRange(input), Row<2>(model->actuator_forcerange, i), gain);

    if (const int tendon = Row<2>(model->actuator_trnid, i)[0];
        model->actuator_trntype[i] == mjTRN_TENDON &&
        !newer.tendon_actfrclimited.empty() &&
        newer.tendon_actfrclimited[tendon]) {
      if (!limited_tendons.insert(tendon).second)
        throw InputError(fmt::format(
            "the actuatorfrcrange of {} is no limit on one input, since it has "
            "several motors; put ctrlrange or forcerange on the motors instead",
            Label(model, mjOBJ_TENDON, tendon)));
      Narrow(input.range, Row<2>(newer.tendon_actfrcrange.data(), tendon),
             gain);
    }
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
    const int row = model->jnt_dofadr[j];
    int input = 0;
    input_matrices[0].row(row).cwiseAbs().maxCoeff(&input);
    const double per_input = input_matrices[0](row, input);
    // The joint must get a fixed multiple of one input that acts on no other,
    // or nothing.
    bool alone = true;
    bool untouched = range[0] <= 0 && range[1] >= 0;
    for (Matrix g : input_matrices) {
      const double rounding = 1e-12 * g.norm();
      untouched = untouched && g.row(row).norm() <= rounding;
      g(row, input) -= per_input;
      alone = alone && g.row(row).norm() + g.col(input).norm() <= rounding;
    }
    if (untouched) continue;
    if (!alone) {
      throw InputError(fmt::format(
          "the actuatorfrcrange of {} is no limit on one input, since that "
          "joint shares its motors or their leverage changes; put ctrlrange or "
          "forcerange on the motors instead",
          Label(model, mjOBJ_JOINT, j)));
    }
    Narrow(EffortRange(inputs[input]), range, per_input);
  }
  for (Input& input : inputs) {
    if (EffortRange(input).lower < EffortRange(input).upper) continue;
    throw InputError(fmt::format(
        "the limits on the input '{}' have no value in common; widen them",
        input.name));
  }
}

void TurnBackEmfIntoDamping(mjModel* model, std::vector<Input>& inputs) {
  for (int i = 0; i < model->nu; ++i) {
    const std::optional<Drive>& drive = inputs[i].drive;
    const double gear = Row<6>(model->actuator_gear, i)[0];
    // A velocity servo has the same equation, but is too stiff for a law to
    // cancel.
    if (!drive || drive->per_position != 0 || drive->offset != 0 ||
        drive->integrates || drive->effort.bounded() ||
        (std::abs(drive->per_speed - gear) <= 1e-12 * std::abs(gear) &&
         inputs[i].unit != "V"))
      continue;
    model->dof_damping[drive->joint] += RoundToDigits(
        Row<mjNGAIN>(model->actuator_gainprm, i)[0] * gear * drive->per_speed,
        15);
    inputs[i].drive.reset();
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
