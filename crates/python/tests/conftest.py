"""Fixtures. The tests use the installed package, and the command at $MULTIBLOB or on the path."""

import json
import os
import subprocess

import pytest


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the command, and returns its JSON, or its error message if it is meant to fail."""

    def run(line, status=0):
        words = [os.environ.get("MULTIBLOB", "multiblob"), *line.split(), "--json"]
        done = subprocess.run(words, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return json.loads(done.stdout) if status == 0 else done.stderr

    return run


@pytest.fixture
def scenario():
    """Two spheres above a wall. No constant of the fluid is 1, so that a wrong unit shows."""
    return {
        "seed": 3,
        "fluid": {"viscosity": 2.3, "kT": 0.7, "blob_radius": 0.37},
        "domain": {"kind": "wall"},
        "bodies": [
            {"shape": "sphere-12", "poses": [[0, 0, 4, 1, 0, 0, 0], [0, 3, 5, 1, 0, 0.5, 0]]}
        ],
        "run": {"dt": 0.05, "steps": 20},
    }
