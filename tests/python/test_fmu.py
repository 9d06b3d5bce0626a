"""The exported FMU, built and run by FMPy."""

import json
import os
import subprocess
import sys
from pathlib import Path

import fmpy
import mujoco
import numpy as np
import pytest
from fmpy.build import build_platform_binary
from fmpy.fmi2 import FMU2Slave
from fmpy.validation import validate_fmu

import kinshape


def export(experiment):
    """Returns the folder of the unpacked unit."""
    assert "unit/controller.fmu" in json.dumps(experiment.export("unit", fmu=True)["files"])
    assert validate_fmu("unit/controller.fmu") == []
    return Path(fmpy.extract("unit/controller.fmu", Path("unpacked").resolve()))


def start(folder):
    """Returns the unit, ready for its first step, and its value references by name."""
    description = fmpy.read_model_description(folder)
    unit = FMU2Slave(guid=description.guid, unzipDirectory=folder, modelIdentifier="controller")
    unit.instantiate()
    unit.setupExperiment(startTime=0)
    unit.enterInitializationMode()
    unit.exitInitializationMode()
    return unit, {one.name: one.valueReference for one in description.modelVariables}


@pytest.mark.parametrize("from_source", [False, True])
def test_it_swings_up_and_takes_a_target(from_source, monkeypatch):
    experiment = kinshape.load("furuta/desk_swing_up.yaml", {"actuators.delay": 0.002})
    folder = export(experiment)
    if from_source:
        (folder / "binaries" / fmpy.platform / "controller.so").unlink()
        # FMPy brings its own CMake.
        monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
        build_platform_binary(folder)
    unit, refer = start(folder)

    model = mujoco.MjModel.from_xml_path(experiment.scenario["scene"])
    model.opt.timestep = 0.001
    data = mujoco.MjData(model)
    data.qpos[1] = np.pi
    while data.time < 10:
        # As most masters do, this applies the output of the step before.
        data.ctrl = unit.getReal([refer["u_volts"]])
        unit.setReal([refer["q_arm"], refer["q_rod"]], list(data.qpos))
        unit.setReal([refer["target_arm"]], [0.7 if data.time > 5 else 0])
        unit.doStep(data.time, model.opt.timestep)
        mujoco.mj_step(model, data)
    assert unit.getInteger([refer["status"], refer["mode"]]) == [0, 0]
    assert data.qpos[0] == pytest.approx(0.7, abs=0.01) and np.cos(data.qpos[1]) > 0.999
    unit.terminate()
    unit.freeInstance()


def test_its_functions_take_the_prefix_of_the_standard():
    folder = export(kinshape.load("cartpole/automatic.yaml", {"simulation.duration": 1}))

    def functions(*flags):
        strict = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror"]
        source = folder / "sources/controller_fmu.c"
        subprocess.run(["cc", *strict, *flags, "-c", source, "-o", "unit.o"], check=True)
        return subprocess.check_output(["nm", "-gj", "--defined-only", "unit.o"], text=True).split()

    names = functions("-DFMI2_FUNCTION_PREFIX=left_")
    # FMI 2.0 has 25 common functions, and 9 for co-simulation.
    assert len(names) == 34 and all(name.startswith("left_fmi2") for name in names)
    assert set(functions()) == {
        name.replace("left_", prefix) for name in names for prefix in ("", "controller_")
    }


@pytest.mark.filterwarnings("ignore::kinshape.KinshapeWarning")
@pytest.mark.parametrize(
    ("scenario", "settings", "outputs", "units"),
    [
        ("vtol/fast.yaml", {}, [9.81, 0], {"q_x": "m", "v_theta": "rad/s"}),
        ("pendubot/paper.yaml", {}, [0], {"u_shoulder": "N.m"}),
        (
            "cartpole/automatic.yaml",
            {"actuators.drives": {"cart": {"type": "position"}}, "controller.target": [0.4, 0]},
            [0.4],
            {"u_cart": "m", "target_cart": "m"},
        ),
    ],
)
def test_its_first_output_holds_the_target_and_has_a_unit(scenario, settings, outputs, units):
    folder = export(kinshape.load(scenario, settings | {"simulation.duration": 1}))
    variables = {one.name: one for one in fmpy.read_model_description(folder).modelVariables}
    assert {name: variables[name].unit for name in units} == units
    unit, refer = start(folder)
    names = [name for name in refer if name.startswith("u_")]
    assert [float(variables[name].start) for name in names] == pytest.approx(outputs, abs=1e-9)
    # The inputs start at the target too, so a step changes nothing.
    for time in (0, 0.001):
        assert unit.getReal([refer[name] for name in names]) == pytest.approx(outputs, abs=1e-5)
        unit.doStep(time, 0.001)


@pytest.mark.filterwarnings("ignore::kinshape.KinshapeWarning")
def test_it_takes_a_target_after_a_change_of_pose_as_python_does(cartpole):
    period = 0.005
    settings = {
        "controller": {
            "law": "lqr",
            "schedule": [{"time": 0.1, "target": [0, "pi"], "duration": 2}],
        },
        "initial": {},
        "simulation": {"duration": 4, "control_period": period},
    }
    experiment = kinshape.load("cartpole/automatic.yaml", settings)
    unit, refer = start(export(experiment))
    controller = experiment.controller()
    cartpole.opt.timestep = period
    data = mujoco.MjData(cartpole)
    for step in range(2400):
        if step == 800:
            controller.target = [0.5, np.pi]
            unit.setReal([refer["target_cart"]], [0.5])
        state = [refer[name] for name in ("q_cart", "q_pole", "v_cart", "v_pole")]
        unit.setReal(state, [*data.qpos, *data.qvel])
        unit.doStep(step * period, period)
        data.ctrl = unit.getReal([refer["u_cart"]])
        assert unit.getInteger([refer["status"]]) == [0]
        assert data.ctrl == pytest.approx(controller(data.qpos, data.qvel), abs=1e-4)
        mujoco.mj_step(cartpole, data)
    assert data.qpos == pytest.approx([0.5, np.pi], abs=0.01)
