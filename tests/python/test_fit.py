"""From an unknown rig to its firmware, with a plain mj_step loop as the rig."""

import ctypes
import pickle
import subprocess
from pathlib import Path

import mujoco
import numpy as np
import pytest
from test_motors import COUNT, Exported, assert_balanced, drive

import kinshape

DESK = "furuta/desk_swing_up.yaml"


def hidden_rig():
    """The desk pendulum with a longer rod, a weaker motor and more damping."""
    text = (kinshape.SCENES / "furuta/desk.xml").read_text()
    for known, real in (
        ('0 0 0.14" size="0.004', '0 0 0.17" size="0.004'),
        ('"0.005" bias', '"0.0042" bias'),
    ):
        assert known in text
        text = text.replace(known, real)
    model = mujoco.MjModel.from_xml_string(text)
    model.dof_damping[1] = 3e-5
    model.opt.timestep = 0.002
    return model


def excite(program, scenario, model, *settings, motor=1):
    """Runs the exported excitation on `model`. Returns its last status, the log and q."""
    made = program(
        "export", scenario, "--excitation", "--out=x", "--force", "--precision=single", *settings
    )
    strict = "-std=c99 -Wall -Wextra -Wpedantic -Wconversion -Wdouble-promotion -Wshadow -Werror"
    subprocess.run(f"cc {strict} -shared -fPIC x/excitation.c -o x/x.so -lm".split(), check=True)
    library = ctypes.CDLL(str(Path("x/x.so").resolve()))
    state, u = ctypes.create_string_buffer(2000), (ctypes.c_float * 1)()
    library.excitation_reset(state)
    data = mujoco.MjData(model)
    data.qpos = made["rest"]
    log, path, status = b"", [], 0
    while data.time < made["duration"] + 1:
        # The encoders count from where the machine hangs, and wrap.
        q = COUNT * (np.round((data.qpos - made["rest"]) / COUNT) % 2048)
        status = library.excitation_step(state, (ctypes.c_float * 2)(*q), u)
        log += state.value
        data.ctrl = motor * u[0]
        mujoco.mj_step(model, data)
        path.append([*(data.qpos - made["rest"]), u[0]])
    return status, log, np.array(path), made


def test_from_a_failing_controller_to_a_swing_up(program):
    rig = hidden_rig()
    guessed = kinshape.load(DESK, {"controller.watchdog": False})
    # Its first attempts fail, so it is still down when the fitted controller has long been up.
    assert np.cos(drive(rig, guessed.controller(), 4)[1][1500:]).min() < 0

    status, log, path, made = excite(program, DESK, rig)
    assert (
        status == 1
        and np.all(np.abs(path[:, :2]) < made["stop"])
        and np.abs(path[:, 2]).max() <= 10
    )
    Path("log.csv").write_bytes(log)
    summary = program("fit", DESK, "log.csv", "--out", "fitted.yaml")
    assert summary["good"] and summary["designed"] and summary["reversed"] == []
    assert abs(summary["parameters"]["rod.offset"]["value"]) == pytest.approx(np.pi, abs=2e-3)
    assert mujoco.MjModel.from_xml_path("fitted.xml").body("rod").ipos[2] > 0.075

    fitted = kinshape.load("fitted.yaml")
    rows = drive(rig, Exported(fitted, program), 12)[:, 1500:]
    assert np.cos(rows[1]).min() > 0.99
    assert_balanced(*rows)
    assert fitted.sweep(samples=6).runs["settled"].all()


def test_the_excitation_stops_a_reversed_motor_whose_log_shows_it(program):
    status, log, path, _ = excite(program, DESK, hidden_rig(), motor=-1)
    assert status == 2 and not path[-500:, 2].any()
    Path("log.csv").write_bytes(log)
    lqr = {"controller": {"law": "lqr"}, "expect": None}
    with pytest.warns(kinshape.KinshapeWarning) as warned:
        result = kinshape.load(DESK, lqr).fit("log.csv")
    assert result.summary["reversed"] == ["u_volts"]
    assert any("u_volts is reversed" in str(warning.message) for warning in warned)


def test_a_model_in_memory_is_fitted_to_a_closed_loop(cartpole):
    heavier = {"plant.bodies.pole.mass": 0.4, "simulation.duration": 4}
    experiment = kinshape.design(cartpole, set=heavier | {"initial.q": [0.5, 0.3]})
    experiment.run(out="run")
    with pytest.warns(kinshape.KinshapeWarning):
        result = experiment.fit(["run/log.csv"], only=["mass"])
    masses = pickle.loads(pickle.dumps(result.experiment)).scenario["system"]["bodies"]
    assert masses["pole"]["mass"] == pytest.approx(0.4, rel=2e-3)
    assert result.summary["parameters"]["cart.mass"]["value"] == pytest.approx(1, rel=2e-3)
    assert result.experiment.run().summary["status"] == "completed"
