"""Times the calls that docs/python.md reports. Run it where the package is installed."""

import time
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import mujoco
import numpy as np

import kinshape

MACHINES = {
    "pendubot/paper.yaml": "pendubot/pendubot.xml",
    "cartpole/automatic.yaml": "cartpole/cartpole.xml",
    "furuta/automatic.yaml": "furuta/furuta.xml",
    "acrobot/automatic.yaml": "acrobot/acrobot.xml",
    "pendubot/dfki_swing_up.yaml": "acrobot/dfki.xml",
    "acrobot/swing_up.yaml": "acrobot/acrobot.xml",
}
REPEATS = 200


def microseconds(function: Callable[[Any, Any], object], calls: Sequence[tuple[Any, Any]]) -> float:
    """The mean time of one call, including the loop around it."""
    start = time.perf_counter()
    for first, second in calls:
        function(first, second)
    return (time.perf_counter() - start) / len(calls) * 1e6


def timer(scenario: str, scene: str) -> Callable[[], tuple[float, float]]:
    """Times the controller on the states of its own run, and then an Euler step."""
    rig = {"control_period": 0.002, "log_period": 0.002, "duration": 10}
    experiment = kinshape.load(scenario, {f"simulation.{key}": rig[key] for key in rig})
    log = experiment.run().log
    q, v = (
        np.column_stack([log[x + name] for name in experiment.coordinates]) for x in ("q_", "v_")
    )
    states = list(zip(q, v, strict=True))
    controller = experiment.controller()
    model = mujoco.MjModel.from_xml_path(str(kinshape.SCENES / scene))
    model.opt.integrator = mujoco.mjtIntegrator.mjINT_EULER
    steps = [(model, mujoco.MjData(model))] * len(states)

    def time_both() -> tuple[float, float]:
        controller.reset()
        return microseconds(controller, states), microseconds(mujoco.mj_step, steps)

    return time_both


def main() -> None:
    warnings.simplefilter("ignore", kinshape.KinshapeWarning)
    timers = [timer(scenario, scene) for scenario, scene in MACHINES.items()]
    # The timers are interleaved, so that background load affects all alike.
    times = np.array([[time_both() for time_both in timers] for _ in range(REPEATS)])
    results = np.percentile(times, [0, 50], axis=0).transpose(1, 2, 0)
    print("| scenario | a call, least (µs) | median | `mj_step`, least (µs) | median |")
    print("| --- " * 5 + "|")
    for scenario, row in zip(MACHINES, results, strict=True):
        print(f"| `{scenario}` | {' | '.join(f'{value:.2f}' for value in row.flat)} |")


if __name__ == "__main__":
    main()
