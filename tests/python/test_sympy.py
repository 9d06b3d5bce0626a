import numpy as np
import pytest
import sympy
from sympy.physics import mechanics

import kinshape

x, y = sympy.symbols("x y")


def value_of(expression):
    """What kinshape takes it for, at x = 0.7 and y = 1.3."""
    changes = {"constants": {x: 0.7, y: 1.3, "it": expression}}
    return kinshape.load("pendubot/paper.yaml", set=changes).scenario["constants"]["it"]


@pytest.mark.parametrize(
    "text",
    [
        "-x**2 - (-x)**3 + 2**-y / x**-2 + x**y**2",
        "x / (2 * y) / 3 - Rational(1, 3) * sqrt(x)**3 + x**Rational(-1, 2)",
        "E**x + E + pi + GoldenRatio + log(y, 3) + 1e-20 * 10**20",
        "Abs(x - y) + Max(x, y, 1) + Min(x, y) + sign(-x) + atan2(x, -y)",
        "sec(x) + cot(x) + coth(x) + sech(y) + csch(y) + acot(-x) + asec(y) + acsc(y) + asinh(x)",
        "Derivative(sin(x * y), x) + Sum(x**k, (k, 1, 3))",
    ],
)
def test_an_expression_keeps_its_value(text):
    expression = sympy.sympify(text)
    expected = float(expression.doit().subs({x: 0.7, y: 1.3}))
    assert value_of(expression) == pytest.approx(expected, rel=1e-14)


def test_a_float_keeps_every_digit():
    assert value_of(sympy.Float(0.1 + 0.2)) == 0.1 + 0.2


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (sympy.Piecewise((x, x > 0), (0, True)), "no cases"),
        (sympy.I * x, "complex"),
        (sympy.oo, "not finite"),
        (mechanics.dynamicsymbols("x", 1), "velocity"),
        (sympy.besselj(0, x), "unknown function 'besselj'"),
        (sympy.Function("y")(x), "constants.it"),
        (x + sympy.Symbol("x", positive=True), "two different symbols are named 'x'"),
        (sympy.Symbol("z"), "unknown name 'z'"),
        (sympy.Symbol("x-y"), "'x-y' cannot be a name"),
    ],
)
def test_what_no_formula_can_say_is_refused(expression, message):
    with pytest.raises(kinshape.InputError, match=message):
        value_of(expression)


def test_a_pendubot_from_lagranges_method_is_the_plugin(pendubot):
    q = mechanics.dynamicsymbols(r"\theta_{1} \theta_{2}")
    ground = mechanics.ReferenceFrame("ground")
    frame, joint, bodies = ground, mechanics.Point("joint"), []
    joint.set_vel(ground, 0)
    origin = joint
    for angle, (mass, reach, inertia) in zip(
        q, [(1.5, 0.75, 0.34375), (1.25, 0.8, 0.2)], strict=True
    ):
        frame = frame.orientnew(f"link{len(bodies)}", "Axis", (angle, ground.z))
        center, end = (joint.locatenew("point", length * frame.y) for length in (reach, 1.5))
        for point in (center, end):
            point.v2pt_theory(joint, ground, frame)
        tensor = (mechanics.inertia(frame, 0, 0, inertia), center)
        bodies.append(mechanics.RigidBody("link", center, frame, mass, tensor))
        bodies[-1].potential_energy = 9.81 * mass * center.pos_from(origin).dot(ground.y)
        joint = end
    equations = mechanics.LagrangesMethod(mechanics.Lagrangian(ground, *bodies), q)
    equations.form_lagranges_equations()
    system = {
        "plugin": "formula",
        "coordinates": q,
        "free": q[1],
        "inertia": equations.mass_matrix,
        "potential": mechanics.potential_energy(*bodies),
        "input_matrix": sympy.Matrix([1, 0]),
    }
    derived = pendubot.replace({"system": system})
    assert derived.coordinates == ("theta_1", "theta_2")
    np.testing.assert_allclose(
        derived.run().log["q_theta_2"], pendubot.run().log["q_elbow"], atol=1e-9
    )


def test_a_design_as_matrices_and_a_formula_of_many_terms():
    published = kinshape.load("published/ball_beam.yaml")
    ball, beam = sympy.symbols("ball beam")
    r = 1 + ball**2
    cosine = sympy.expand(sympy.cos(beam) * (sympy.sin(ball) ** 2 + sympy.cos(ball) ** 2) ** 40)
    assert len(str(cosine)) > 1500
    vd = 9.81 * (1 - cosine) + 3 * (beam - sympy.asinh(ball) / sympy.sqrt(2)) ** 2
    md = sympy.Matrix([[sympy.sqrt(2 * r), r], [r, sympy.sqrt(2 * r**3)]])
    typed = published.replace(
        {"solver.md": md, "solver.vd": vd, "controller.kv": sympy.Matrix([3])}
    )
    np.testing.assert_allclose(typed.law([0.5, 0.2], [1, 2]), published.law([0.5, 0.2], [1, 2]))


def test_sympy_is_optional(python):
    ended = python("""
        import sys
        sys.modules["sympy"] = None
        import kinshape
        print(kinshape.load({"system": {"plugin": "vtol"}}).valid)""")
    assert ended.stdout == "True\n", ended.stderr
