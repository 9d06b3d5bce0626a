"""Machines with a free base, in a plain mj_step loop on the untouched file."""

import ctypes
import subprocess

import mujoco
import numpy as np
import pytest

import kinshape


def tilted(model, angle):
    data = mujoco.MjData(model)
    mujoco.mju_axisAngle2Quat(data.qpos[3:7], np.array([0.0, 1, 0]), angle)
    return data


def run(model, data, law, seconds):
    while data.time < seconds:
        data.ctrl = law(data.qpos, data.qvel)
        mujoco.mj_step(model, data)


@pytest.mark.parametrize("angle", [0.3, -0.3])
def test_a_two_wheeler_recovers_and_returns(source, angle):
    model = mujoco.MjModel.from_xml_path(str(source / "tests/inputs/two_wheeler.xml"))
    data = tilted(model, angle)
    controller = kinshape.design(model).controller()
    run(model, data, controller, 5)
    assert np.abs(data.qpos[:3] - model.qpos0[:3]).max() < 0.005
    with pytest.raises(kinshape.InputError, match=r"v has the shape \(3,\) and needs \(8,\)"):
        controller(data.qpos, np.zeros(3))


def test_a_quadrotor_returns_to_its_hover(source):
    file = source / "tests/inputs/quadrotor.xml"
    model = mujoco.MjModel.from_xml_path(str(file))
    data = tilted(model, 0.5)
    data.qpos[0] = 1
    with pytest.warns(kinshape.KinshapeWarning, match="LQR"):
        controller = kinshape.design(file).controller()
    run(model, data, controller, 8)
    assert np.abs(data.qpos - model.qpos0).max() < 1e-3


def test_exported_c_balances_from_the_lean_and_the_wheels(source, program, tmp_path):
    file = source / "tests/inputs/two_wheeler.xml"
    program("design", file, "--out", "robot.yaml")
    program("export", "robot.yaml", "--out", "c", "--precision", "single")
    assert "q[1]  left in rad" in (tmp_path / "c/controller.h").read_text()
    subprocess.run(["cc", "-shared", "-fPIC", "c/controller.c", "-lm", "-o", "c.so"], check=True)
    library = ctypes.CDLL(str(tmp_path / "c.so"))
    state = ctypes.create_string_buffer(8000)
    library.controller_reset(state)
    floats = ctypes.c_float * 3

    def law(qpos, qvel):
        lean = 2 * np.arctan2(qpos[5], qpos[3])
        u = floats()
        q, v = floats(lean, *qpos[7:]), floats(qvel[4], *qvel[6:])
        assert library.controller_step(state, q, v, u) == 0
        return u[:2]

    model = mujoco.MjModel.from_xml_path(str(file))
    data = tilted(model, 0.3)
    run(model, data, law, 5)
    assert np.abs(data.qpos[:3] - model.qpos0[:3]).max() < 0.05
    assert np.abs(data.qvel).max() < 1e-3
