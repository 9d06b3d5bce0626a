"""Calls each name of the package as 0.2.0 had it: calls.py RESULTS"""

import math
import pickle
import sys
from pathlib import Path

import numpy as np

import kinshape

results = Path(sys.argv[1])

rig = kinshape.load(results / "rig", set={"simulation.duration": 1})
assert rig.valid and rig.coordinates[0] == "shoulder" and len(rig.inputs) == 1
assert rig.scenario["controller"]["swing_up"]["plans"]
assert rig.check()["valid"]
run = rig.run()
assert run.summary["status"] == "completed"
controller = rig.controller()
assert controller.period == 0.002
assert abs(controller([math.pi, 0])[0] - run.log["u_shoulder"][0]) < 1e-9
assert abs(controller([math.pi, 0], dt=0.003)[0]) <= 6
assert controller.mode == "swinging up"
controller.reset()

paper = pickle.loads(pickle.dumps(kinshape.load("pendubot/paper.yaml")))
q, v = [0.3, 0.1], [0.1, 0]
assert np.allclose(paper.controller()(q, v), paper.law(q, v))
assert np.allclose(paper.law([0.3 + 2 * math.pi, 0.1], v), paper.law(q, v))
assert paper.hd(q, v) > paper.vd(q) > 0 and paper.md(q).shape == (2, 2)
assert not paper.in_domain([0, 2]) and list(paper.target) == [0, 0]
try:
    paper.controller()([0, 2], v)
except kinshape.DomainError:
    pass
else:
    raise AssertionError("no DomainError")
try:
    paper.replace({"controller.kq": 1})
except kinshape.InputError:
    pass
else:
    raise AssertionError("no InputError")

assert list(paper.sweep({"initial.q.0": [0.2, 0.4]}, jobs=1).runs["settled"]) == [1, 1]
tuning = paper.tune("settling_time", evaluations=20)
assert tuning.experiment.valid and "after" in tuning.summary
cart = kinshape.design(kinshape.SCENES / "cartpole/cartpole.xml", target=[0, 0])
cart.save("cart.yaml")
assert kinshape.load("cart.yaml").scenario["solver"] == cart.scenario["solver"]
print("all calls work")
