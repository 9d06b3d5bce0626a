"""The printed design, in SymPy's hands."""

import numpy as np
import pytest
import sympy

import kinshape

SCENARIOS = [
    "pendubot/paper.yaml",
    "pendubot/pfaffian.yaml",
    "vtol/paper.yaml",
    "spidercrane/paper.yaml",
    "cartpole/safe_region.yaml",
    "acrobot/automatic.yaml",
    "published/ball_beam.yaml",
    "errata/pendubot_corrected.yaml",
]


def evaluate(expression, symbols, values):
    function = sympy.lambdify(symbols, expression, ["scipy", "numpy"])
    return np.array(function(*values), dtype=float)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_it_gives_the_librarys_values_and_solves_both_matching_equations(scenario):
    experiment = kinshape.load(scenario)
    f = experiment.formulas()
    q, n = f["q"], len(f["q"])
    at, velocity = np.random.default_rng(1).uniform(-0.2, 0.2, (2, n))

    def value(expression):
        return evaluate(expression, q, at)

    m, md = value(f["m"]), value(f["md"])
    assert md == pytest.approx(experiment.md(at), rel=1e-7, abs=1e-12)
    assert value(f["vd"]) == pytest.approx(experiment.vd(at), rel=1e-7)

    g = np.linalg.svd(value(f["g"]).T)[2][-1]
    x = np.linalg.solve(m, md @ g)
    gravity = g @ [value(f["v"].diff(qi)) for qi in q]
    assert x @ [value(f["vd"].diff(qi)) for qi in q] == pytest.approx(gravity, rel=1e-8)
    of_m = sum(g[i] * x @ value(f["m"].diff(q[i])) @ x for i in range(n))
    of_md = sum(x[i] * g @ value(f["md"].diff(q[i])) @ g for i in range(n))
    assert of_md == pytest.approx(of_m, rel=1e-8, abs=1e-12)

    u = evaluate(f["u"], q + f["dq"], [*at, *velocity]).ravel()
    assert u == pytest.approx(experiment.law(at, velocity), rel=1e-6)


def test_the_aircraft_has_the_closed_form_of_the_manual():
    f = kinshape.load("vtol/paper.yaml").formulas()
    _, y, theta = f["q"]
    expected = y + sympy.log((sympy.cos(theta) - 0.1) / 0.9) / 0.3
    assert float((f["z"][1] - expected).subs({y: 2, theta: 1.1})) == pytest.approx(0, abs=1e-10)
    assert not f["vd"].has(sympy.Integral)
    assert kinshape.load("pendubot/paper.yaml").formulas()["vd"].has(sympy.Integral)


def test_a_law_with_no_formulas_still_has_its_model():
    f = kinshape.load("pendubot/dfki.yaml", set={"controller.law": "lqr"}).formulas()
    assert f["m"].shape == (2, 2)
    assert f["md"] is None
    assert f["vd"] is None
