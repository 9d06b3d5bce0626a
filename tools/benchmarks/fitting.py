"""Measures `kinshape fit` on made logs, for docs/fit.md.

    fitting.py accuracy [SEEDS]    errors of the accelerations, and how often intervals hold
    fitting.py size                time and memory, for a log and for ten times as much

The logs come from a plain MuJoCo loop. It needs NumPy, MuJoCo, and `kinshape` on the PATH.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mujoco
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

SCENES = Path(__file__).resolve().parents[2] / "scenes"
STEP, PERIOD = 0.001, 0.004
KINDS = ("excited", "swinging", "upright", "falling")


@dataclass(frozen=True)
class Machine:
    name: str
    driven: int
    hanging: tuple[float, float]
    force: float  # A natural input.
    frequency: float  # A natural one, rad/s.

    @property
    def scene(self) -> Path:
        return SCENES / self.name / f"{self.name}.xml"


MACHINES = (
    Machine("pendubot", 0, (np.pi, 0), 10, 3),
    Machine("acrobot", 1, (np.pi, 0), 1.2, 4),
    Machine("cartpole", 0, (0, np.pi), 5, 4),
    Machine("furuta", 0, (0, np.pi), 0.08, 7),
)


class Rig:
    """A machine whose numbers are 30 % from its file's, with damping, a delay and offsets."""

    def __init__(self, machine: Machine, seed: int) -> None:
        self.machine = machine
        self.random = random = np.random.default_rng(seed)
        self.model = model = mujoco.MjModel.from_xml_path(str(machine.scene))
        model.opt.timestep, model.opt.integrator = STEP, mujoco.mjtIntegrator.mjINT_RK4
        for numbers in (model.body_mass[:, None], model.body_ipos, model.body_inertia):
            numbers /= 1 + 0.3 * random.choice([-1, 1], (model.nbody, 1))
        model.body_sameframe[:] = 0
        mujoco.mj_setConst(model, mujoco.MjData(model))
        self.inertia = 1 / model.dof_invweight0
        model.dof_damping[:] = self.inertia * random.uniform(0.1, 0.5, 2)
        self.delay = int(random.integers(1, 7))
        self.offset = random.normal(0, 0.03, 2) * (np.array(machine.hanging) > 0)
        # A slide's encoder has a pulley of 0.1 m.
        self.count = 2 * np.pi / 4096 * np.where(model.jnt_type == 2, 0.1, 1)

    def gain(self) -> Array:
        """The LQR that holds the true machine upright."""
        a, b = np.zeros((4, 4)), np.zeros((4, 1))
        self.model.opt.integrator = mujoco.mjtIntegrator.mjINT_EULER
        mujoco.mjd_transitionFD(self.model, mujoco.MjData(self.model), 1e-6, 1, a, b, None, None)
        self.model.opt.integrator = mujoco.mjtIntegrator.mjINT_RK4
        cost = weight = np.diag([1, 1, 0, 0]) * self.machine.force**2
        gain = np.zeros((1, 4))
        for _ in range(10_000):
            gain = b.T @ cost @ a / (1 + b.T @ cost @ b)
            cost = weight + a.T @ cost @ (a - b @ gain)
        return gain[0]

    def record(self, kind: str, seconds: float, file: Path) -> Array:
        """Writes a log, and returns some of its true states with their inputs."""
        machine, data = self.machine, mujoco.MjData(self.model)
        w, driven = machine.frequency, machine.driven
        rates, phases = w * np.geomspace(0.3, 4, 7), self.random.uniform(0, 2 * np.pi, 7)
        gain = self.gain() if kind == "upright" else np.zeros(4)
        steps_to_restart = {"swinging": 5000, "falling": 4 * round(1000 / w)}.get(kind, 10**9)
        rows, states, sent, pause = [], [], [0.0], 0
        for step in range(round(seconds / STEP)):
            if step % steps_to_restart == 0:
                start = np.array(machine.hanging) * (kind in KINDS[:2])
                spread = {"swinging": 1, "falling": 0.05}.get(kind, 0)
                data.qpos, data.qvel = start + spread * self.random.uniform(-1, 1, 2), 0
                sent, pause = [0.0], pause + 1
            if step % round(PERIOD / STEP) == 0:
                tones = machine.force * np.sin(rates * step * STEP + phases).sum() / 3
                away = data.qpos[driven] - machine.hanging[driven]
                spring = self.inertia[driven] * (w * w / 4 * away + w / 2 * data.qvel[driven])
                u = {
                    "excited": tones - spring,
                    "swinging": 0,
                    "upright": tones - gain @ np.r_[data.qpos, data.qvel],
                    "falling": tones / 2,
                }[kind]
                read = self.count * np.round((data.qpos + self.offset) / self.count)
                rows.append([step * STEP + pause, *read, u])
            sent.append(u)
            data.ctrl = sent[max(0, len(sent) - 1 - self.delay)]
            if step % 100 == 0:
                states.append([*data.qpos, *data.qvel, u])
            mujoco.mj_step(self.model, data)
        joints = ",".join(f"q_{self.model.joint(j).name}" for j in (0, 1))
        header = f"time,{joints},u_{self.model.actuator(0).name}"
        np.savetxt(file, rows, "%.7f", ",", header=header, comments="")
        return np.array(states)

    def truth(self) -> dict[str, float]:
        numbers = {"delay": self.delay * STEP}
        for j in (0, 1):
            joint, body = self.model.joint(j), self.model.body(j + 1)
            numbers |= {f"{joint.name}.damping": joint.damping[0], f"{joint.name}.friction": 0}
            numbers |= {f"{joint.name}.armature": joint.armature[0]}
            numbers |= {f"{joint.name}.offset": self.offset[j], f"{body.name}.mass": body.mass[0]}
            numbers[f"{body.name}.inertia.across"] = max(body.inertia)
            numbers[f"{body.name}.inertia.along"] = min(body.inertia)
            for i, axis in enumerate("xyz"):
                numbers[f"{body.name}.com.{axis}"] = body.ipos[i]
                numbers[f"{body.name}.inertia.{i + 1}"] = body.inertia[i]
        return numbers


