"""Md, Vd, Hd and the law, against closed forms, references and the log."""

import numpy as np
import pytest

import kinshape


def states(experiment, log):
    return [
        np.column_stack([log[x + name] for name in experiment.coordinates]) for x in ("q_", "v_")
    ]


def test_a_published_design_at_an_array_of_points():
    experiment = kinshape.load("published/ball_beam.yaml")
    q, v = np.random.default_rng(0).uniform(-1, 1, (2, 7, 9, 2))
    ball, beam = q[..., 0], q[..., 1]
    r = 1 + ball**2
    md = np.moveaxis([[np.sqrt(2 * r), r], [r, np.sqrt(2) * r**1.5]], (0, 1), (-2, -1))
    vd = 9.81 * (1 - np.cos(beam)) + 3 * (beam - np.arcsinh(ball) / np.sqrt(2)) ** 2
    p = v * np.stack([np.ones_like(r), r], axis=-1)
    kinetic = np.einsum("...i,...ij,...j", p, np.linalg.inv(md), p) / 2
    np.testing.assert_allclose(experiment.md(q), md, rtol=1e-13)
    np.testing.assert_allclose(experiment.vd(q), vd, rtol=1e-12)
    np.testing.assert_allclose(experiment.hd(q, v), vd + kinetic, rtol=1e-12)


def test_the_pendubot_against_its_reference(pendubot, source):
    rows = np.loadtxt(source / "tests/reference/pendubot_ode.csv", delimiter=",", skiprows=1)
    q, v = rows[:, 1:3], rows[:, 3:5]
    np.testing.assert_allclose(pendubot.law(q, v), rows[:, 5:6], atol=1e-6)
    np.testing.assert_allclose(pendubot.hd(q, v), rows[:, 6], atol=1e-7)
    # The arrow's a and b hold everywhere, and its Schur complement at the target.
    w = np.linalg.inv(pendubot.md(q))
    np.testing.assert_allclose(w[:, 0], np.tile([1, -5], (len(q), 1)), rtol=1e-9)
    np.testing.assert_allclose(np.linalg.inv(pendubot.md([0, 0]))[1, 1], 25 + 20)


def test_shapes_follow_the_points(pendubot):
    assert isinstance(pendubot.vd([0.1, 0]), float)
    assert pendubot.vd([0, 0]) == 0
    assert pendubot.md((0, 0)).shape == (2, 2)
    assert pendubot.law(np.zeros((3, 1, 2)), np.zeros((4, 2))).shape == (3, 4, 1)
    assert pendubot.md(np.zeros((0, 2))).shape == (0, 2, 2)
    assert pendubot.hd(np.zeros((0, 2)), [0, 0]).shape == (0,)


def test_outside_the_domain(pendubot):
    q = np.column_stack([np.zeros(200), np.linspace(-3, 3, 200)])
    inside = np.abs(q[:, 1]) < np.pi / 2
    np.testing.assert_array_equal(pendubot.in_domain(q), inside)
    np.testing.assert_array_equal(np.isnan(pendubot.md(q)).all(axis=(1, 2)), ~inside)
    np.testing.assert_array_equal(np.isnan(pendubot.law(q, [0, 0])[:, 0]), ~inside)
    with pytest.raises(kinshape.DomainError, match="outside the domain"):
        pendubot.controller()([0, 2], [0, 0])


def test_the_controller_gives_the_input_as_applied_on_any_turn(pendubot):
    limited = pendubot.replace(
        {"actuators.limit": [70], "initial.q": [0.3 + 2 * np.pi, -2 * np.pi]}
    )
    log = limited.run().log
    q, v = states(limited, log)
    controller = limited.controller()
    assert log["u_shoulder"].max() == 70 < limited.law(q, v).max()
    np.testing.assert_array_equal(
        [controller(*x)[0] for x in zip(q, v, strict=True)], log["u_shoulder"]
    )
    np.testing.assert_array_equal(limited.hd(q, v), log["Hd"])
    assert (controller.period, controller.mode) == (0, None)


