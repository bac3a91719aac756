"""Long work shows its progress, and can be stopped midway."""

import io
import sys

import multiblob
import pytest
from numpy.testing import assert_array_equal


class Terminal(io.StringIO):
    """A standard error at which the user presses Ctrl-C on seeing the words `awaited`."""

    def __init__(self, awaited):
        super().__init__()
        self.awaited = awaited

    def isatty(self):
        return True

    def write(self, text):
        super().write(text)
        if self.awaited in text:
            raise KeyboardInterrupt


@pytest.mark.parametrize("work", ["check", "run"])
def test_placement_shows_its_progress_and_stops(work, monkeypatch):
    # To place all of these would take hours.
    scenario = multiblob.example("hedgehogs-repel-attract")
    scenario["run"]["replicas"] = 10_000
    monkeypatch.setattr(sys, "stderr", Terminal("/10000 replicas placed"))
    with pytest.raises(KeyboardInterrupt):
        multiblob.check(scenario) if work == "check" else multiblob.run(scenario, "out")
    assert sys.stderr.getvalue().endswith(" \r")


@pytest.mark.filterwarnings("ignore::multiblob.ResultWarning")
def test_a_long_step_stops_midway_and_changes_nothing(monkeypatch):
    # One step of so many blobs would take the better part of a minute.
    simulation = multiblob.Simulation(
        {
            "fluid": {"viscosity": 2.3, "kT": 0.7, "blob_radius": 0.37},
            "domain": {"kind": "unbounded"},
            "bodies": [{"shape": "sphere-42", "count": 1500}],
            "run": {"dt": 0.01, "steps": 1},
            "solver": {"summation": "direct"},
        }
    )
    before = simulation.poses
    monkeypatch.setattr(sys, "stderr", Terminal("0/1 steps"))
    with pytest.raises(KeyboardInterrupt):
        simulation.step()
    assert simulation.steps == 0
    assert_array_equal(simulation.poses, before)


def test_progress_can_be_hidden(monkeypatch):
    endless = {"run.steps": 10**11, "run.save_every": 10**6}
    monkeypatch.setattr(sys, "stderr", Terminal("never shown"))
    for shown in [False, True]:
        multiblob.show_progress(shown)
        multiblob.run(
            multiblob.example("boomerang"), "out", overrides=endless, resume=True, max_time=1.4
        )
        assert ("steps" in sys.stderr.getvalue()) == shown
