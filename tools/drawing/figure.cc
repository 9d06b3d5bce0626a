#include "drawing/figure.h"

#include <algorithm>

#include <fmt/format.h>

#include "drawing/axis.h"
#include "drawing/pose.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/plant/files/scene_files.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

constexpr double kGravity = 9.81;

// Gives each moving body a colour of its own, unless the file has any. The
// shapes of a body alternate in shade, so that its turning shows.
void Paint(mjModel* model) {
  for (int geom = 0; geom < model->ngeom; ++geom) {
    if (model->geom_matid[geom] >= 0 || !IsUnpainted(model, geom)) return;
  }
  std::vector<int> bodies;
  std::size_t series = 0;
  for (int geom = 0; geom < model->ngeom; ++geom) {
    const int body = MovingBodyOf(model, model->geom_bodyid[geom]);
    if (body != 0) {
      if (!bodies.empty() && bodies.back() != body) ++series;
      bodies.push_back(body);
    }
    const std::uint32_t rgb = body != 0 ? SeriesRgb(series)
                              : model->geom_type[geom] == mjGEOM_PLANE
                                  ? 0xd0d3d8
                                  : 0x70767f;
    const float shade =
        std::ranges::count(bodies, body) % 2 == 0 && body != 0 ? 0.65F : 1;
    for (int i = 0; i < 3; ++i)
      Row<4>(model->geom_rgba, geom)[i] =
          shade * static_cast<float>((rgb >> (16 - 8 * i)) & 255) / 255;
  }
}

// What multiplies G. A replay has only the commands.
Vector EffortOf(const Sample& sample, const std::vector<Input>& inputs) {
  if (sample.effort.size() == sample.u.size()) return sample.effort;
  Vector effort = sample.u;
  for (int i = 0; i < effort.size(); ++i) {
    if (const std::optional<Drive>& drive = inputs[i].drive)
      effort[i] =
          drive->integrates
              ? 0
              : std::clamp(effort[i] - drive->Feedback(sample.q, sample.v),
                           drive->effort.lower, drive->effort.upper);
  }
  return effort;
}

// Adds up the loads of one kind that act at one point of a body.
void AddLoad(const Load& load, std::vector<Load>& loads) {
  const auto same = std::ranges::find_if(loads, [&](const Load& other) {
    return other.kind == load.kind && other.body == load.body &&
           other.at == load.at;
  });
  if (same != loads.end()) {
    same->vector += load.vector;
  } else if (load.vector.norm() > 0) {
    loads.push_back(load);
  }
}

}  // namespace

std::optional<Figure> Figure::Of(const Experiment& experiment) {
  const Scenario& scenario = experiment.scenario;
  Figure figure(experiment.plant);
  const bool own = !scenario.drawing.scene.empty();
  SceneSource source;
  std::map<std::string, Expression> formulas = scenario.drawing.joints;
  if (own) {
    source.path = scenario.drawing.scene;
  } else if (const auto& scene = experiment.plant.scene) {
    figure.model_.reset(mj_copyModel(nullptr, scene->model()));
  } else {
    source = experiment.plant.system->scene();
    if (source.empty() || !source.drawn_joints) return std::nullopt;
    for (const auto& [name, text] : *source.drawn_joints)
      formulas[name] = {text};
  }
  try {
    if (!source.empty()) figure.Draw(source, formulas, scenario.PlantNumbers());
  } catch (const InputError& error) {
    if (!own)
      experiment.document.Fail("system.plugin",
                               std::string("its drawing: ") + error.what());
    experiment.document.Fail(
        error.key().empty() ? "drawing.scene" : error.key(), error.what());
  }
  Paint(figure.model());
  return figure;
}

