#include "kinshape/experiment/drives.h"

#include <cmath>
#include <utility>

#include "kinshape/model/mechanics.h"
#include "kinshape/support/names.h"

namespace kinshape {
namespace {

class RefittedSystem final : public System {
 public:
  RefittedSystem(std::shared_ptr<const System> plain, SystemInfo info,
                 std::vector<MotorChange> changes)
      : plain_(std::move(plain)),
        info_(std::move(info)),
        changes_(std::move(changes)) {}

  const SystemInfo& info() const override { return info_; }
  SceneSource scene() const override { return plain_->scene(); }

  void Evaluate(const Vector& q, Terms& terms) const override {
    plain_->Evaluate(q, terms);
    for (const MotorChange& change : changes_) {
      terms.input_matrix.col(change.input) *= change.scale;
      terms.inertia(change.joint, change.joint) += change.armature;
    }
  }

  bool Coast(const Vector& q, const Vector& p, int k,
             Coasting& coasting) const override {
    return std::ranges::count(changes_, 0, &MotorChange::armature) ==
               std::ssize(changes_) &&
           plain_->Coast(q, p, k, coasting);
  }

  void Outputs(const Vector& q, const Vector& v, const Vector& u,
               double* values) const override {
    Vector plain = u;
    Terms terms(info_);
    if (!changes_.empty()) plain_->Evaluate(q, terms);
    for (const MotorChange& change : changes_) {
      plain[change.input] = change.scale * u[change.input] -
                            change.damping * v[change.joint] /
                                terms.input_matrix(change.joint, change.input);
    }
    plain_->Outputs(q, v, plain, values);
  }

 private:
  std::shared_ptr<const System> plain_;
  SystemInfo info_;
  std::vector<MotorChange> changes_;
};

// A motor that pushes one joint, with the same leverage everywhere.
struct PlainMotor {
  PlainMotor(const System& system, int input, const std::string& key) {
    Terms terms(system.info());
    const Vector zero = Vector::Zero(system.info().joints());
    system.Evaluate(zero, terms);
    terms.input_matrix.col(input).cwiseAbs().maxCoeff(&joint);
    leverage = terms.input_matrix(joint, input);
    inertia = 1 / InvertPositive(terms.inertia)(joint, joint);
    for (const Vector& q : SampleConfigurations(zero, 4, 1)) {
      system.Evaluate(q, terms);
      terms.input_matrix(joint, input) -= leverage;
      if (terms.input_matrix.col(input).norm() <= 1e-11 * std::abs(leverage))
        continue;
      throw InputError(key,
                       "this input is no force on one joint, as a thruster's "
                       "is not; remove its drive");
    }
  }

