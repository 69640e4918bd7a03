"""
Place cells and phase precession
================================

Lay four maps of a ring into the same 500 neurons, with weights that point a little ahead. One cue picks a map and a
place. The activity then travels by itself, with no input of any kind.
"""

import numpy as np
from matplotlib import pyplot

import tpam_brian as tb

ring = tb.PlaceMemory(maps=4, neurons=500, active=25, drift=0.005, seed=0)
cue = tb.make_cue(ring.pattern_at(0.3, map=2), keep=0.5, seed=0)
run = tb.compile_network(ring, preset="biological").simulate(cue, "8 s")
where = ring.locate(run.states)
speed = np.diff(where.place[1:]).mean()
print(f"In map {where.map[-1]}, the activity moved {speed:.4f} of the ring in each cycle.")
assert where.map[-1] == 2 and abs(speed / ring.drift - 1) < 0.15

# %%
# Sort the neurons by their fields in that map, and each cycle is a sweep from those behind to those ahead. As the
# sweeps move on, a neuron goes from the end of one to the start of another. So it fires ever earlier in the cycle.

fields = ring.centres[2, run.spike_indices]
own = run.spike_times[np.isclose(fields, 0.42)]
times = run.spike_times[run.spike_times > own[0]]
pause = times[np.diff(times).argmax() :][:2].mean()  # a cycle starts between two sweeps
phases = 360 * ((own - pause) / run.period % 1)
assert phases[0] - phases[-1] > 200, phases

figure, (raster, one) = pyplot.subplots(1, 2, figsize=(8, 3), width_ratios=[2, 1], layout="constrained")
raster.plot(run.spike_times, fields, ".", markersize=3)
raster.plot(own, np.full(own.size, 0.42), "o", fillstyle="none")
raster.set(xlabel="time (s)", ylabel="place of the neuron's field")
one.plot(own, phases, "o", color="C1")
one.set(xlabel="time (s)", ylabel="its phase (degrees)", ylim=(0, 360))
pyplot.show()

# %%
# Now pair three places with items in a second area. Each item is recalled as the activity passes its place.

items = tb.TPAM(tb.random_patterns(count=3, neurons=500, active=25, seed=0))
areas = tb.Areas({"ring": ring, "items": items})
areas.associate("ring", "items", [(ring.number_at(place, map=2), item) for item, place in enumerate([0.4, 0.5, 0.6])])
recall = tb.compile_network(areas, preset="biological").simulate({"ring": cue}, "15 s").areas["items"]
overlaps = items.overlaps(recall.states)
assert (overlaps.max(axis=0) > 0.9).all() and (np.diff(overlaps.argmax(axis=0)) > 0).all()

figure, ax = pyplot.subplots(figsize=(8, 2.5), layout="constrained")
ax.plot(np.arange(len(overlaps)) * recall.cycle, overlaps, label=["item 0", "item 1", "item 2"])
ax.set(xlabel="time (s)", ylabel="overlap")
ax.legend()
pyplot.show()
