"""Volts, speeds and angles in a plain mj_step loop, from Python and from exported C."""

import ctypes
import subprocess
from pathlib import Path

import mujoco
import numpy as np
import pytest

import kinshape

COUNT = 2 * np.pi / 2048
FILES = ["back_emf.xml", "dcmotor.xml", "stepper_velocity.xml", "servo_position.xml"]


class Exported:
    """The exported C in single precision, called as the Python controller is."""

    def __init__(self, experiment, program):
        experiment.save("rig.yaml")
        assert "error" not in program("export", "rig.yaml", "--out", "c", "--precision", "single")
        strict = "-std=c99 -O2 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror"
        build = f"cc {strict} -shared -fPIC c/controller.c -o c/built.so -lm"
        subprocess.run(build.split(), check=True)
        self.library = ctypes.CDLL(str(Path("c/built.so").resolve()))
        self.state = (ctypes.c_int * 1000)()
        self.library.controller_reset(self.state)
        self.code = 0

    def __call__(self, q):
        u = (ctypes.c_float * 1)()
        self.code = self.library.controller_step(self.state, (ctypes.c_float * 2)(*q), None, u)
        return np.array(u)


def desk(source, file, settings=None):
    inputs = source / "tests/inputs"
    settings = {"scene": str(inputs / file), "controller.watchdog": True} | (settings or {})
    model = mujoco.MjModel.from_xml_path(str(inputs / file))
    return kinshape.load(inputs / "desk.yaml", settings), model


def drive(model, controller, seconds, motor=lambda u: u):
    """Returns the positions and the inputs, from hanging and with encoders alone."""
    data = mujoco.MjData(model)
    data.qpos[1] = np.pi
    rows = []
    while data.time < seconds:
        u = controller(COUNT * np.round(data.qpos / COUNT))
        data.ctrl = motor(u)
        mujoco.mj_step(model, data)
        rows.append([*data.qpos, *u])
    return np.array(rows).T


def assert_balanced(arm, rod, _):
    assert np.abs(arm[1000:]).max() < 0.05 and np.cos(rod[1000:]).min() > np.cos(0.02)


@pytest.mark.parametrize("file", FILES)
def test_each_drive_swings_up_and_balances_its_untouched_file(file, source, program):
    experiment, model = desk(source, file)
    for controller in (experiment.controller(), Exported(experiment, program)):
        assert_balanced(*drive(model, controller, 10))


def test_a_stepper_that_takes_an_acceleration(source, program):
    text = (source / "tests/inputs/stepper_velocity.xml").read_text()
    stepper = """<actuator><general name="push" joint="arm" dyntype="integrator" gainprm="0.2"
        biastype="affine" biasprm="0 0 -0.2" ctrlrange="-200 200" actrange="-20 20"/></actuator>"""
    Path("stepper.xml").write_text(text[: text.index("<actuator>")] + stepper + "</mujoco>")
    experiment, model = desk(source, Path("stepper.xml").resolve())
    for controller in (experiment.controller(), Exported(experiment, program)):
        assert_balanced(*drive(model, controller, 10))


def test_exported_c_compensates_a_dead_zone(source, program):
    known = {"actuators.dead_zone": 3, "controller.dead_zone": True}
    experiment, model = desk(source, "desk.xml", known)
    controller = Exported(experiment, program)
    assert_balanced(*drive(model, controller, 10, lambda u: u - np.clip(u, -3, 3)))


def test_the_watchdog_stops_a_reversed_motor(source, program):
    experiment, model = desk(source, "desk.xml")
    python, exported = experiment.controller(), Exported(experiment, program)
    with pytest.warns(kinshape.KinshapeWarning, match="'volts' seems to be reversed") as warned:
        inputs = [drive(model, each, 3, lambda u: -u)[2] for each in (python, exported)]
    assert len(warned) == 1
    for u in inputs:
        assert np.abs(u[:500]).max() > 5 and not u[500:].any()
    header = Path("c/controller.h").read_text()
    assert f"#define CONTROLLER_FAULT {exported.code}\n" in header
    fault = exported.state[5]  # It follows the mode, two velocities and two forces.
    assert f"#define CONTROLLER_REVERSED_MOTOR {fault}\n" in header
    assert "reversed" in python.fault
    python.reset()
    assert python.fault is None
    assert_balanced(*drive(model, python, 4))


def test_zeroing_waits_until_the_readings_are_still(source):
    settings = {"controller.zeroing": True}
    controller = kinshape.load(source / "tests/inputs/desk.yaml", set=settings).controller()
    assert controller([0.4, 0.0])[0] == 0
    assert controller.idle
    inputs = [controller([0.4, 0.0])[0] for _ in range(500)]
    assert not controller.idle
    assert not any(inputs[:250]) and any(inputs)


def test_the_law_is_in_the_servos_unit(source):
    def designed(name, gain):
        # The weight is on the servo's input, so this gives both the same one on the torque.
        weights = {"state": [1, 1, 0.02, 0.02], "input": [100 * gain**2]}
        settings = {"controller.weights": weights, "solver.plugin": "ode"}
        return kinshape.design(source / "tests/inputs" / name, set=settings)

    experiment, plain = designed("servo_position.xml", 2), designed("stepper_velocity.xml", 0.2)
    q, v = [0.2, 0.01], [0.5, -0.1]
    torque = 2 * (experiment.law(q, v)[0] - q[0]) - 0.05 * v[0]
    assert torque == pytest.approx(0.2 * (plain.law(q, v)[0] - v[0]), rel=1e-6)


def test_a_controller_takes_the_state_of_a_file_with_locked_joints(source):
    file = source / "tests/models/three_links.xml"
    controller = kinshape.design(file, set={"system.locked": ["hip"]}).controller()
    whole = controller([9, 0.01, 0.02], [9, 0.03, 0.04])
    assert whole == controller([0.01, 0.02], [0.03, 0.04]) != 0
