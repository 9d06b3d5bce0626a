#include "kinshape/plant/forward_pass.h"

#include <algorithm>

#include "kinshape/plant/forces.h"

namespace kinshape {
namespace {

bool HasTransmission(const mjModel* model, mjtTrn type) {
  return std::count(model->actuator_trntype,
                    model->actuator_trntype + model->nu, type) > 0;
}

// No contacts, dry friction or fluid, and tendons only as drawings.
bool IsSmooth(const mjModel* model) {
  const auto tendons = model->ntendon;
  return AllZero(model->dof_frictionloss, model->nv) && model->npair == 0 &&
         (AllZero(model->geom_contype, model->ngeom) ||
          AllZero(model->geom_conaffinity, model->ngeom)) &&
         AllZero(model->tendon_limited, tendons) &&
         AllZero(model->tendon_frictionloss, tendons) &&
         UnmodelledForce(model).empty() &&
         !HasTransmission(model, mjTRN_TENDON);
}

}  // namespace

ForwardPass::ForwardPass(mjModel* model)
    : model_(model),
      smooth_only_(kForwardStagesAreKnown && IsSmooth(model)),
      has_passive_forces_(!AllZero(model->jnt_stiffness, model->njnt) ||
                          !AllZero(model->dof_damping, model->nv) ||
                          !AllZero(NewerFields(model).body_gravcomp)) {
  if (!smooth_only_ || !AllZero(model->jnt_limited, model->njnt)) return;
  model->ngeom = 0;
  if (!HasTransmission(model, mjTRN_SITE)) model->nsite = 0;
}

bool ForwardPass::IsAtLimit(const mjData* data) const {
  for (int j = 0; j < model_->njnt; ++j) {
    const mjtNum* range = Row<2>(model_->jnt_range, j);
    if (model_->jnt_limited[j] &&
        !(std::min(data->qpos[j] - range[0], range[1] - data->qpos[j]) >
          model_->jnt_margin[j]))
      return true;
  }
  return false;
}

void ForwardPass::Run(mjData* data) const {
  if (!smooth_only_ || IsAtLimit(data)) {
    mj_forwardSkip(model_, data, mjSTAGE_NONE, /*skipsensor=*/1);
    return;
  }
  data->nefc = 0;
  mj_kinematics(model_, data);
  mj_comPos(model_, data);
  mj_transmission(model_, data);
  MakeInertia(model_, data);
  mj_factorM(model_, data);
  mj_comVel(model_, data);
  if (has_passive_forces_) mj_passive(model_, data);
  mj_rne(model_, data, 0, data->qfrc_bias);
  mj_fwdActuation(model_, data);
  for (int i = 0; i < model_->nv; ++i) {
    data->qacc[i] = data->qfrc_passive[i] - data->qfrc_bias[i] +
                    data->qfrc_applied[i] + data->qfrc_actuator[i];
  }
  mj_solveM(model_, data, data->qacc, data->qacc, 1);
  if (kForwardPassWarmsStart)
    std::copy_n(data->qacc, model_->nv, data->qacc_warmstart);
}

}  // namespace kinshape
