"""However an experiment was come by, the same request gives the same run."""

import copy
import pickle
import random
import shutil
from pathlib import Path

import numpy as np
import pytest

import kinshape

CART = {
    "constants": {"L": 1.0, "m": 0.3, "rub": 0.05},
    "system": {
        "plugin": "formula",
        "coordinates": ["x", "th"],
        "units": ["m", "rad"],
        "free": "th",
        "inertia": [["1 + m", "m * L * cos(th)"], ["m * L * cos(th)", "m * L^2"]],
        "potential": "9.81 * m * L * cos(th)",
        "input_matrix": [[1], [0]],
    },
    "plant": {"viscous_friction": ["rub", 0]},
}
OPTIONS = {
    "controller.integral": True,
    "controller.friction": True,
    "controller.law": "lqr",
    "controller.weights": {"state": [2, 3, 1, 1], "input": [0.5]},
    "sensors.velocity": "estimated",
    "sensors.position_resolution": [1e-4, 1e-4],
    "simulation.control_period": 0.004,
    "actuators.limit": [60],
    "initial.q": [0.02, 0.03],
}
# A key that is zero or absent by default is given a value of this size.
SIZES = {
    "actuators.delay": 0.002,
    "actuators.lag": 0.004,
    "actuators.limit.0": 70,
    "sensors.seed": 3,
    "simulation.control_period": 0.006,
    "simulation.duration": 0.6,
    "simulation.log_period": 0.02,
    "simulation.timestep": 0.001,
}
REDESIGNS = ("system.", "controller.weights", "controller.target", "constants.L", "constants.m")


def numbers(node, path=""):
    """Yields the path and the value of every number in a scenario."""
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from numbers(child, f"{path}.{key}".lstrip("."))
    elif isinstance(node, int | float) and not isinstance(node, bool):
        yield path, node


def at(scenario, path):
    for key in path.split("."):
        scenario = scenario[int(key)] if isinstance(scenario, list) else scenario[key]
    return scenario


def random_case(seed, source):
    """A scenario, one of its keys, another value for that, and that change as a `set`."""
    draw = random.Random(seed)
    sticky = {"system": {"plugin": "scene"}, "scene": source / "tests/inputs/sticky.xml"}
    scenario = [CART, {"system": {"plugin": "pendubot"}}, sticky][seed % 3]
    settings = {key: value for key, value in OPTIONS.items() if draw.random() < 0.4}
    settings |= {"simulation.duration": 0.5, "simulation.timestep": 0.002}
    settings["pushes"] = [{"time": 0.1, "duration": 0.1, "force": [0.5, 0]}]
    base = kinshape.load(scenario, settings)
    filled = base.scenario
    fixed = ("format", "system.in", "system.damping", "controller.target.1", "solver.parameters")
    keys = {key: value for key, value in numbers(filled) if not key.startswith(fixed)}
    if scenario is not CART and scenario is not sticky:
        del keys["controller.target.0"]  # The pendubot would then be out of balance.
    # Keys that make a sweep design anew are few, so half of the cases take one.
    key = draw.choice([key for key in keys if seed % 2 or key.startswith(REDESIGNS)])
    value = SIZES.get(key, 0.9 * keys[key] or 1e-3)
    whole, _, index = key.rpartition(".")
    change = {key: value}
    if index.isdigit() and not key.startswith("pushes"):
        change = {whole: [*at(filled, whole)]}
        change[whole][int(index)] = value
    if key.startswith("controller.weights"):
        change = {"controller.weights": filled["controller"]["weights"]} | change
    return scenario, settings, base, key, value, change


def assert_same_run(one, other):
    assert one.summary == other.summary
    assert one.log.keys() == other.log.keys()
    for name, column in one.log.items():
        np.testing.assert_array_equal(column, other.log[name])


@pytest.mark.parametrize("seed", range(48))
def test_a_sweep_a_replacement_a_pickled_copy_and_a_fresh_load_agree(seed, source):
    scenario, settings, base, key, value, change = random_case(seed, source)
    again = {name: given for name, given in settings.items() if name not in change}
    fresh = kinshape.load(scenario, again | change).run()
    assert_same_run(base.replace(change).run(), fresh)
    copied = pickle.loads(pickle.dumps(base))
    assert_same_run(copied.run(), base.run())
    assert_same_run(copied.replace(change).run(), fresh)

    if not key.startswith(REDESIGNS):
        # Such a sweep keeps the design on purpose, to show what that one design bears.
        kept = base.scenario
        if key == "constants.rub":
            kept["plant"]["viscous_friction"] = CART["plant"]["viscous_friction"]
        fresh = kinshape.load(kept, {key: value}).run()
    for experiment in (base, copied):
        row = {name: column[0] for name, column in experiment.sweep({key: [value]}).runs.items()}
        assert row["law"] == fresh.summary["law"], row["message"]
        assert row["warnings"] == " | ".join(fresh.summary["warnings"])
        for metric in ("final_error", "integrated_squared_error", "integrated_squared_input"):
            assert row[metric] == fresh.summary[metric]


def test_friction_that_is_gone_is_not_compensated(source):
    file, change = source / "tests/inputs/sticky.yaml", {"simulation.plant": "model"}
    run = kinshape.load(file).replace(change).run()
    assert_same_run(run, kinshape.load(file, change).run())
    assert run.summary["settling_time"] == pytest.approx(2.81, abs=0.005)


def test_a_copy_keeps_its_swing_up_and_its_model_from_memory(cartpole):
    scenario = {"system": {"plugin": "scene"}, "scene": cartpole, "initial": {"q": [0, "pi"]}}
    base = kinshape.load(scenario, {"controller.swing_up": True, "simulation.duration": 3})
    assert_same_run(copy.deepcopy(base).run(), base.run())


def test_an_edited_scene_is_noticed(source):
    for name in ("sticky.xml", "sticky.yaml"):
        shutil.copy(source / "tests/inputs" / name, name)
    base = kinshape.load("sticky.yaml", {"simulation.duration": 1})
    pickled = pickle.dumps(base)
    scene = Path("sticky.xml")
    scene.write_text(scene.read_text().replace('mass="0.3"', 'mass="0.5"'))
    fresh = kinshape.load("sticky.yaml", {"simulation.duration": 1}).run()
    for reopen in (lambda: pickle.loads(pickled), lambda: base.replace({})):
        with pytest.warns(kinshape.KinshapeWarning, match="the scene.* changed"):
            assert_same_run(reopen().run(), fresh)


def test_weights_that_cannot_act_are_said_not_to():
    designed = kinshape.design("cartpole/cartpole.xml")
    with pytest.warns(kinshape.KinshapeWarning, match="weights has no effect"):
        designed.replace({"controller.weights.input": [5]})
