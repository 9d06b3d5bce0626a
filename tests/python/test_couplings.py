"""Belts, rolling contacts and spare rotors, in a plain mj_step loop on the untouched file."""

import mujoco
import numpy as np
import pytest

import kinshape

pytestmark = pytest.mark.filterwarnings("ignore::kinshape.KinshapeWarning")


def settle(model, data, controller, seconds):
    while data.time < seconds:
        data.ctrl = controller(data.qpos, data.qvel)
        mujoco.mj_step(model, data)


@pytest.mark.parametrize(
    ("name", "start", "reach"),
    [
        ("belt", {2: 0.2}, 1e-4),
        ("disks", {1: 0.1, 2: 0.2}, 1e-4),
        # The travel is read off the wheel, which does not know where it began.
        ("planar_wheel", {2: 0.2}, 0.02),
        ("hexacopter", {0: 1}, 1e-4),
    ],
)
def test_it_recovers_with_no_numbers_given(source, name, start, reach):
    model = mujoco.MjModel.from_xml_path(str(source / f"tests/inputs/{name}.xml"))
    data = mujoco.MjData(model)
    data.qpos[list(start)] += list(start.values())
    settle(model, data, kinshape.design(model).controller(), 12)
    assert np.abs(data.qpos - model.qpos0).max() < reach
    assert np.abs(data.qvel).max() < 1e-3


def test_the_belt_swings_up(source):
    model = mujoco.MjModel.from_xml_path(str(source / "tests/inputs/belt.xml"))
    data = mujoco.MjData(model)
    data.qpos[2] = np.pi
    settle(model, data, kinshape.design(model, set={"controller.swing_up": True}).controller(), 12)
    assert abs(data.qpos[1]) < 1e-3
    assert abs(np.sin(data.qpos[2] / 2)) < 1e-3
