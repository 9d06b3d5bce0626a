"""Warnings, Ctrl-C, threads, lifetimes, and sharing a process with others."""

import ast
import gc
import json
import os
import signal
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import mujoco
import numpy as np
import pytest

import kinshape

# Each would take hours, so a test that passes has stopped it.
ENDLESS = {"simulation.duration": 900_000, "simulation.log_period": 1000}
ENDLESS_WORK = {
    "run": lambda experiment: experiment.replace(ENDLESS).run(),
    "sweep": lambda experiment: experiment.replace(ENDLESS).sweep({"initial.q.0": [0.1, 0.2, 0.3]}),
    "tune": lambda experiment: experiment.replace(ENDLESS).tune("settling_time"),
}


@contextmanager
def ctrl_c(when=lambda: True):
    """The signal comes from a Python thread, which needs the GIL to send it."""

    def press():
        threading.Event().wait(0.7)
        while not when():
            threading.Event().wait(0.05)
        os.kill(os.getpid(), signal.SIGINT)

    # A job in the background starts with the signal ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press, daemon=True).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        signal.signal(signal.SIGINT, handler)


@pytest.mark.parametrize("name", ENDLESS_WORK)
def test_ctrl_c_stops_long_work_and_only_that(pendubot, name):
    with ctrl_c():
        ENDLESS_WORK[name](pendubot)
    assert pendubot.run().summary["status"] == "completed"


def test_ctrl_c_stops_an_array_of_points(pendubot):
    slow = pendubot.replace({"solver.plugin": "pfaffian", "solver.tabulate": False})
    q, results = np.full((10**6, 2), 1.5), np.zeros((10**6, 2))
    with ctrl_c(lambda: results[0, 0] != 0):
        slow._prepared.fill_law(q, q, results)
    assert results[-1, 0] == 0


def test_ctrl_c_stops_a_design():
    with ctrl_c():
        # One search for each target, and none may finish after the signal.
        targets = [{"time": t, "target": [t / 1000, 0]} for t in range(1, 1000)]
        kinshape.load("furuta/swing_up.yaml", set={"controller.schedule": targets})


def test_ctrl_c_leaves_whole_files(pendubot):
    with ctrl_c(Path("run/log.csv").exists):
        pendubot.replace(ENDLESS).run(out="run")
    summary = json.loads(Path("run/summary.json").read_text())
    assert summary["status"] == "interrupted"
    assert (
        np.loadtxt("run/log.csv", delimiter=",", skiprows=1, ndmin=2)[-1, 0] == summary["end_time"]
    )


def test_a_sweep_that_is_stopped_resumes(pendubot):
    def give_up(*_):
        raise TimeoutError

    vary = {"simulation.duration": [1, 900_000]}
    with pytest.raises(TimeoutError):
        pendubot.sweep(vary, out="sweep", progress=give_up)
    summary = json.loads(Path("sweep/summary.json").read_text())
    assert (summary["status"], summary["runs"]) == ("interrupted", 1)
    rows = Path("sweep/runs.csv")
    rows.write_text(rows.read_text().rstrip() + "not made again\n")
    with ctrl_c():
        pendubot.sweep(vary, out="sweep")
    assert rows.read_text().endswith("not made again\n")


def test_threads_share_an_experiment(pendubot):
    pendubot = pendubot.replace({"simulation.duration": 2})

    def work(start):
        run = pendubot.replace(
            {"initial.q.0": start, "system.parameters.m2": 1.25 + start / 9}
        ).run()
        return run.summary["final_error"], pendubot.run().summary, pendubot.vd([start, 0])

    starts = np.linspace(0.1, 0.4, 6)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, starts)) == list(map(work, starts))


def test_objects_outlive_what_made_them(cartpole):
    experiment = kinshape.design(mujoco.MjModel.__copy__(cartpole))
    controller, moved, log = experiment.controller(), experiment.replace({}), experiment.run().log
    expected = experiment.law([0, 0.1], [0, 0])
    del experiment
    gc.collect()
    assert moved.sweep({"system.parameters.mass_scale": [1.1]}).summary["settled"] == 1
    del moved
    gc.collect()
    assert controller([0, 0.1], [0, 0]) == expected
    assert log["time"][-1] == 20