  int joint = 0;
  double leverage;
  double inertia;  // What the joint feels at q = 0, with the others loose.
};

double NumberOf(const DriveChoice& drive, const char* name, double absent) {
  const auto found = drive.numbers.find(name);
  return found == drive.numbers.end() ? absent : found->second;
}

Interval Within(double most) { return {-most, most}; }

// These two describe `input`, and return the force for a unit of its effort.
double FitDcMotor(const DriveChoice& choice, Input& input,
                  MotorChange& change) {
  const double resistance = choice.numbers.at("resistance");
  const double constant = choice.numbers.at("torque_constant");
  const double gear = NumberOf(choice, "gear", 1);
  input.unit = "V";
  input.range = Within(NumberOf(choice, "max_voltage", kInfinity));
  input.drive->per_speed = gear * NumberOf(choice, "back_emf", constant);
  input.drive->effort =
      Within(resistance * NumberOf(choice, "max_current", kInfinity));
  change.armature = gear * gear * NumberOf(choice, "rotor_inertia", 0);
  return NumberOf(choice, "efficiency", 1) * gear * constant / resistance;
}

double FitServo(DriveChoice& choice, const Coordinate& joint, double inertia,
                Input& input) {
  const bool positions = choice.type == "position";
  const double bandwidth = NumberOf(choice, "bandwidth", positions ? 100 : 500);
  const double steps = NumberOf(choice, "steps", 1);
  Drive& drive = *input.drive;
  drive.integrates = choice.type == "acceleration";
  const std::string unit =
      choice.numbers.contains("steps") ? "steps" : joint.unit;
  input.unit = unit.empty() || positions
                   ? unit
                   : unit + (drive.integrates ? "/s²" : "/s");
  choice.numbers.erase("bandwidth");
  double stiffness = 0;
  if (positions) {
    stiffness = choice.numbers.emplace("kp", bandwidth * bandwidth * inertia)
                    .first->second;
    drive.per_position = steps;
    drive.per_speed =
        steps / stiffness *
        choice.numbers.emplace("kv", 2 * std::sqrt(stiffness * inertia))
            .first->second;
    input.range = Scaled(joint.range, steps);
  } else {
    stiffness = choice.numbers.emplace("kv", bandwidth * inertia).first->second;
    drive.per_speed = steps;
    input.range =
        Within(steps * NumberOf(choice, "max_acceleration", kInfinity));
    (drive.integrates ? drive.setpoint : input.range) =
        Within(steps * NumberOf(choice, "max_speed", kInfinity));
  }
  drive.effort =
      Within(NumberOf(choice, "max_force", kInfinity) * steps / stiffness);
  return stiffness / steps;
}

}  // namespace

std::vector<DriveChoice> DrivesOf(const SystemChoice& choice,
                                  const SystemInfo& info,
                                  const SceneModel* scene) {
  std::vector<DriveChoice> drives = choice.drives;
  if (scene == nullptr || !SameSize(scene->info(), info)) return drives;
  for (int i = 0; i < std::ssize(scene->driven_joints()); ++i) {
    const int joint = scene->driven_joints()[i];
    const auto asked =
        scene->interfaces().find(scene->info().coordinates[joint].name);
    const std::string& input = info.inputs[i].name;
    if (asked == scene->interfaces().end() ||
        std::ranges::count(drives, input, &DriveChoice::input) > 0)
      continue;
    DriveChoice& drive = drives.emplace_back(
        DriveChoice{input, choice.gains_given ? "force" : asked->second});
    const double speed = scene->info().coordinates[joint].speed_limit;
    if (drive.type != "force" && drive.type != "position" &&
        std::isfinite(speed))
      drive.numbers["max_speed"] = speed;
  }
  return drives;
}

MotorChange FitDrive(const System& plain, DriveChoice& drive,
                     SystemInfo& info) {
  const std::string key = "actuators.drives." + drive.input;
  const auto input = std::ranges::find(info.inputs, drive.input, &Input::name);
  if (input == info.inputs.end())
    throw InputError(key, "the system has no such input; " +
                              Suggest(drive.input, NamesOf(info.inputs)));
  if (input->drive || input->unit == "V")
    throw InputError(
        key,
        "the scene already describes this drive; remove the one or the other");
  const int index = static_cast<int>(input - info.inputs.begin());
  const PlainMotor motor(plain, index, key);
  MotorChange change{index, motor.joint, 1};
  if (drive.type == "force") return change;
  const Interval plain_range = input->range;
  input->drive = Drive{motor.joint};
  const double force = drive.type == "dc"
                           ? FitDcMotor(drive, *input, change)
                           : FitServo(drive, info.coordinates[motor.joint],
                                      motor.inertia, *input);
  if (!(force > 0 && std::isfinite(force)))
    throw InputError(key,
                     "the joint has no inertia at q = 0 for a bandwidth to "
                     "refer to; give kv, and kp for a position");
  change.scale = force / motor.leverage;
  Intersect(input->drive->effort, Scaled(plain_range, 1 / change.scale));
  // With no limit on the force, back-EMF is only a damper.
  if (drive.type == "dc" && !input->drive->effort.bounded()) {
    change.damping = force * input->drive->per_speed;
    info.coordinates[motor.joint].damping += change.damping;
    input->drive.reset();
  }
  return change;
}

std::shared_ptr<const System> Refit(std::shared_ptr<const System> plain,
                                    SystemInfo info,
                                    std::vector<MotorChange> changes) {
  return std::make_shared<RefittedSystem>(std::move(plain), std::move(info),
                                          std::move(changes));
}

}  // namespace kinshape
