"""A controller of one's own, the linear model, and the export."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import kinshape

RIG = {
    "simulation.control_period": 0.004,
    "actuators.delay": 0.004,
    "sensors.position_noise": 1e-4,
    "pushes": [{"time": 2, "duration": 0.1, "force": [3, 0]}],
    "expect": {},
}


def test_a_function_that_is_the_law_repeats_its_run():
    experiment = kinshape.load("cartpole/automatic.yaml", RIG)
    times = []

    def same(t, q, v):
        times.append(t)
        return experiment.law(q, v)

    own, designed = experiment.run(controller=same, out="own"), experiment.run()
    np.testing.assert_allclose(own.log["q_cart"], designed.log["q_cart"], atol=1e-9)
    np.testing.assert_allclose(np.diff(times), 0.004)
    assert own.summary["settling_time"] == pytest.approx(designed.summary["settling_time"])
    assert own.summary["law"] == "own" and np.isnan(own.log["Hd"]).all()
    subprocess.run([sys.executable, "-m", "kinshape", "report", "own"], check=True)
    assert "a function of the user" in Path("own/report.html").read_text()


@pytest.mark.filterwarnings("ignore::kinshape.KinshapeWarning")
@pytest.mark.parametrize("since", [0, 0.1])
def test_a_function_that_returns_nan_is_named_as_the_cause(since):
    experiment = kinshape.load("cartpole/automatic.yaml", RIG | {"initial.q": [0.7, 0]})
    summary = experiment.run(controller=lambda t, q, v: np.nan if t > since - 1e-9 else 0).summary
    assert summary["status"] == "diverged" and summary["end_time"] == pytest.approx(since, abs=2e-3)
    assert "the controller returned u = [nan]" in summary["reason"]
    assert summary["final_error"] == pytest.approx(0.7, abs=0.01)


def test_a_function_is_swept_also_from_outside_the_domain():
    experiment = kinshape.load("cartpole/automatic.yaml", {"expect": {}})
    k = experiment.linearization()[2]
    sweep = experiment.sweep({"initial.q.1": [0.2, 2]}, controller=lambda t, q, v: -k @ [*q, *v])
    assert list(sweep.runs["status"]) == ["completed"] * 2
    assert list(sweep.runs["settled"]) == [True, False]
    assert set(sweep.runs["law"]) == {"own"}


@pytest.mark.filterwarnings("ignore::kinshape.KinshapeWarning")
def test_a_function_is_judged_against_the_path():
    experiment = kinshape.load("vtol/figure_eight.yaml")
    run = experiment.run(controller=lambda t, q, v: [9.81, 0])
    assert run.summary["tracking_error"] == pytest.approx(3, abs=0.01)


@pytest.mark.filterwarnings("ignore::kinshape.KinshapeWarning")
@pytest.mark.parametrize(
    "flaw",
    [
        {"system.potential": 0},
        {"controller.target": [0, 1]},
        {"actuators.limit": 5, "controller.kp": 1e-9, "solver": {"md": [[1, 0], [0, 1]]}},
    ],
)
def test_a_function_needs_no_valid_design(flaw):
    """Two unit masses. The function puts a spring on the first, which then follows cos(t)."""
    system = {
        "plugin": "formula",
        "coordinates": ["driven", "free"],
        "free": "free",
        "inertia": [[1, 0], [0, 1]],
        "potential": "free^2 / 2",
        "input_matrix": [[1], [0]],
    }
    scenario = {"system": system, "initial": {"q": [1, 0]}, "simulation": {"duration": 2}}
    experiment = kinshape.load(scenario, flaw)
    assert not experiment.valid

    def spring(t, q, v):
        return [-q[0]]

    log = experiment.run(controller=spring).log
    np.testing.assert_allclose(log["q_driven"], np.cos(log["time"]), atol=1e-3)
    sweep = experiment.sweep({"initial.q.0": [1, 2]}, controller=spring)
    assert list(sweep.runs["status"]) == ["completed"] * 2


@pytest.mark.filterwarnings("ignore::kinshape.KinshapeWarning")
def test_a_function_is_judged_against_the_steps_and_moves_of_an_invalid_design():
    for last in ({}, {"duration": 3}):
        schedule = [{"time": 1, "target": [0.2, 0]}, {"time": 2, "target": [0.5, 0], **last}]
        changes = {"controller.schedule": schedule, "solver.a": -1, "simulation.duration": 6}
        experiment = kinshape.load("cartpole/automatic.yaml", changes | {"expect": {}})
        assert not experiment.valid
        log = experiment.run(controller=lambda t, q, v: [0]).log
        assert list(log["target_cart"][[99, 100, 199, -1]]) == pytest.approx([0, 0.2, 0.2, 0.5])
        assert (log["target_cart"][350] < 0.45) == bool(last)


def test_a_faulty_function_raises_its_own_error():
    experiment = kinshape.load("cartpole/automatic.yaml")
    with pytest.raises(ZeroDivisionError):
        experiment.run(controller=lambda t, q, v: 1 / (t < 1))
    with pytest.raises(ZeroDivisionError):
        experiment.sweep({"initial.q.1": [0.1]}, controller=lambda t, q, v: 1 / (t < 1))
    for wrong in ([1, 2], None):
        with pytest.raises(ValueError, match="one number for each of cart"):
            experiment.run(controller=lambda t, q, v, u=wrong: u)


def test_the_linearization_is_the_textbook_one():
    experiment = kinshape.load("cartpole/safe_region.yaml")
    a, b, k = experiment.linearization()
    np.testing.assert_allclose(a[2:, :2], [[0, -0.981], [0, 1.1 * 9.81]], atol=1e-6)
    np.testing.assert_allclose(b[:, 0], [0, 0, 1, -1], atol=1e-9)
    np.testing.assert_allclose(
        np.sort_complex(np.linalg.eigvals(a - b @ k)), np.sort_complex(experiment.poles()), 1e-5
    )
    assert experiment.check()["a"] == a.tolist()


def test_an_export_refuses_to_overwrite():
    experiment = kinshape.load("pendubot/paper.yaml")
    assert experiment.export("firmware", precision="single")["max_error"] < 2e-3
    assert Path("firmware/controller.c").exists()
    with pytest.raises(kinshape.InputError, match="exists"):
        experiment.export("firmware")
