"""Scenarios from dicts and from models in memory, and the files that they become."""

import os
import pickle
import shutil
from fractions import Fraction
from pathlib import Path

import mujoco
import numpy as np
import pytest

import kinshape


def test_a_dict_is_the_same_as_its_file(pendubot):
    scenario = {
        "system": {"plugin": "pendubot"},
        "solver": {"plugin": "ode", "a": np.ones(1), "b": (-5,), "schur": np.int32(20)},
        "controller": {"kp": np.array([[600]]), "kv": "28 / 2", "swing_up": np.False_},
        "initial": {"q": [Fraction(2, 5), np.float32(0)], "v": None},
    }
    assert kinshape.load(scenario).scenario == pendubot.scenario | {"expect": {}}


@pytest.mark.parametrize(
    "name", ["published/wheel.yaml", "pendubot/dfki.yaml", "furuta/automatic.yaml"]
)
def test_the_filled_in_dict_repeats_the_run(name):
    experiment = kinshape.load(name, set={"simulation.duration": 2})
    for copy in (kinshape.load(experiment.scenario), pickle.loads(pickle.dumps(experiment))):
        np.testing.assert_array_equal(copy.run().log["Hd"], experiment.run().log["Hd"])


@pytest.mark.parametrize(
    ("settings", "error", "message"),
    [
        ({"controler.kv": 1}, kinshape.InputError, "did you mean 'controller'"),
        ({"controller.kv": np.nan}, kinshape.InputError, r"\(set\): controller.kv.*NaN"),
        ({"initial.q": [0, -np.inf]}, kinshape.InputError, "initial.q.1.*infinity"),
        ({"initial.q": {0, 1}}, TypeError, "initial.q: a scenario cannot hold a set"),
        ({"initial.q": [1j, 0]}, TypeError, "initial.q.0: .* complex"),
        ({"initial": {("q",): 0}}, TypeError, "cannot be a key"),
        (["controller.kv=1"], TypeError, "`set` is a dict"),
    ],
)
def test_bad_settings_name_their_key(settings, error, message):
    with pytest.raises(error, match=message):
        kinshape.load("pendubot/paper.yaml", set=settings)


def test_a_dict_that_holds_itself_is_refused():
    scenario = {}
    scenario["system"] = scenario
    with pytest.raises(kinshape.InputError, match="nested too deeply"):
        kinshape.load(scenario)


def test_a_model_counts_as_it_is_edited(cartpole):
    before = kinshape.design(cartpole)
    cartpole.body("pole").mass = 2
    cartpole.body("pole").ipos[2] = 0.6
    cartpole.opt.gravity[2] = -3.7
    cartpole.actuator_gear[0, 0] = -4
    after = kinshape.design(cartpole, set={"initial.q": [0.2, 0.1], "simulation.duration": 3})
    assert before.run().log["H"][-1] == pytest.approx(0.3 * 9.81 * 1.4 + 9.81, rel=1e-6)

    # MuJoCo's own integrator, with continuous feedback.
    controller = after.controller()
    data = mujoco.MjData(cartpole)
    mujoco.mj_setConst(cartpole, data)
    data.qpos = [0.2, 0.1]

    def feedback(_, data):
        data.ctrl = controller(data.qpos, data.qvel)

    mujoco.set_mjcb_control(feedback)
    try:
        mujoco.mj_step(cartpole, data, 3000)
    finally:
        mujoco.set_mjcb_control(None)
    cartpole.body("pole").mass = 50  # Too late to count.
    run = after.run()
    np.testing.assert_allclose([run.log["q_cart"][-1], run.log["q_pole"][-1]], data.qpos, atol=1e-9)
    assert run.summary["energy_balance_error"] < 1e-7


def test_a_model_without_motors():
    text = (kinshape.SCENES / "cartpole/cartpole.xml").read_text()
    model = mujoco.MjModel.from_xml_string(text[: text.index("<actuator>")] + "</mujoco>")
    with pytest.raises(kinshape.InputError, match="no motors"):
        kinshape.design(model)
    assert kinshape.design(model, actuated=["cart"]).run().summary["settling_time"] < 20


