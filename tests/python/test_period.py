"""A controller with a memory is called once in each of its model's steps."""

import mujoco
import pytest

import kinshape


@pytest.mark.parametrize("timestep", [0.005, 1 / 240, 0.0004])
def test_a_servo_balances_in_its_models_own_loop(source, timestep):
    model = mujoco.MjModel.from_xml_path(str(source / "tests/inputs/speed_cart.xml"))
    model.opt.timestep = timestep
    controller, data = kinshape.design(model).controller(), mujoco.MjData(model)
    assert controller.period == pytest.approx(timestep)
    data.qpos[1] = 0.1
    while data.time < 6:
        data.ctrl = controller(data.qpos, data.qvel)
        mujoco.mj_step(model, data)
    assert abs(data.qpos).max() < 1e-3


def test_a_file_has_a_time_step_too_and_a_given_period_comes_first(source):
    file = source / "tests/inputs/speed_cart.xml"
    assert kinshape.design(file).controller().period == 0.005
    given = kinshape.design(file, set={"simulation.control_period": 0.002})
    assert given.controller().period == 0.002
