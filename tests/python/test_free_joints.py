"""A machine with two free joints, in a plain mj_step loop."""

import mujoco
import numpy as np

import kinshape


def test_energy_shaping_settles_an_overhead_crane(source):
    model = mujoco.MjModel.from_xml_path(str(source / "tests/inputs/gantry.xml"))
    data = mujoco.MjData(model)
    experiment = kinshape.design(model)
    controller = experiment.controller()
    data.qpos = [1, -0.5, 0.2, 0.2]
    assert np.linalg.eigvalsh(experiment.md(data.qpos)).min() > 0
    while data.time < 15:
        data.ctrl = controller(data.qpos, data.qvel)
        mujoco.mj_step(model, data)
    assert np.abs(data.qpos).max() < 1e-3
