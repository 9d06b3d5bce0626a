"""Energy-shaping control (IDA-PBC) of machines with any number of free joints.

experiment = kinshape.load("vtol/paper.yaml")   # or kinshape.design(model)
run = experiment.run()
u = experiment.controller()(q, v)
"""

from . import _installation

_installation.load_mujoco()

from ._core import Controller
from ._core import version as __version__
from ._errors import DomainError, InputError, KinshapeWarning
from ._experiment import Experiment, Fit, Tuning
from ._loading import design, load
from ._results import Run, Sweep

SCENES = _installation.prefix() / "share" / "kinshape" / "scenes"
"""The folder of the shipped models and scenarios."""

__all__ = [
    "SCENES",
    "Controller",
    "DomainError",
    "Experiment",
    "Fit",
    "InputError",
    "KinshapeWarning",
    "Run",
    "Sweep",
    "Tuning",
    "__version__",
    "design",
    "load",
]
