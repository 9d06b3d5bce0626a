#!/usr/bin/env python3
"""Runs controllers in tasks of Gymnasium and dm_control.

It prints figures of docs/free_joints.md and docs/swing_up.md, and needs
`pip install gymnasium[mujoco] dm_control`.
The two tasks with replanning also need the kinshape package; the others use exported C.
"""

import argparse
import ctypes
import json
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
SEEDS = range(100)


class Exported:
    """A scenario's controller, as the C that `kinshape export` writes."""

    def __init__(self, program: Path, folder: Path, scenario: dict[str, Any]) -> None:
        (folder / "scenario.yaml").write_text(json.dumps(scenario))
        export = [str(program), "export", "scenario.yaml", "--out", "."]
        build = ["cc", "-O2", "-shared", "-fPIC", "controller.c", "-o", "controller.so", "-lm"]
        for command in (export, build):
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        self._library = ctypes.CDLL(str(folder / "controller.so"))
        self._state = (ctypes.c_double * 4096)()

    def reset(self) -> None:
        """Starts an episode."""
        self._library.controller_reset(self._state)

    def __call__(self, q: Sequence[float], v: Sequence[float]) -> list[float]:
        """Returns the one input of a step."""
        numbers = ctypes.c_double * len(q)
        u = (ctypes.c_double * 1)()
        self._library.controller_step(self._state, numbers(*q), numbers(*v), u)
        return list(u)


def inverted_double_pendulum(program: Path, folder: Path) -> str:
    """Nothing is given but the model file and the period."""
    import gymnasium

    task: Any = gymnasium.make("InvertedDoublePendulum-v5")
    data = task.unwrapped.data
    controller = Exported(
        program,
        folder,
        {
            "system": {"plugin": "scene"},
            "scene": task.unwrapped.fullpath,
            "simulation": {"control_period": task.unwrapped.dt},
        },
    )
    lasted = 0
    for seed in SEEDS:
        task.reset(seed=seed)
        controller.reset()
        fell = ended = False
        while not (fell or ended):
            _, _, fell, ended, _ = task.step(controller(data.qpos, data.qvel))
        lasted += not fell
    return f"lasts its 1,000 steps for {lasted} seeds of {len(SEEDS)}"


def pendulum(program: Path, folder: Path) -> str:
    """The task has no model file, so its equation is typed in."""
    import gymnasium

    task: Any = gymnasium.make("Pendulum-v1")
    controller = Exported(
        program,
        folder,
        {
            "system": {
                "plugin": "formula",
                "coordinates": ["angle"],
                "inertia": "1 / 3",
                "potential": "5 * cos(angle)",
                "input_matrix": 1,
            },
            "controller": {"swing_up": True},
            "actuators": {"limit": 2},
            "initial": {"q": "pi"},
            "simulation": {"control_period": task.unwrapped.dt},
        },
    )
    arrivals, returns = [], []
    for seed in SEEDS:
        task.reset(seed=seed)
        controller.reset()
        total, arrival = 0.0, 0.0
        for step in range(1, 201):
            angle, speed = task.unwrapped.state
            (cosine, _, _), reward, *_ = task.step(controller([angle], [speed]))
            total += reward
            arrival = arrival if cosine > 0.995 else step * task.unwrapped.dt
        arrivals.append(arrival)
        returns.append(total)
    return (
        f"is within 0.1 rad of the top from {max(arrivals):.1f} s of its 10 s at the latest; "
        f"mean return {statistics.mean(returns):.0f}"
    )


def episode_return(task: Any, controller: Any) -> float:
    """The sum of the rewards in one episode of a dm_control task."""
    step, total, data = task.reset(), 0.0, task.physics.data
    controller.reset()
    while not step.last():
        step = task.step(controller(data.qpos, data.qvel))
        total += step.reward
    return total


def poles(count: int, swing_up: dict[str, float]) -> Callable[[Path, Path], str]:
    """dm_control's cart with so many poles, from the task's own starts."""

    def measure(program: Path, folder: Path) -> str:
        from dm_control.suite import cartpole

        model, assets = cartpole.get_model_and_assets(count)
        for name, content in {"cartpole.xml": model, **assets}.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content)
        make = {2: cartpole.two_poles, 3: cartpole.three_poles}[count]
        controller = Exported(
            program,
            folder,
            {
                "system": {"plugin": "scene"},
                "scene": "cartpole.xml",
                "controller": {"swing_up": swing_up},
                "initial": {"q": [0, "pi"] + [0] * (count - 1)},
                "simulation": {"control_period": 0.01},
            },
        )
        returns, upright = [], 0
        for seed in SEEDS:
            task = make(random=seed)
            returns.append(episode_return(task, controller))
            upright += min(task.physics.pole_angle_cosine()) > 0.99
        return (
            f"mean return {statistics.mean(returns):.0f}, least {min(returns):.0f}; "
            f"ends upright for {upright} seeds of {len(SEEDS)}"
        )

    return measure


def replanned(domain: str, hanging: list[float | str]) -> Callable[[Path, Path], str]:
    """dm_control's task `swingup`, from its own starts."""

    def measure(_program: Path, _folder: Path) -> str:
        from dm_control import suite

        import kinshape

        controller = kinshape.load(
            {
                "system": {"plugin": "scene"},
                "scene": str(Path(suite.__file__).with_name(f"{domain}.xml")),
                "controller": {"swing_up": {"replan": True}},
                "initial": {"q": hanging},
                "simulation": {"control_period": 0.01},
            }
        ).controller()
        returns = []
        for seed in SEEDS:
            task = suite.load(domain, "swingup", task_kwargs={"random": seed})
            returns.append(episode_return(task, controller))
        return f"mean return {statistics.mean(returns):.0f}, least {min(returns):.0f}"

    return measure


TASKS = {
    "InvertedDoublePendulum-v5": inverted_double_pendulum,
    "Pendulum-v1": pendulum,
    "two_poles": poles(2, {}),
    "three_poles": poles(3, {}),
    "acrobot": replanned("acrobot", ["pi", 0]),
    "cartpole": replanned("cartpole", [0, "pi"]),
}


def main() -> None:
    """Prints a row for each task that is asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", nargs="*", default=list(TASKS))
    parser.add_argument("--program", type=Path, default=ROOT / "build/bin/kinshape")
    options = parser.parse_args()
    print("| task | result |\n| --- | --- |")
    for name in options.tasks:
        with tempfile.TemporaryDirectory() as scratch:
            try:
                result = TASKS[name](options.program.resolve(), Path(scratch))
            except subprocess.CalledProcessError:
                result = "no controller; see the message above"
        print(f"| {name} | {result} |", flush=True)


if __name__ == "__main__":
    main()
