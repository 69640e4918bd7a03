"""
From a name to a face
=====================

Three areas each store a hundred patterns. Half of a name recalls the whole name, which calls up a face, which calls up
a place. Spikes carry every step.

:doc:`/areas` explains the calls.
"""

from matplotlib import pyplot

import tpam_brian as tb

patterns = {
    "names": tb.random_patterns(count=100, neurons=500, active=25, seed=0),
    "faces": tb.random_patterns(count=100, neurons=1000, active=40, seed=1),
    "places": tb.random_patterns(count=100, neurons=500, active=25, seed=2),
}
areas = tb.Areas({name: tb.TPAM(own) for name, own in patterns.items()})
areas.associate("names", "faces")  # name m belongs to face m
areas.associate("faces", "places", pairs=[(face, 99 - face) for face in range(100)])

cue = {"names": tb.make_cue(patterns["names"][7], keep=0.5, seed=0)}
run = tb.compile_network(areas, preset="biological").simulate(cue, "3 s")

for name, expected in {"names": 7, "faces": 7, "places": 92}.items():
    similarity = tb.similarity(run.areas[name].state, patterns[name][expected])
    print(f"{name}: pattern {expected}, with a similarity of {similarity:.3f}")
    assert similarity > 0.95

run.plot()
pyplot.show()
