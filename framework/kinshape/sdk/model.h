// Turns a plain struct that states M, V and G into a system plugin. With n for
// kJoints and m for the number of inputs, the struct has
//
//   static constexpr int kJoints;
//   void Describe(Description&);
//   template <class T> Mat<T, n> Inertia(const Vec<T, n>& q) const;
//   template <class T> T Potential(const Vec<T, n>& q) const;
//   Mat<double, n, m> InputMatrix(const Vec<double, n>& q) const;
//
// and optionally
//
//   void FitScene(SceneSource&) const;
//   void Outputs(const Vector& q, const Vector& v, const Vector& u,
//                double* values) const;
//
// T carries derivatives. Call sin, cos and the like unqualified, and give
// intermediate values the type T, never auto: Eigen's expressions refer to
// temporaries.
#pragma once

#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <Eigen/Core>
#include <unsupported/Eigen/AutoDiff>

#include "kinshape/sdk/system.h"

namespace kinshape {

template <class T, int N>
using Vec = Eigen::Matrix<T, N, 1>;
template <class T, int Rows, int Columns = Rows>
using Mat = Eigen::Matrix<T, Rows, Columns>;

// Collects a model's names, units and parameters.
class Description {
 public:
  Description() = default;
  explicit Description(Parameters values) : values_(std::move(values)) {}

  // Declares `member` as a parameter, with its present value as the default,
  // and sets it to the scenario's value. It may be used from here on.
  void Parameter(const std::string& name, double& member, std::string unit,
                 std::string meaning, Range range = Range::kPositive) {
    parameters_.push_back(
        {name, member, std::move(unit), std::move(meaning), range});
    if (const auto found = values_.find(name); found != values_.end()) {
      member = found->second;
    }
  }

  // Joints and inputs are declared in the order of q and u.
  void DrivenJoint(Coordinate joint) {
    info_.coordinates.push_back(std::move(joint));
  }
  void FreeJoint(Coordinate joint) {
    info_.MarkFree(info_.joints());
    info_.coordinates.push_back(std::move(joint));
  }
  void AddInput(Input input) { info_.inputs.push_back(std::move(input)); }
  void AddOutput(Output output) { info_.outputs.push_back(std::move(output)); }

  const SystemInfo& info() const { return info_; }
  const std::vector<ParameterSpec>& parameters() const { return parameters_; }

 private:
  Parameters values_;
  SystemInfo info_;
  std::vector<ParameterSpec> parameters_;
};

// Finds a model's optional members by name, so that one with a wrong signature
// is refused and not ignored.
template <class Model>
struct OptionalMembers {
  struct Names {
    void Outputs();
    void FitScene();
  };
  struct Empty {};
  // A name is ambiguous here if the model has it too, even as a template.
  struct Both : std::conditional_t<std::is_final_v<Model>, Empty, Model>,
                Names {};

  template <class Own = Model, class Probe = Both>
  static constexpr bool HasOutputs() {
    return (requires { &Own::Outputs; }) || !(requires { &Probe::Outputs; });
  }
  template <class Own = Model, class Probe = Both>
  static constexpr bool HasFitScene() {
    return (requires { &Own::FitScene; }) || !(requires { &Probe::FitScene; });
  }
};

template <class Model>
class ModelSystem final : public System {
 public:
  explicit ModelSystem(const Parameters& parameters = {},
                       std::string scene_text = {})
      : scene_text_(std::move(scene_text)) {
    Description description(parameters);
    model_.Describe(description);
    info_ = description.info();
    if (info_.joints() != kN) {
      throw InputError("Describe must declare exactly kJoints joints");
    }
    if (info_.input_count() != kM) {
      throw InputError(
          "Describe must declare one input for each column of InputMatrix");
    }
  }

  const SystemInfo& info() const override { return info_; }

