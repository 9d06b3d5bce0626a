"""The examples of docs/python.md, word for word."""

import re
from pathlib import Path

import matplotlib
import numpy as np
import pytest

matplotlib.use("Agg")


@pytest.fixture
def example(source):
    """Runs the example under a heading, and returns its variables."""
    page = (source / "docs/python.md").read_text()
    examples = dict(
        re.findall(r"^#+ ([^\n]+)\n(?:(?!^#+ ).)*?^```python\n(.*?)^```", page, re.M | re.S)
    )
    assert len(examples) == page.count("```python") == 7

    def run(heading):
        variables = {}
        exec(examples[heading], variables)
        return variables

    return run


def test_the_first_example(example):
    made = example("Python")
    assert list(made["sweep"].runs["settled"]) == [True, True, False]
    assert made["tuning"].summary["within_bounds"]
    assert made["tuning"].summary["after"]["settling_time"] < made["run"].summary["settling_time"]


def test_the_mujoco_loop_swings_up(example):
    made = example("In a MuJoCo loop")
    cart, pole = made["data"].qpos
    assert made["controller"].mode == "holding"
    assert abs(cart) < 1e-3 and np.cos(pole) > 1 - 1e-6


def test_a_controller_of_ones_own(example):
    made = example("Your own controller")
    assert list(made["sweep"].runs["settled"]) == [True, True, False]
    assert made["mine"].summary["law"] == "own"


def test_gymnasiums_pendulum_lasts_for_every_seed(example):
    assert example("Gymnasium")["returns"] == [1000] * 100


def test_the_plot(example):
    made = example("A plot of Vd")
    assert np.argmin(made["vd"][90:111, 90:111]) == 21 * 21 // 2
    assert Path("vd.png").stat().st_size > 10_000


def test_the_design_to_sympy(example):
    assert example("To SymPy")["hessian"].is_positive_definite


def test_the_model_from_sympy(example):
    experiment = example("From SymPy")["experiment"]
    assert experiment.run().summary["settling_time"] < 20
