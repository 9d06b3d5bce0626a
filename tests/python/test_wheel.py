"""The package as it is installed, and as it is built."""

import os
import re
import subprocess
import sys
from importlib.metadata import files, version
from pathlib import Path

import mujoco
import pytest

import kinshape

PACKAGE = Path(kinshape.__file__).parent
PROGRAM = Path(sys.executable).with_name("kinshape")


def output(*line, **options):
    ended = subprocess.run(line, capture_output=True, text=True, check=False, **options)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


def test_it_is_the_installed_wheel_that_is_tested():
    assert PACKAGE.is_relative_to(sys.prefix)
    expected = f"kinshape {version('kinshape')} (MuJoCo {mujoco.__version__})\n"
    assert output(PROGRAM, "--version") == expected
    assert kinshape.__version__ == version("kinshape")


def test_the_program_works_with_nothing_on_the_path():
    output(PROGRAM, "run", "vtol/fast.yaml", "--out=flight", env={"PATH": ""})
    output(sys.executable, "-m", "kinshape", "report", "flight")
    output(PROGRAM, "render", "flight", "--out=flight.png")
    assert Path("flight/report.html").exists()
    assert Path("flight.png").read_bytes().startswith(b"\x89PNG")
    assert subprocess.run([PROGRAM, "run", "absent.yaml"], check=False).returncode == 2


def test_it_needs_only_the_libraries_that_every_linux_has():
    files = [PACKAGE / "bin/kinshape", *PACKAGE.rglob("*.so")]
    found = dict(re.findall(r"(\S+)\.so\S* => (\S+)", output("ldd", *files)))
    outside = {name for name, path in found.items() if not path.startswith(sys.prefix)}
    assert outside <= {"libc", "libm", "libdl", "librt", "libpthread", "libstdc++", "libgcc_s"}
    assert Path(found["libmujoco"]).resolve().parent == Path(mujoco.__file__).resolve().parent


def test_it_holds_the_licence_of_each_library_in_it():
    texts = {
        file.parent.name: file.read_text()
        for file in files("kinshape")
        if "licenses" in file.parts and file.name.lower().startswith(("copyright", "license"))
    }
    bundled = [
        re.match(r"lib([a-z]+)", file.name)[1] for file in PACKAGE.with_suffix(".libs").iterdir()
    ]
    assert "nlopt" in bundled
    for library in [*bundled, "eigen", "boost", "cli11", "nlohmann", "nanobind", "numpy"]:
        assert any(library in name and "opyright" in text for name, text in texts.items()), library
    # Debian's copyright files only refer to the long licences.
    assert {"GPL-3", "LGPL-2.1"} <= {file.name for file in files("kinshape")}


@pytest.mark.parametrize("modules", ["kinshape, mujoco", "mujoco, kinshape"])
def test_a_process_has_one_mujoco(python, modules):
    ended = python(f"""
        import {modules}
        kinshape.load("vtol/fast.yaml").run()
        print(*{{line.split()[-1] for line in open("/proc/self/maps") if "libmujoco" in line}})""")
    assert Path(ended.stdout.strip()).parent == Path(mujoco.__file__).resolve().parent, ended.stderr


def test_another_mujoco_is_an_error_at_import(python):
    Path("other/mujoco").mkdir(parents=True)
    Path("other/mujoco/__init__.py").touch()
    Path("other/mujoco/libmujoco.so.3.3.0").touch()
    message = python("import kinshape", PYTHONPATH="other").stderr.splitlines()[-1]
    assert re.match(f"ImportError.* has 3.3.0.*pip install mujoco=={mujoco.__version__}", message)


def test_a_users_plugin_builds_against_the_wheel_and_loads():
    output(PROGRAM, "new", "system", "robot")
    output("cmake", "-S", "robot", "-B", "built")
    output("cmake", "--build", "built")
    output("ctest", "--test-dir", "built", "--no-tests=error")
    experiment = kinshape.load("robot/scenario.yaml", plugin_path="built")
    summary = experiment.run().summary
    assert summary["expectations_met"] and "robot" in summary["versions"]["plugins"]

    os.utime("built/robot_plugin.so", (0, 0))
    with (
        pytest.warns(kinshape.KinshapeWarning, match="restart"),
        pytest.raises(kinshape.InputError),
    ):
        kinshape.load("robot/scenario.yaml", plugin_path=["built"])
    assert experiment.run().summary["settling_time"] == summary["settling_time"]


@pytest.mark.parametrize(
    ("options", "variables", "packages"),
    [
        (
            ["-DCMAKE_DISABLE_FIND_PACKAGE_yaml-cpp=ON"],
            {"PKG_CONFIG_LIBDIR": "/absent"},
            "libyaml-cpp-dev libmuparser-dev libnlopt-dev libtinyxml2-dev",
        ),
        (["-DCMAKE_DISABLE_FIND_PACKAGE_Python=ON"], {}, "python3-dev"),
        ([], {"CXX": "/absent"}, "g\\+\\+ python3-dev libeigen3-dev .*"),
    ],
)
def test_a_build_from_source_names_what_it_lacks(source, options, variables, packages):
    line = ["cmake", "-S", source / "tools/python", "-B", "built", *options]
    ended = subprocess.run(
        [*line, f"-DPython_EXECUTABLE={sys.executable}"],
        env=os.environ | variables,
        capture_output=True,
        text=True,
        check=False,
    )
    assert ended.returncode != 0
    assert re.search(f"apt-get install {packages}$", ended.stderr, re.MULTILINE), ended.stderr