  // Inlined whole, so that M and V share their sines and cosines.
  [[gnu::flatten]] void Evaluate(const Vector& q, Terms& terms) const override {
    const Vec<double, kN> plain = q.head<kN>();
    Vec<Dual, kN> seeded;
    for (int i = 0; i < kN; ++i) seeded[i] = Dual(plain[i], kN, i);
    const Mat<Dual, kN> inertia = model_.Inertia(seeded);
    const Dual potential = model_.Potential(seeded);
    const Mat<double, kN, kM> input_matrix = model_.InputMatrix(plain);

    for (int entry = 0; entry < kN * kN; ++entry) {
      terms.inertia(entry) = inertia(entry).value();
      for (int i = 0; i < kN; ++i) {
        terms.inertia_gradient[i](entry) = inertia(entry).derivatives()[i];
      }
    }
    terms.potential = potential.value();
    terms.potential_gradient.head<kN>() = potential.derivatives();
    Eigen::Map<Mat<double, kN, kM>>(terms.input_matrix.data()) = input_matrix;
  }

  void Outputs(const Vector& q, const Vector& v, const Vector& u,
               double* values) const override {
    // Only a function that cannot write the values takes a pointer to const.
    constexpr bool kWrites =
        (requires { model_.Outputs(q, v, u, values); }) &&
        !(requires(const double* fixed) { model_.Outputs(q, v, u, {fixed}); });
    static_assert(kWrites || !OptionalMembers<Model>::HasOutputs(),
                  "declare it as: void Outputs(const Vector& q, const Vector& "
                  "v, const Vector& u, double* values) const");
    if constexpr (kWrites) model_.Outputs(q, v, u, values);
  }

  SceneSource scene() const override {
    SceneSource source;
    source.text = scene_text_;
    // Only a function that cannot change its argument takes a temporary.
    constexpr bool kFits = (requires { model_.FitScene(source); }) &&
                           !(requires { model_.FitScene({}); });
    static_assert(kFits || !OptionalMembers<Model>::HasFitScene(),
                  "declare it as: void FitScene(SceneSource& scene) const");
    if constexpr (kFits) model_.FitScene(source);
    return source;
  }

 private:
  static constexpr int kN = Model::kJoints;
  static_assert(kN >= 1 && kN <= kMaxJoints, "kJoints must be from 1 to 16");
  // A G whose type does not tell its size has one column fewer than rows.
  static constexpr int kM = [] {
    using G =
        std::remove_cvref_t<decltype(std::declval<const Model&>().InputMatrix(
            std::declval<const Vec<double, kN>&>()))>;
    if constexpr (requires {
                    requires G::SizeAtCompileTime >
                    0;
                  }) {
      return G::SizeAtCompileTime / kN;
    } else {
      return kN - 1;
    }
  }();
  static_assert(kM >= 1 && kM <= kN, "G must have from 1 to kJoints columns");
  using Dual = Eigen::AutoDiffScalar<Vec<double, kN>>;

  Model model_;
  SystemInfo info_;
  std::string scene_text_;
};

template <class Model>
class ModelPlugin final : public SystemPlugin {
 public:
  ModelPlugin(PluginInfo info, std::string scene_text)
      : info_(std::move(info)), scene_text_(std::move(scene_text)) {
    Description description;
    Model().Describe(description);
    info_.parameters = description.parameters();
  }

  PluginInfo info() const override { return info_; }

  std::shared_ptr<const System> Create(
      const SystemRequest& request) const override {
    return std::make_shared<ModelSystem<Model>>(request.parameters,
                                                scene_text_);
  }

 private:
  PluginInfo info_;
  std::string scene_text_;
};

}  // namespace kinshape

// kinshape_add_plugin(... SCENE file.xml) makes this header from the file.
#ifdef KINSHAPE_SCENE_HEADER
#include KINSHAPE_SCENE_HEADER
#else
#define KINSHAPE_SCENE_TEXT ""
#endif

#define KINSHAPE_EXPORT_SYSTEM(Model, name, version, summary) \
  KINSHAPE_EXPORT_PLUGIN(::kinshape::ModelPlugin<Model>(      \
      {name, version, summary}, KINSHAPE_SCENE_TEXT))
