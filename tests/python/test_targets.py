"""Live targets and paths in a loop of MuJoCo's own."""

import mujoco
import numpy as np
import pytest

import kinshape


def run(controller, model, data, seconds):
    for _ in range(round(seconds / model.opt.timestep)):
        data.ctrl[:] = controller(data.qpos, data.qvel, dt=model.opt.timestep)
        mujoco.mj_step(model, data)


def cart_pole(**settings):
    experiment = kinshape.load("cartpole/automatic.yaml", set=settings)
    model = mujoco.MjModel.from_xml_path(experiment.scenario["scene"])
    return experiment.controller(), model, mujoco.MjData(model)


def test_a_target_moves_while_the_loop_runs():
    controller, model, data = cart_pole()
    controller.target = [3, 0]
    run(controller, model, data, 2)
    assert 0.2 < controller.reference[0] < 2.9
    assert data.qpos[0] == pytest.approx(controller.reference[0], abs=0.02)
    run(controller, model, data, 12)
    np.testing.assert_allclose(data.qpos, [3, 0], atol=1e-3)
    with pytest.raises(kinshape.InputError, match="depend on 'pole'"):
        controller.target = [0, 0.3]
    with pytest.raises(ValueError, match="read-only"):
        controller.target[0] = 1
    assert list(controller.target) == [3, 0]
    controller.reset()
    assert list(controller.target) == [0, 0]


def test_a_controller_follows_its_path_by_its_own_clock():
    controller, model, data = cart_pole(**{"controller.path": {"cart": "sin(t)"}})
    run(controller, model, data, 8)
    assert data.qpos[0] == pytest.approx(np.sin(8), abs=0.01)


def test_a_balancer_drives_round_a_square():
    model = mujoco.MjModel.from_xml_path(str(kinshape.SCENES / "two_wheeler/two_wheeler.xml"))
    controller, data = kinshape.design(model).controller(), mujoco.MjData(model)
    for side, corner in enumerate([(0.5, 0), (0.5, 0.5), (0, 0.5), (0, 0)]):
        controller.target = [0.5 * (side + 1), side * np.pi / 2, 0]
        run(controller, model, data, 8)
        np.testing.assert_allclose(data.qpos[:2], corner, atol=0.05)
        controller.target = [0.5 * (side + 1), (side + 1) * np.pi / 2, 0]
        run(controller, model, data, 4)
