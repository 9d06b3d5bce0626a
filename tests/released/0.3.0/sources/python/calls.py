"""Calls each name and argument that is new in 0.3.0: calls.py RESULTS

The scenarios of the results give all their gains, so no check depends on the automatic design.
"""

import sys
import warnings
import zipfile
from pathlib import Path

import mujoco
import numpy as np

import kinshape

results = Path(sys.argv[1])


def advance(model, data, u, seconds):
    data.ctrl = u
    mujoco.mj_step(model, data, round(seconds / model.opt.timestep))


def simulator(file):
    model = mujoco.MjModel.from_xml_path(str(results / file))
    model.opt.timestep = 0.001
    return model, mujoco.MjData(model)


cart = kinshape.load(
    results / "steps", set={"controller.schedule": [], "simulation.control_period": 0.01}
)

# The poles of a loop with continuous feedback are those of A - BK.
a, b, k = cart.linearization()
poles = cart.replace({"simulation.control_period": 0}).poles()
assert np.allclose(np.poly(poles), np.poly(a - b @ k), rtol=1e-4)
report = cart.check()
assert np.allclose(report["gain"], k) and np.allclose(report["holding_input"], 0)
assert report["delay_margin"] > 0 and report["lower_gain_margin"] < 1 < report["upper_gain_margin"]

controller = cart.controller()
controller.target = [0.5, 0]
assert list(controller.target) == [0.5, 0] and abs(controller.reference[0]) < 0.1
try:
    controller.target = [0, 0.5]
except kinshape.InputError:
    pass
else:
    raise AssertionError("no InputError")
model, data = simulator("steps/cart.xml")
while data.time < 20:
    advance(model, data, controller(data.qpos, data.qvel), 0.01)
assert np.allclose([data.qpos, controller.reference], [0.5, 0], atol=0.01)
assert controller.fault is None
controller.reset()
assert list(controller.target) == [0, 0]

# The motor of this simulator is reversed.
controller = kinshape.load(results / "watchdog", set={"actuators.gain": 1}).controller()
model, data = simulator("watchdog/rotary.xml")
data.qpos[1] = np.pi
with warnings.catch_warnings(record=True, action="always") as caught:
    while data.time < 2:
        volts = controller(data.qpos)
        advance(model, data, -0.005 * volts - 0.0002 * data.qvel[0], controller.period)
assert "volts" in controller.fault and volts[0] == 0
assert kinshape.KinshapeWarning in [warning.category for warning in caught]

# A controller takes MuJoCo's whole state of a machine with a free base.
robot = kinshape.load(results / "two_wheeler", set={"controller.schedule": []})
model, data = simulator("two_wheeler/two_wheeler.xml")
data.qpos[0] = 0.04 * 0.05  # The wheels roll as the body leans.
data.qpos[3:7] = [np.cos(0.025), 0, np.sin(0.025), 0]
whole = robot.controller()(data.qpos, data.qvel)
assert np.allclose(whole, robot.controller()([0, 0, 0.05], [0, 0, 0])) and whole.any()

crane = kinshape.load(results / "changed")
assert crane.law(np.zeros((5, 4)), np.zeros(4)).shape == (5, 2)


def linear(t, q, v):
    return -k @ np.concatenate([q, v])


longer = cart.replace({"simulation.duration": 20})
mine = longer.run(controller=linear)
assert mine.summary["law"] == "own" and mine.summary["final_error"] < 0.01
assert np.isclose(mine.log["u_cart"][0], linear(0, [0, 0.1], [0, 0])[0])
runs = longer.sweep({"actuators.gain": [0, 1]}, controller=linear).runs
assert list(runs["settled"]) == [False, True] and list(runs["law"]) == ["own", "own"]
sweep = kinshape.load(results / "fallback").sweep({"initial.q.0": [0.1, 0.2]}, jobs=1)
assert sweep.summary["fallbacks"] == 2 and sweep.runs["fallback"].all()
assert len(sweep.runs["warnings"]) == 2

boxed = kinshape.load(results / "definitions")
tuning = boxed.tune(maximize="region_volume", subject_to={"decay_rate": 0.1}, evaluations=20)
assert tuning.experiment.check()["region_volume"] > 0

for _ in range(2):
    made = cart.export("c", name="cart", precision="single", fmu=True, force=True)
assert made and "cart_set_target" in Path("c/cart.h").read_text()
assert "modelDescription.xml" in zipfile.ZipFile("c/cart.fmu").namelist()

# The log is that of a plant whose bob is heavier than the model's.
pushed = {
    "plant.constants": {"m": 0.12},
    "initial": {"q": [0, 0.1]},
    "simulation": {"duration": 8, "log_period": 0.01, "control_period": 0.01},
}
log = boxed.replace(pushed).run().log
rows = np.column_stack([1000 * log["time"], log["q_cart"], log["q_pole"], log["u_force"]])
np.savetxt("rig.csv", rows, delimiter=",", header="millis,x,theta,u_force", comments="")
columns = {"time": {"column": "millis", "scale": 0.001}, "q_cart": "x", "q_pole": "theta"}
guess = boxed.replace(pushed | {"plant.constants": {}})
stages = []
fit = guess.fit(
    "rig.csv",
    columns=columns,
    only=["m"],
    jobs=1,
    out="fitted.yaml",
    progress=lambda done, total: stages.append(done <= total),
)
assert isinstance(fit, kinshape.Fit) and fit.summary["good"] and stages and all(stages)
assert abs(fit.experiment.scenario["constants"]["m"] - 0.12) < 0.005
fit = guess.fit(
    ["rig.csv"], columns=columns, also=["g"], hold=["M", "l"], out="fitted.yaml", force=True
)
constants = kinshape.load("fitted.yaml").scenario["constants"]
assert constants["M"] == constants["l"] == 1 and abs(constants["m"] - 0.12) < 0.005
print("all calls work")
