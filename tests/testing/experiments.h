// Scenarios written as text, prepared and run within the test's process.
#pragma once

#include <string>
#include <vector>

#include "kinshape/experiment/experiment.h"
#include "kinshape/loop/simulation.h"

namespace kinshape::testing {

const Registry& ShippedPlugins();

// `scenario` is a file under scenes/, or YAML text whose `scene` is in
// tests/models. `overrides` are as for --set.
Document MakeDocument(const std::string& scenario,
                      const std::vector<std::string>& overrides = {});

// The machine of a scenario, with no design.
Experiment Loaded(const std::string& scenario,
                  const std::vector<std::string>& overrides = {});

// Throws InputError unless the design is valid.
Experiment Prepare(const std::string& scenario,
                   const std::vector<std::string>& overrides = {});

// The same with the weights of Bryson's rule in natural units. That skips the
// search, for tests that need only some good design.
Experiment PreparePlain(const std::string& scenario,
                        const std::vector<std::string>& overrides = {});

// The message of that error; empty if there is none.
std::string Refusal(const std::string& scenario,
                    const std::vector<std::string>& overrides = {});

struct Recording {
  std::vector<Sample> log;
  Summary summary;

  double operator[](const std::string& figure) const {
    return summary.metric(figure).values[0];
  }
};

Recording Record(const Experiment& experiment);

}  // namespace kinshape::testing