void Figure::Draw(SceneSource source,
                  std::map<std::string, Expression> formulas,
                  const Parameters& numbers) {
  machine_.scene = nullptr;
  source.DrawOnly();
  model_.reset(mj_copyModel(nullptr, CompileScene(source).model.get()));
  const SystemInfo& info = machine_.system->info();
  std::vector<std::string> names;
  std::vector<std::string> still;
  std::vector<Expression> expressions;
  for (int joint = 0; joint < model_->njnt; ++joint) {
    const int type = model_->jnt_type[joint];
    const std::string name = NameOf(model(), mjOBJ_JOINT, joint);
    const int coordinate = PlaceOf(info.coordinates, name);
    const bool single = type == mjJNT_HINGE || type == mjJNT_SLIDE;
    if (single) names.push_back(name);
    if (!single || (!formulas.contains(name) && coordinate == info.joints())) {
      still.push_back(Label(model(), mjOBJ_JOINT, joint));
      continue;
    }
    joints_.push_back(joint);
    expressions.push_back(formulas.contains(name)
                              ? formulas.extract(name).mapped()
                              : Expression{fmt::format("q{}", coordinate + 1)});
  }
  if (const auto unused = formulas.begin(); unused != formulas.end())
    throw InputError(unused->second.key,
                     fmt::format("the file has no hinge or slide '{}'; {}",
                                 unused->first, Suggest(unused->first, names)));
  const std::string advice = fmt::format(
      "give a hinge or a slide the name of one of the coordinates [{}], or a "
      "formula in drawing.joints",
      Join(NamesOf(info.coordinates)));
  if (joints_.empty()) throw InputError("nothing in the file moves; " + advice);
  if (!still.empty())
    warnings_.push_back(fmt::format("the drawing does not move {}; {}",
                                    ListInWords(still), advice));
  formulas_.emplace(expressions, Symbols::OfCoordinates(info, numbers));
}

bool Figure::travels() const {
  return machine_.scene && (machine_.scene->base().kind == BaseKind::kRolling ||
                            machine_.scene->base().kind == BaseKind::kFree);
}

const Reduction* Figure::reduction() const {
  return machine_.scene ? machine_.scene->reduction() : nullptr;
}

Vector Figure::Place(const Vector& q, const Vector& before) const {
  if (reduction() == nullptr) return q;
  return before.size() == 0 ? reduction()->Position(q)
                            : reduction()->Follow(before, q);
}

Eigen::MatrixXd Figure::Evaluate(const Vector& q) const {
  Eigen::MatrixXd results(std::ssize(joints_), 1 + q.size());
  formulas_->Evaluate(q.data(), results.data());
  return results.array().isFinite().select(results, 0);
}

void Figure::Pose(const Vector& place, mjData* data) const {
  if (machine_.scene) {
    machine_.scene->WritePosition(place, data->qpos);
  } else {
    const Eigen::MatrixXd positions = Evaluate(place);
    for (int i = 0; i < positions.rows(); ++i)
      data->qpos[model_->jnt_qposadr[joints_[i]]] = positions(i, 0);
  }
  mj_kinematics(model(), data);
}

void Figure::PoseFully(const Vector& place, mjData* data) const {
  Pose(place, data);
  mj_comPos(model(), data);
  mj_tendon(model(), data);
}

// In a drawing, the force on a coordinate is shown on the first joint that
// follows that coordinate alone.
Eigen::VectorXd Figure::JointForces(const Vector& q, const Vector& place,
                                    const Vector& effort) const {
  const bool whole = machine_.scene && machine_.unreduced_system;
  const System& system =
      whole ? *machine_.unreduced_system : *machine_.WithMotors();
  Terms terms(system.info());
  system.Evaluate(whole ? place : q, terms);
  Vector force = Times(terms.input_matrix, effort);
  if (machine_.scene && (whole || reduction() == nullptr)) return force;
  if (machine_.scene) return Times(reduction()->gather.transpose(), force);
  const Eigen::MatrixXd slopes = Evaluate(q).rightCols(q.size());
  Eigen::VectorXd forces = Eigen::VectorXd::Zero(model_->nv);
  for (int i = 0; i < slopes.rows(); ++i) {
    if (int k = 0; (slopes.row(i).array() != 0).count() == 1 &&
                   slopes.row(i).cwiseAbs().maxCoeff(&k) > 0)
      forces[model_->jnt_dofadr[joints_[i]]] =
          std::exchange(force[k], 0) / slopes(i, k);
  }
  return forces;
}