def test_python_ends_cleanly_in_the_middle_of_work(python):
    ended = python(f"""
        import threading, time, kinshape
        experiment = kinshape.load("pendubot/paper.yaml", set={ENDLESS})
        controller = experiment.controller()
        threading.Thread(target=experiment.run, daemon=True).start()
        time.sleep(0.3)""")
    assert (ended.returncode, ended.stderr) == (0, "")


def test_warnings_point_at_the_caller_and_nothing_is_printed(pendubot, capfd):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        pendubot.replace({"controller.target": [0.001, 0]})
        pendubot.replace({"initial.q": [1.5, 1.4], "expect": {}}).run()
        pendubot.replace({"expect.settling_time": 1}).run()
        pendubot.tune("settling_time", subject_to={"peak_input": [0.1]}, evaluations=10)
        kinshape.load("vtol/paper.yaml", plugin_path="absent")
    said = "\n".join(str(warning.message) for warning in caught)
    for part in (
        "was moved",
        "left the domain",
        "at most 1 was",
        "relax the bounds",
        "absent cannot",
    ):
        assert part in said
    assert {(w.category, w.filename) for w in caught} == {(kinshape.KinshapeWarning, __file__)}
    assert capfd.readouterr() == ("", "")


def test_the_users_own_mujoco_is_left_alone(pendubot):
    model = mujoco.MjModel.from_xml_path(str(kinshape.SCENES / "cartpole/cartpole.xml"))
    data = mujoco.MjData(model)
    calls, said = [], []
    mujoco.set_mjcb_control(lambda *_: calls.append(1))
    mujoco.set_mju_user_warning(said.append)
    try:
        assert kinshape.design("furuta/furuta.xml").run().summary["settling_time"] < 20
        assert pendubot.sweep({"initial.q.0": [0.1, 0.2]}).summary["settled"] == 2
        assert calls == []
        data.qvel[0] = np.nan
        mujoco.mj_step(model, data)
        assert calls and "QVEL" in said[0]
        mujoco.set_mjcb_passive(lambda *_: None)
        with pytest.raises(kinshape.InputError, match="mjcb_passive"):
            pendubot.run()
    finally:
        for clear in (
            mujoco.set_mjcb_control,
            mujoco.set_mjcb_passive,
            mujoco.set_mju_user_warning,
        ):
            clear(None)
    mujoco.mj_saveLastXML("last.xml", model)
    assert 'model="cartpole"' in Path("last.xml").read_text()


def test_numbers_are_read_alike_in_any_locale(python, tmp_path):
    assert os.system(f"localedef -i de_DE -f UTF-8 {tmp_path}/de_DE.UTF-8") == 0
    script = """
        import locale, kinshape
        locale.setlocale(locale.LC_ALL, "")
        print(locale.str(0.5))
        heavier = {"system.parameters.m2": "2.6 / 2"}
        print(kinshape.load("pendubot/paper.yaml", heavier).run().summary)"""
    plain, german = (
        python(script, LC_ALL=name, LOCPATH=str(tmp_path)) for name in ("C", "de_DE.UTF-8")
    )
    assert german.stdout == plain.stdout.replace("0.5", "0,5", 1) != "", german.stderr


def test_every_public_name_has_a_docstring_and_the_stub_is_true():
    def public(thing):
        return {name for name in vars(thing) if not name.startswith("_")}

    for name in set(kinshape.__all__) - {"SCENES", "__version__"}:
        thing = getattr(kinshape, name)
        assert thing.__doc__, name
        assert all(getattr(thing, member).__doc__ for member in public(thing)), name
    folder = Path(kinshape.__file__).parent
    assert (folder / "py.typed").exists()
    stub = ast.parse((folder / "_core.pyi").read_text()).body
    for declared in (node for node in stub if isinstance(node, ast.ClassDef)):
        methods = {node.name for node in declared.body if isinstance(node, ast.FunctionDef)}
        assert methods - {"__init__", "__call__"} == public(getattr(kinshape._core, declared.name))