def test_a_swing_up_remembers_until_it_is_reset():
    held = {"simulation": {"control_period": 0.002, "log_period": 0.002, "duration": 6}}
    experiment = kinshape.load("cartpole/swing_up.yaml", set=held)
    log = experiment.run().log
    controller = experiment.controller()
    assert controller.period == 0.002
    for options in ({}, {"dt": 0.002}):
        controller.reset()
        u, modes = [], []
        for q, v in zip(*states(experiment, log), strict=True):
            u.append(controller(q, v, **options)[0])
            modes.append(controller.mode)
        np.testing.assert_allclose(u, log["u_cart"], atol=1e-6)
        assert list(dict.fromkeys(modes)) == ["swinging up", "holding"]


def test_positions_alone_serve_where_velocities_are_estimated(pendubot):
    rig = {"sensors.velocity": "estimated", "controller.integral": True}
    short = {"simulation": {"log_period": 0.001, "duration": 1}}
    experiment = kinshape.load("pendubot/paper.yaml", set=rig | short)
    log = experiment.run().log
    controller = experiment.controller()
    u = [controller(q + 2 * np.pi)[0] for q in states(experiment, log)[0]]
    np.testing.assert_allclose(u, log["u_shoulder"], atol=1e-6)
    with pytest.raises(TypeError, match="estimated"):
        pendubot.controller()([0, 0])


def test_any_array_of_numbers_serves(pendubot):
    controller = pendubot.controller()
    expected = controller(np.array([0.25, 0.0]), np.array([1.0, 0.0]))
    frozen = np.array([0.25, 0])
    frozen.flags.writeable = False
    strided = np.array([[0.25, 9], [0, 9]])[:, 0]
    for q in ((0.25, 0), np.float32([0.25, 0]), np.array([0.25, 0], ">f8"), frozen, strided):
        assert controller(q, v=np.array([1, 0])) == expected == pendubot.law(q, [1, 0])


@pytest.mark.parametrize("bad", [[0], [0, 0, 0], [[0], [0]], 0, None, [np.nan, 0], [0, np.inf]])
def test_wrong_shapes_and_nans_are_refused(pendubot, bad):
    for function in (pendubot.controller(), pendubot.law, pendubot.hd):
        with pytest.raises(kinshape.InputError, match="^q"):
            function(bad, [0, 0])
        with pytest.raises(kinshape.InputError, match="^v"):
            function([0, 0], bad)
    for function in (pendubot.md, pendubot.vd, pendubot.in_domain):
        with pytest.raises(kinshape.InputError, match="^q"):
            function(bad)


def test_other_bad_calls_are_refused(pendubot):
    controller = pendubot.controller()
    for call in (
        lambda: controller([0, 0]),
        lambda: controller(np.array([1j, 0]), [0, 0]),
        lambda: pendubot.vd(np.array([1j, 0])),
    ):
        with pytest.raises(TypeError):
            call()
    with pytest.raises(kinshape.InputError, match="dt"):
        controller([0, 0], [0, 0], -1)
    with pytest.raises(kinshape.InputError, match="Experiment.controller"):
        kinshape.Controller.__new__(kinshape.Controller)([0, 0], [0, 0])


def test_only_a_valid_shaping_law_has_an_md(pendubot):
    lqr = pendubot.replace({"controller.law": "lqr"})
    gain = np.array(lqr.check()["gain"])
    np.testing.assert_allclose(lqr.law([0.1, 0.2], [0.3, 0.4]), -gain @ [0.1, 0.2, 0.3, 0.4])
    for function in (lqr.md, lqr.vd):
        with pytest.raises(kinshape.InputError, match="shapes no energy"):
            function([0, 0])
    printed = kinshape.load("errata/vtol_printed.yaml")
    for use in (
        printed.run,
        printed.controller,
        lambda: printed.md([0, 0, 0]),
        lambda: printed.in_domain([0, 0, 0]),
    ):
        with pytest.raises(kinshape.InputError, match="does not solve it"):
            use()


def test_a_wild_reading_is_named_and_leaves_a_swing_up_working():
    controller = kinshape.load("pendubot/dfki_swing_up.yaml").controller()
    before = controller([0.01, 0], [0, 0])
    with pytest.raises(kinshape.DomainError, match="check the sensors") as raised:
        controller([0.01, 0], [1e200, 0])
    assert "swing_up" not in str(raised.value)
    assert controller([0.01, 0], [0, 0]) == before
