"""The closest rival: our own circuit as live Brian2 objects, built by Brian2's `cpp_standalone` with its defaults."""

import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from .tools import in_new_process

_BUILD = """
import os, brian2
brian2.set_device("cpp_standalone", build_on_run=False)
parts = network.to_brian(patterns[0])
parts.network.run({seconds} * brian2.second)
brian2.device.build(os.environ["FOLDER"], run={run}, with_output=False)
"""


def build_script(setup: str, seconds: float, run: bool = False) -> str:
    """`setup` is code that makes `network` and `patterns`. The project goes into the folder that FOLDER names."""
    return setup + _BUILD.format(seconds=seconds, run=run)


@contextmanager
def plain_program(setup: str, seconds: float) -> Iterator[tuple[Callable[[], object], int]]:
    """A function that runs the built program, and its number of excitatory spikes. Building is not held against it."""
    with tempfile.TemporaryDirectory() as folder:
        script = build_script(setup, seconds, run=True) + "print(parts.spikes.num_spikes)"
        spikes = int(in_new_process(script, FOLDER=folder)[0].split()[-1])
        yield partial(subprocess.run, ["./main"], cwd=folder, check=True, stdout=subprocess.DEVNULL), spikes