def test_design_tells_of_the_target(source):
    hanging = source / "tests/inputs/hanging.xml"
    with pytest.warns(kinshape.KinshapeWarning, match=r"hanging.*upright.*\[0, pi\]"):
        kinshape.design(hanging)
    assert kinshape.design(hanging, [0, np.pi]).target[1] == np.pi
    with pytest.raises(kinshape.InputError, match="not an equilibrium"):
        kinshape.design(hanging, [0, 1])


def test_files_are_written_only_on_request_and_never_replaced(cartpole, program):
    experiment = kinshape.design(cartpole, set={"simulation.duration": 5})
    summary = experiment.run().summary
    experiment.check()
    experiment.sweep({"initial.q.1": [0.1]})
    experiment.tune("settling_time", evaluations=20)
    assert os.listdir() == []

    experiment.save("saved/cart.yaml")
    experiment.run(out="run")
    experiment.sweep({"initial.q.0": [0]}, out="sweep")
    for scenario in ("saved/cart.yaml", "run", "sweep"):
        assert program("run", scenario)["final_error"] == summary["final_error"]

    cartpole.body("cart").mass = 2
    other = kinshape.design(cartpole)
    files = {file: file.read_bytes() for file in Path().rglob("*.*")}
    for write in (lambda: other.save("saved/cart.yaml"), lambda: other.run(out="run")):
        with pytest.raises(kinshape.InputError, match="force"):
            write()
    assert files == {file: file.read_bytes() for file in Path().rglob("*.*")}
    other.run(out="run", force=True)
    assert kinshape.load("run").run().summary["end_time"] == 20


def test_a_study_finds_the_scene_that_was_loaded(monkeypatch):
    text = (kinshape.SCENES / "cartpole/cartpole.xml").read_text()
    scene = Path("cart.xml").absolute()
    scene.write_text(text)
    experiment = kinshape.load({"system": {"plugin": "scene"}, "scene": Path("cart.xml")})
    monkeypatch.chdir("/")
    assert experiment.sweep({"initial.q.1": [0.1]}).summary["settled"] == 1
    scene.write_text(text.replace('mass="0.3"', 'mass="0.4"'))
    with pytest.raises(kinshape.InputError, match="has changed"):
        experiment.sweep({"initial.q.1": [0.1]})
    with pytest.raises(kinshape.InputError, match="has changed"):
        experiment.run(out=scene.with_name("run"))


def test_what_is_written_keeps_its_formulas_and_spares_its_inputs(source, program, monkeypatch):
    shutil.copy(source / "tests/inputs/cart.xml", ".")
    Path("cart.yaml").write_text(
        "{constants: {z: 0.2, lean: z / 2}, system: {plugin: scene}, scene: cart.xml,"
        " controller: {law: lqr}, initial: {q: [0, lean]}, simulation: {duration: 1},"
        " tune: {minimize: peak_error, evaluations: 8}}"
    )
    loaded = kinshape.load("cart.yaml")
    tuned = loaded.tune().experiment
    Path("below").mkdir()
    with monkeypatch.context() as elsewhere:
        elsewhere.chdir("below")
        for experiment in (loaded, tuned):
            for file in ("../cart.yaml", "../cart.xml"):
                with pytest.raises(kinshape.InputError, match="is an input"):
                    experiment.save(file, force=True)
    tuned.save("tuned.yaml")
    assert 'lean: "z / 2"' in Path("tuned.yaml").read_text()

    wanted = loaded.replace({"constants.z": 0.1}).run().summary["final_error"]
    pickle.loads(pickle.dumps(loaded)).run(out="run")
    Path("cart.xml").unlink()
    Path("run").rename("below/moved")
    assert program("run", "below/moved", "--set=constants.z=0.1")["final_error"] == wanted