def accelerations(model: Any, states: Array) -> Array:
    data, found = mujoco.MjData(model), []
    for state in states:
        data.qpos, data.qvel, data.ctrl = np.split(state, [2, 4])
        mujoco.mj_forward(model, data)
        found.append(data.qacc.copy())
    return np.array(found)


def fit(machine: Machine, folder: Path) -> tuple[dict[str, Any], float, float]:
    """Returns the summary, the seconds of processor time, and the megabytes."""
    scenario = {
        "system": {"plugin": "scene"},
        "scene": str(machine.scene),
        "controller": {"law": "lqr", "friction": False},
        "simulation": {"control_period": PERIOD},
    }
    (folder / "guess.yaml").write_text(json.dumps(scenario))
    command = [
        "kinshape",
        "fit",
        "guess.yaml",
        "log.csv",
        "--out",
        "fitted.yaml",
        "--force",
        "--json",
    ]
    child = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert child.stdout is not None
    summary = json.load(child.stdout)
    usage = os.wait4(child.pid, 0)[2]
    return summary, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def measure_accuracy(seeds: int, folder: Path) -> None:
    held = defaultdict(list)
    for machine in MACHINES:
        for kind in KINDS:
            errors = []
            for seed in range(seeds):
                rig = Rig(machine, len(KINDS) * seed + KINDS.index(kind))
                states = rig.record(kind, 20, folder / "log.csv")
                summary = fit(machine, folder)[0]
                if not summary.get("good") or summary["reversed"]:
                    print(machine.name, kind, seed, summary.get("error") or summary["verdict"])
                    continue
                true = accelerations(rig.model, states)
                fitted = mujoco.MjModel.from_xml_path(str(folder / "fitted.xml"))
                missed = accelerations(fitted, states) - true
                errors.append(max(np.linalg.norm(missed, axis=0) / np.linalg.norm(true, axis=0)))
                for name, value in rig.truth().items():
                    found = summary["parameters"].get(name)
                    if found and found["interval"][0] is not None:
                        lower, upper = found["interval"]
                        held[found["status"]].append(lower <= value <= upper)
            print(f"{machine.name}, {kind}: accelerations within {max(errors):.2%}", flush=True)
    for status, hits in held.items():
        print(f"{status}: {np.mean(hits):.1%} of {len(hits)} intervals hold the truth")


def measure_size(folder: Path) -> None:
    machine = MACHINES[3]
    for seconds in (200, 2000):
        Rig(machine, 0).record("excited", seconds, folder / "log.csv")
        start = time.monotonic()
        _, processor, megabytes = fit(machine, folder)
        print(
            f"{round(seconds / PERIOD)} rows: {time.monotonic() - start:.1f} s, "
            f"{processor:.1f} s of processor time, {megabytes:.0f} MB"
        )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        match sys.argv[1:]:
            case ["accuracy", *seeds]:
                measure_accuracy(int(seeds[0]) if seeds else 10, Path(folder))
            case ["size"]:
                measure_size(Path(folder))
            case _:
                sys.exit(__doc__)


if __name__ == "__main__":
    main()