std::vector<Load> Figure::Loads(const Sample& sample, const Vector& place,
                                const mjData* data) const {
  const mjModel* model = model_.get();
  Vector effort = EffortOf(sample, machine_.WithMotors()->info().inputs);
  std::vector<Load> loads;
  for (int i = 0; machine_.scene && i < model->nu; ++i) {
    if (model->actuator_trntype[i] != mjTRN_SITE) continue;
    const int site = Row<2>(model->actuator_trnid, i)[0];
    const mjtNum* gear = Row<6>(model->actuator_gear, i);
    const Eigen::Matrix3d push = std::exchange(effort[i], 0) *
                                 Row<mjNGAIN>(model->actuator_gainprm, i)[0] *
                                 AxesAt(data->site_xmat, site);
    // The drag of a rotor is not shown beside its thrust.
    const bool thrusts = !AllZero(gear, 3);
    AddLoad(
        {thrusts ? Load::kThrust : Load::kTorque, model->site_bodyid[site],
         PointAt(data->site_xpos, site), push * PointAt(gear, thrusts ? 0 : 1)},
        loads);
  }
  const Eigen::VectorXd forces = JointForces(sample.q, place, effort);
  for (int joint = 0; joint < model->njnt; ++joint) {
    const int type = model->jnt_type[joint];
    const int body = model->jnt_bodyid[joint];
    const Point vector =
        forces[model->jnt_dofadr[joint]] * PointAt(data->xaxis, joint);
    if (type == mjJNT_HINGE)
      AddLoad({Load::kTorque, body, PointAt(data->xanchor, joint), vector},
              loads);
    if (type == mjJNT_SLIDE)
      AddLoad({Load::kForce, body, PointAt(data->xpos, body), vector}, loads);
  }
  return loads;
}

Vector Figure::Pull(const Vector& place, const mjData* data, int body,
                    const Point& at, const Point& weights) const {
  using Jacobian = Eigen::Matrix<double, 3, Eigen::Dynamic, Eigen::RowMajor>;
  Jacobian moves(3, model_->nv);
  Jacobian turns(3, model_->nv);
  mj_jac(model(), data, moves.data(), turns.data(), at.data(), body);
  if (machine_.scene) {
    const Vector own = moves.transpose() * weights * kGravity *
                       model_->body_subtreemass[model_->body_weldid[body]];
    Vector force = own;
    if (const Base& base = machine_.scene->base(); base.has_free_joint())
      BasePose(base, place.data()).ReadForce(own.data(), force.data());
    return reduction() != nullptr ? reduction()->Force(place, force) : force;
  }
  // A drawing's masses mean nothing, so the body weighs as much as the point
  // resists a force. Its turning keeps that finite for a point on an axle.
  constexpr double kLever = 0.05;
  const Eigen::MatrixXd slopes = Evaluate(place).rightCols(place.size());
  Eigen::MatrixXd spread = Eigen::MatrixXd::Zero(model_->nv, place.size());
  for (int i = 0; i < slopes.rows(); ++i)
    spread.row(model_->jnt_dofadr[joints_[i]]) = slopes.row(i);
  Eigen::MatrixXd motion(6, place.size());
  motion << Times(moves, spread),
      kLever * model_->stat.extent * Times(turns, spread);
  Terms terms(machine_.system->info());
  machine_.system->Evaluate(place, terms);
  const double mobility =
      Times(motion, Inverse(terms.inertia), motion.transpose()).trace();
  return (mobility > 0 ? kGravity / mobility : 0) *
         Times(motion.topRows(3).transpose(), weights);
}

}  // namespace kinshape
