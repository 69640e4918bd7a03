"""Time and peak memory of large memories, each in a process of its own."""

import json

from .tools import in_new_process, report

_RECALL = """
import json, time
import tpam_brian as tb
memory = tb.TPAM(tb.random_patterns({patterns}, {neurons}, {active}, seed=0, sparse=True))
cue = tb.make_cue(memory.pattern(0), keep=0.5, seed=0)
started = time.perf_counter()
"""
_COMPLEX = """
state = memory.recall(cue).state
print(json.dumps([tb.similarity(state, memory.pattern(0)), time.perf_counter() - started]))
"""
_SPIKING = """
network = tb.compile_network(memory)
compiled = time.perf_counter()
run = network.simulate(cue)
ended = time.perf_counter()
events = sum(int(run.out_degrees[name][run.spikes[name].indices].sum()) for name in ["excitatory", "cue"])
synapses = network.circuit.parts["recurrent"].pre.size
print(json.dumps([tb.similarity(run.state, memory.pattern(0)), compiled - started, ended - compiled, synapses, events]))
"""
_PICTURES = """
import json, tempfile
import tpam_brian as tb
overrides = {"images.count": 50, "images.size": 32, "trials": 20}
with tempfile.TemporaryDirectory() as folder:
    results = tb.run_config("image_recall", folder, overrides=overrides, jobs=1)
print(json.dumps(results.summary.correct.tolist()))
"""
STEPS = 50_000


def complex_model() -> None:
    output, _, peak = in_new_process(_RECALL.format(neurons=100_000, active=100, patterns=100_000) + _COMPLEX)
    similarity, recall = json.loads(output)
    print(f"Complex model, N = 100,000, K = 100, M = 100,000, half a cue: similarity {similarity:.3f}")
    report("  first recall", recall, "< 1", recall < 1, "s")
    report("  peak memory", peak, "< 2", peak < 2, "GB")


def spiking_networks() -> None:
    print("Spiking, half a cue, 5 s\n     N    K     M  synapses  similarity  weights (s)  run (s)    GB  ns per unit")
    costs, peaks = [], {}
    for neurons, active, patterns in [(500, 25, 400), (2000, 50, 500), (5000, 50, 2000), (20_000, 100, 5000)]:
        # A short run with one pattern compiles the same program, so that the measured one finds it in the cache.
        in_new_process(
            _RECALL.format(neurons=neurons, active=active, patterns=1)
            + "tb.compile_network(memory).simulate(cue, '1 s')"
        )
        output, _, peaks[neurons] = in_new_process(
            _RECALL.format(neurons=neurons, active=active, patterns=patterns) + _SPIKING
        )
        similarity, weights, run, synapses, events = json.loads(output)
        costs.append(1e9 * (weights + run) / (neurons * STEPS + events))
        sizes = f"{neurons:6} {active:4} {patterns:5} {synapses:9.2g}"
        print(
            f"{sizes} {similarity:11.3f} {weights:12.2f} {run:8.2f} {peaks[neurons]:5.2f} {costs[-1]:12.2f}", flush=True
        )
    report("  peak memory at N = 5,000", peaks[5000], "< 1", peaks[5000] < 1, "GB")
    growth = costs[-1] / costs[0]
    report("  time per neuron step or event, largest / smallest N", growth, "<= 1", growth <= 1)


def pictures() -> None:
    output, total, peak = in_new_process(_PICTURES)
    reference, spiking = json.loads(output)
    print(f"50 pictures of 32x32x3, 20 trials and the figure, on one core: {total:.0f} s, {peak:.2f} GB")
    print(f"  right picture: complex {reference:.0%}, spiking {spiking:.0%}")


if __name__ == "__main__":
    complex_model()
    spiking_networks()
    pictures()
