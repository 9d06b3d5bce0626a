// Designing and checking.
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <vector>

#include <nlohmann/json.hpp>

#include "kinshape/experiment/first_scenario.h"
#include "kinshape/experiment/formulas.h"
#include "kinshape/experiment/provenance.h"
#include "kinshape/experiment/results.h"
#include "kinshape/experiment/target_notes.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/plant/callbacks.h"
#include "kinshape/scenario/constants.h"
#include "kinshape/support/names.h"
#include "python/native/await.h"
#include "python/native/bindings.h"

namespace kinshape::python {
namespace {

std::unique_ptr<Prepared> PrepareOn(Bench bench, Document document) {
  AvoidCallbacks();
  Experiment experiment = bench.workbench.Prepare(document);
  // The working folder may change before the document is read again.
  for (const auto& [key, path] :
       {std::pair{"scene", experiment.scenario.system.request.scene_path},
        {"plant.scene", experiment.scenario.effects.plant_scene},
        {"drawing.scene", experiment.scenario.drawing.scene},
        {"controller.path",
         experiment.scenario.path.value_or(PathChoice()).file}}) {
    if (document.Find(key) == nullptr ||
        document.Find(key)->kind == Node::Kind::kMap)
      continue;
    Node scene = *document.Find(key);
    scene.text = path;
    document.Set(key, scene);
  }
  return std::make_unique<Prepared>(
      Prepared{std::move(bench), Draft(document), std::move(experiment)});
}

Json FactsJson(const Experiment& experiment) {
  const Scenario& scenario = experiment.scenario;
  Json facts{{"system", scenario.system.plugin},
             {"law", LawLabel(scenario)},
             {"valid", experiment.valid()},
             {"coordinates", NamesOf(experiment.info().coordinates)},
             {"inputs", NamesOf(experiment.motors().inputs)},
             {"target", Span(scenario.target)},
             {"warnings", experiment.warnings},
             {"alerts", experiment.Alerts()}};
  for (const std::filesystem::path& file : experiment.plugin_files)
    facts["plugin_folders"].push_back(file.parent_path().string());
  const Finding* failure = FirstFailure(experiment.findings);
  facts["blamed_key"] = failure != nullptr ? failure->key : "";
  return facts;
}

// A loop of the user's own calls the controller once in each of the model's
// steps. So that is the period of a controller with a memory, unless one is
// given.
Document AtModelPeriod(const Experiment& experiment) {
  Document document = experiment.document;
  const Stepping& stepping = experiment.scenario.simulation;
  if (!experiment.valid() || !experiment.model.scene ||
      experiment.laws[0]->period() == 0 ||
      stepping.integrator == Integrator::kAdaptive ||
      document.Find("simulation.control_period") != nullptr)
    return document;
  const double period = experiment.model.scene->timestep();
  if (period == stepping.timestep) return document;
  // A period is a whole number of the simulation's steps.
  const double steps = period / stepping.timestep;
  if (std::abs(steps - std::max(1.0, std::round(steps))) > 1e-6) {
    if (document.Find("simulation.timestep") != nullptr) return document;
    document.Set("simulation.timestep",
                 Node::Number(period / std::ceil(steps)));
  }
  document.Set("simulation.control_period", Node::Number(period));
  return document;
}

Json TargetJson(const Experiment& experiment) {
  const TargetNotes notes = DescribeTarget(experiment);
  Json others = Json::array();
  for (const OtherTarget& other : notes.others)
    others.push_back({{"what", other.what}, {"settings", other.settings}});
  return {
      {"stance", notes.stance}, {"meaning", notes.meaning}, {"others", others}};
}

// Makes a method that runs `work` on the experiment through Await.
template <class Work>
auto Slow(Work work) {
  return [work](const Prepared& prepared) {
    return Await([&] {
      AvoidCallbacks();
      return work(prepared.experiment);
    });
  };
}

}  // namespace

void BindPrepared(nb::module_& module, nb::class_<Prepared>& prepared) {
  nb::class_<Bench>(module, "Bench")
      .def("__init__",
           [](Bench* bench, const std::vector<std::filesystem::path>& folders) {
             const auto registry = std::make_shared<const Registry>(folders);
             new (bench) Bench{registry, Workbench(*registry)};
           })
      .def("problems",
           [](const Bench& bench) {
             return JsonText(bench.registry->problems());
           })
      .def("prepare", [](const Bench& bench, const Draft& draft) {
        return Await([&] { return PrepareOn(bench, draft.document); });
      });
  prepared.def_ro("bench", &Prepared::bench)
      .def_ro("draft", &Prepared::draft)
      .def("facts",
           [](const Prepared& self) {
             return JsonText(FactsJson(self.experiment));
           })
      .def("provenance",
           [](const Prepared& self) {
             return JsonText(ProvenanceJson(self.experiment));
           })
      .def("changes_since",
           [](const Prepared& self, const std::string& provenance) {
             return ChangesSince(Json::parse(provenance), self.experiment);
           })
      .def("asked_as",
           [](Prepared self, const Draft& request,
              const std::vector<std::string>& warnings) {
             self.draft = request;
             self.experiment.warnings = warnings;
             return self;
           })
      .def("filled",
           [](const Prepared& self) {
             return Draft(WriteScenario(self.experiment.scenario));
           })
      .def("check", Slow([](const Experiment& experiment) {
             return JsonText(CheckJson(experiment, FullCheck(experiment)));
           }))
      .def("formulas", Slow([](const Experiment& experiment) {
             return JsonText(FormulasJson(
                 FormulasOf(experiment, {.digits = 17, .expanded_law = true})));
           }))
      .def("linear", Slow([](const Experiment& experiment) {
             experiment.RequireValid();
             return JsonText(LinearJson(experiment));
           }))
      .def("target_notes", Slow([](const Experiment& experiment) {
             return JsonText(TargetJson(experiment));
           }))
      .def("at_equilibrium", Slow([](const Experiment& experiment) {
             Document document = experiment.document;
             MoveToEquilibrium(experiment, document);
             return Draft(document);
           }))
      .def("at_model_period",
           [](const Prepared& self) {
             return Draft(AtModelPeriod(self.experiment));
           })
      .def("with_example_run", Slow([](const Experiment& experiment) {
             experiment.RequireValid();
             Document example =
                 WriteWithFormulas(WithExampleRun(experiment),
                                   experiment.request, experiment.document);
             EraseRepeatedAssumptions(experiment.scenario, example);
             return Draft({example.root(), experiment.document.file()});
           }));
}

}  // namespace kinshape::python
