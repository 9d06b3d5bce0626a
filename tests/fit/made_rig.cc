#include "fit/made_rig.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "kinshape/plant/forces.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"

namespace kinshape::testing {

ModelPointer StockModel(const std::filesystem::path& file) {
  std::array<char, 500> error{};
  ModelPointer model(
      mj_loadXML(file.c_str(), nullptr, error.data(), error.size()),
      mj_deleteModel);
  if (!model) throw std::runtime_error(error.data());
  return model;
}

MadeRig::MadeRig(const std::filesystem::path& file, Eigen::Vector2d hanging,
                 double force, double frequency)
    : model(StockModel(file)),
      hanging(std::move(hanging)),
      force(force),
      frequency(frequency) {
  model->opt.timestep = 0.001;
  model->opt.integrator = mjINT_RK4;
}

void MadeRig::Perturb(int seed) {
  Random random(seed);
  const auto factor = [&] {
    return random.Uniform(0, 1) < 0.5 ? 1 / 1.3 : 1 / 0.7;
  };
  for (int body = 1; body < model->nbody; ++body) {
    model->body_mass[body] *= factor();
    for (mjtNum* three :
         {Row<3>(model->body_ipos, body), Row<3>(model->body_inertia, body)})
      mju_scl3(three, three, factor());
    model->body_sameframe[body] = 0;
  }
  mj_setConst(model.get(), MakeData(model.get()).get());
  for (int j = 0; j < 2; ++j) {
    model->dof_damping[j] = random.Uniform(0.1, 0.5) / model->dof_invweight0[j];
    if (hanging[j] != 0) offset[j] = 0.03 * random.Normal();
  }
  delay = 1 + seed % 6;
}

std::string MadeRig::Log() const {
  const DataPointer data = MakeData(model.get());
  const int driven = ActuatorJoint(model.get(), 0);
  const bool servo = model->actuator_biastype[0] != mjBIAS_NONE;
  const double inertia =
      servo || force == 0
          ? 0
          : 1 / (model->dof_invweight0[driven] * model->actuator_gear[0]);
  for (int j = 0; j < 2; ++j) data->qpos[j] = hanging[j] + (force == 0 ? 1 : 0);
  std::string text =
      fmt::format("time,q_{},q_{},u_{}\n", NameOf(model.get(), mjOBJ_JOINT, 0),
                  NameOf(model.get(), mjOBJ_JOINT, 1),
                  NameOf(model.get(), mjOBJ_ACTUATOR, 0));
  std::vector<double> sent;
  double u = 0;
  for (int step = 0; step < 8000; ++step) {
    if (step % 4 == 0) {
      const double before = u;
      u = -inertia * frequency *
          (frequency / 4 * (data->qpos[driven] - hanging[driven]) +
           data->qvel[driven] / 2);
      for (const double rate : {0.31, 0.57, 0.93, 1.7, 2.9})
        u += force / 3 * std::sin(rate * frequency * data->time);
      text += fmt::format("{:.3f}", data->time);
      for (int j = 0; j < 2; ++j) {
        const double count = std::numbers::pi / 2048 *
                             (model->jnt_type[j] == mjJNT_SLIDE ? 0.1 : 1);
        text += fmt::format(
            ",{:.7f}",
            gain[j] * count * std::round((data->qpos[j] + offset[j]) / count));
      }
      text += fmt::format(",{:.7f}\n", (logs_late ? before : u) / motor);
    }
    sent.push_back(u - std::clamp(u, -dead_zone, dead_zone));
    data->ctrl[0] = step < delay ? 0 : sent[step - delay];
    mj_step(model.get(), data.get());
  }
  return text;
}

double MadeRig::ErrorOf(const mjModel* fitted) const {
  Eigen::Array2d missed(0, 0);
  Eigen::Array2d whole(0, 0);
  const auto accelerations = [&](const mjModel* of, int sample) {
    Random random(1, sample);
    const DataPointer data = MakeData(of);
    for (int j = 0; j < 2; ++j) {
      data->qpos[j] = random.Uniform(-2, 2);
      data->qvel[j] = frequency * random.Normal();
    }
    data->ctrl[0] = force * random.Normal();
    mj_forward(of, data.get());
    return Eigen::Array2d(data->qacc[0], data->qacc[1]);
  };
  for (int sample = 0; sample < 30; ++sample) {
    const Eigen::Array2d truth = accelerations(model.get(), sample);
    missed += (accelerations(fitted, sample) - truth).square();
    whole += truth.square();
  }
  return std::sqrt((missed / whole).maxCoeff());
}

std::map<std::string, double> MadeRig::Numbers() const {
  std::map<std::string, double> numbers{{"delay", 0.001 * delay}};
  for (int j = 0; j < 2; ++j) {
    const std::string joint = NameOf(model.get(), mjOBJ_JOINT, j);
    const std::string body = NameOf(model.get(), mjOBJ_BODY, j + 1);
    numbers[joint + ".damping"] = model->dof_damping[j];
    numbers[joint + ".friction"] = model->dof_frictionloss[j];
    numbers[joint + ".offset"] = offset[j];
    numbers[body + ".mass"] = model->body_mass[j + 1];
    numbers[body + ".com.z"] = Row<3>(model->body_ipos, j + 1)[2];
  }
  return numbers;
}

fit::FittedScenario FitText(const Sandbox& box, const std::string& scenario,
                            const std::vector<std::string>& logs,
                            const std::vector<std::string>& settings) {
  Document document = MakeDocument(scenario, settings);
  for (const char* setting :
       {"controller.law=lqr", "controller.friction=false",
        "simulation.control_period=0.004", "simulation.duration=1"})
    document.Override(setting);
  std::vector<std::filesystem::path> files;
  for (const std::string& log : logs) {
    files.push_back(box.Path(fmt::format("log{}.csv", files.size())));
    box.Write(files.back().filename(), log);
  }
  Workbench workbench(ShippedPlugins());
  return fit::FitScenario(document, files, box.Path("out/out.yaml"),
                          OutputFiles(/*overwrite=*/true), {1}, workbench);
}

const fit::Estimate& EstimateNamed(const fit::FittedScenario& fitted,
                                   const std::string& name) {
  const std::vector<fit::Estimate>& all = fitted.fit.estimates;
  return all.at(std::ranges::find(all, name, &fit::Estimate::name) -
                all.begin());
}

}  // namespace kinshape::testing
