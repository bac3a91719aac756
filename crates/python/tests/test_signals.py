"""Signals that a queue or a terminal sends to a script in the middle of `run`."""

import signal
import subprocess
import sys

import multiblob
import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")

# A script that signals itself from step 30 on, in a run with no checkpoint after its first.
SCRIPT = """
import os, signal, multiblob
signal.signal(signal.{name}, {handler})

def law(poses, time):
    if time > 3:
        os.kill(os.getpid(), signal.{name})
    return [[0] * 6]

settings = {{"run.steps": {steps}, "run.save_every": 10, "run.checkpoint_seconds": 1e6}}
multiblob.run(multiblob.example("boomerang"), "out", forces=[law], overrides=settings)
assert signal.getsignal(signal.{name}) == {handler}
assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
"""


def status_of(name, handler, steps):
    script = SCRIPT.format(name=name, handler=handler, steps=steps)
    return subprocess.run([sys.executable, "-c", script], timeout=100).returncode


@pytest.mark.parametrize("name", ["SIGTERM", "SIGUSR1", "SIGHUP"])
def test_a_deadly_signal_waits_for_a_checkpoint(name):
    assert status_of(name, "signal.SIG_DFL", steps=10**9) == -getattr(signal, name)
    with pytest.raises(ValueError, match="already reached"):
        multiblob.run(
            "out/scenario.toml",
            "out",
            forces=[lambda poses, time: [[0] * 6]],
            overrides={"run.steps": 20},
            resume=True,
        )


def test_an_ignored_signal_stays_ignored():
    assert status_of("SIGHUP", "signal.SIG_IGN", steps=5000) == 0
    assert len(multiblob.read_trajectory("out").times) == 501
