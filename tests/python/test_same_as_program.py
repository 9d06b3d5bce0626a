"""Python and the program give the same numbers, files and messages."""

import csv
from pathlib import Path

import numpy as np
import pytest

import kinshape


def table(file):
    with open(file, newline="") as text:
        names, *rows = csv.reader(text)
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def without(result, *keys):
    """The wheel's plugins are stripped, so they have other checksums."""
    return {key: value for key, value in result.items() if key not in ("digests", *keys)}


@pytest.mark.parametrize(
    ("scenario", "settings"),
    [
        ("pendubot/paper.yaml", {}),
        ("pendubot/paper.yaml", {"initial.q": [1.5, 1.4]}),
        ("vtol/paper.yaml", {"controller.kv": [3, 0.15], "simulation.duration": 3.005}),
        ("spidercrane/paper.yaml", {"simulation.integrator": "adaptive"}),
        ("published/ball_beam.yaml", {"constants.P": 3, "sensors.velocity_noise": [0.01, 0]}),
        ("cartpole/swing_up.yaml", {"simulation.duration": 8}),
    ],
)
def test_a_run(program, scenario, settings):
    printed = program(
        "run", scenario, "--out=theirs", *(f"--set={k}={v}" for k, v in settings.items())
    )
    run = kinshape.load(scenario, set=settings).run(out="ours")
    assert without(run.summary) == without(printed, "folder")
    log = table("theirs/log.csv")
    assert list(run.log) == list(log)
    for name, cells in log.items():
        np.testing.assert_array_equal(run.log[name], np.array(cells, dtype=float), err_msg=name)
    assert Path("ours/log.csv").read_bytes() == Path("theirs/log.csv").read_bytes()


@pytest.mark.parametrize("scenario", ["vtol/paper.yaml", "errata/vtol_printed.yaml"])
def test_a_check(program, scenario):
    experiment = kinshape.load(scenario)
    assert experiment.check() == program("check", scenario)
    assert experiment.valid == ("errata" not in scenario)


def test_a_sweep(program, pendubot):
    vary = "{initial.q.0: {values: [0.2, 1.5]}, initial.q.1: {uniform: [-2, 2]}}"
    block = f"--set=sweep={{samples: 4, seed: 3, vary: {vary}}}"
    printed = program("sweep", "pendubot/paper.yaml", block, "--out=theirs")
    axes = {"initial.q.0": np.array([0.2, 1.5]), "initial.q.1": {"uniform": (-2, 2)}}
    rows = table("theirs/runs.csv")
    assert "invalid" in rows["status"] and "1" in rows["settled"]
    for out in (None, "ours"):
        reports = []
        sweep = pendubot.sweep(
            axes, samples=4, seed=3, out=out, progress=lambda *r, to=reports: to.append(r)
        )
        assert without(sweep.summary) == without(printed, "folder")
        assert list(sweep.runs) == list(rows)
        assert tuple(sweep.runs["status"]) == rows["status"]
        assert list(sweep.runs["settled"]) == [cell == "1" for cell in rows["settled"]]
        for name in ("run", "initial.q.1", "settling_time", "peak_input.0"):
            np.testing.assert_array_equal(sweep.runs[name], [float(x or "nan") for x in rows[name]])
        assert reports[-1] == (8, 8)


def test_tuning(program):
    quick = ["--set=tune.evaluations=100", "--set=simulation.timestep=0.01"]
    printed = program("tune", "vtol/tune.yaml", *quick, "--out=tuned.yaml")
    tuning = kinshape.load("vtol/tune.yaml", {"simulation.timestep": 0.01}).tune(evaluations=100)
    assert tuning.summary == without(printed, "scenario")
    assert tuning.experiment.scenario == kinshape.load("tuned.yaml").scenario
    settling = tuning.experiment.run().summary["settling_time"]
    assert settling == printed["after"]["settling_time"] < printed["before"]["settling_time"]


def test_a_design_from_a_file_or_from_memory(program, cartpole):
    program("design", "cartpole/cartpole.xml", "--out=designed.yaml")
    printed = program("run", "designed.yaml")
    for model in (kinshape.SCENES / "cartpole/cartpole.xml", cartpole):
        assert without(kinshape.design(model).run().summary) == without(printed, "folder")


def test_a_message(program):
    Path("bad.yaml").write_text("system: {plugin: pendubot}\ncontroller: {kv: [1, 2]}\n")
    with pytest.raises(kinshape.InputError, match="bad.yaml:2: controller.kv") as raised:
        kinshape.load("bad.yaml")
    assert str(raised.value) == program("run", "bad.yaml")["error"]
