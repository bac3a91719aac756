"""Check trajectories against the `gsd` package, which must read ours and may rewrite them.

The arguments are the trajectory of the example `boomerang`, that of a sheared box, and the command.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import gsd.hoomd
import numpy as np

EXACT = "particles/unwrapped_position"

# Two blobs that are pulled apart until their spring is 7 long, which is over half the box.
PULLED = """
seed = 1
fluid = { viscosity = 0.1, kT = 1e-4, blob_radius = 0.5 }
domain = { kind = "periodic", size = [12, 8, 8], tolerance = 1e-2 }
bodies = [
  { shape = "blob", poses = [[4, 2, 2, 1, 0, 0, 0]], force = [-3, 0, 0] },
  { shape = "blob", poses = [[8, 2, 2, 1, 0, 0, 0]], force = [3, 0, 0] },
]
forces = [{ kind = "spring", bodies = [0, 1], stiffness = 1.0, length = 4.0 }]
run = { dt = 0.2, steps = 60 }
"""


def check_one_body(path: str) -> None:
    """Read the boomerang's frames, and its log in the way that the docs give for one body."""
    with gsd.hoomd.open(path) as trajectory:
        assert len(trajectory) == 10001
        assert np.array_equal(trajectory[0].log[EXACT], [[0, 0, 6]])
        for index in range(0, len(trajectory), 500):
            frame = trajectory[index]
            particles, log = frame.particles, frame.log
            assert frame.configuration.step == 3 * index
            assert np.isclose(log["time"][0], 0.3 * index)
            assert particles.types == ["boomerang"]
            assert particles.type_shapes[0]["type"] == "SphereUnion"
            assert np.allclose(particles.type_shapes[0]["centers"][7], [7, 0, 0])
            assert particles.type_shapes[0]["diameters"] == [2.0] * 15
            assert np.allclose(particles.position, log[EXACT])
            assert np.allclose(particles.orientation, log["particles/quaternion"])
            assert np.all(np.abs(particles.position) < frame.configuration.box[:3] / 2)
            assert not particles.image.any()

    log = gsd.hoomd.read_log(path, glob_pattern="log/[!p]*")
    assert np.allclose(log["log/time"], 0.3 * np.arange(10001))
    assert {"configuration/step", "log/halved_steps", "log/iterations_per_step"} <= log.keys()


def check_box(path: str) -> None:
    """Read the frames and the whole log of the sheared box."""
    with gsd.hoomd.open(path) as trajectory:
        size = np.array([20, 21, 22])
        for frame in trajectory:
            particles, exact = frame.particles, frame.log[EXACT]
            assert np.array_equal(frame.configuration.box, [*size, 0, 0, 0])
            assert np.all(particles.position >= -size / 2)
            assert np.all(particles.position < size / 2)
            unwrapped = particles.position + (particles.image + 0.5) * size
            assert np.allclose(unwrapped, exact, atol=1e-5)
        assert particles.image.min() < 0 < particles.image.max()
        assert frame.log["flow_amplitude"][0] > 0
    assert np.array_equal(gsd.hoomd.read_log(path)[f"log/{EXACT}"][-1], exact)


def rewrite(source: Path, target: Path, edit: Callable[[gsd.hoomd.Frame], None]) -> None:
    """Copy a trajectory frame by frame, with an edit of the last."""
    with gsd.hoomd.open(source) as old, gsd.hoomd.open(target, "w") as new:
        *frames, last = old
        edit(last)
        new.extend([*frames, last])


def move_for_viewers(frame: gsd.hoomd.Frame) -> None:
    frame.particles.position = frame.particles.position + np.float32(0.25)


def move_exactly(frame: gsd.hoomd.Frame) -> None:
    frame.log[EXACT] = frame.log[EXACT] + 0.25


def check_rewritten(command: str, folder: Path) -> None:
    """Start runs from a trajectory that the package has rewritten, with and without edits."""

    def run(*options: str) -> subprocess.CompletedProcess[str]:
        arguments = [command, "run", "pulled.toml", "--overwrite", *options]
        return subprocess.run(arguments, cwd=folder, capture_output=True, text=True, check=False)

    def positions(name: str) -> np.ndarray:
        return np.array(gsd.hoomd.read_log(str(folder / name / "trajectory.gsd"))[f"log/{EXACT}"])

    def go_on_after(edit: Callable[[gsd.hoomd.Frame], None]) -> subprocess.CompletedProcess[str]:
        rewrite(folder / "first/trajectory.gsd", folder / "edited.gsd", edit)
        return run("--from", "edited.gsd", "--out", "next")

    (folder / "pulled.toml").write_text(PULLED)
    run("--out", "first").check_returncode()
    first = positions("first")

    go_on_after(lambda _: None).check_returncode()
    later = positions("next")
    assert np.array_equal(later[0], first[-1])
    assert np.allclose(later[:, 1, 0] - later[:, 0, 0], 7, atol=0.1)
    # No force moves the pair as a whole, so its steps are the noise. The seed is that of both runs.
    steps = [np.diff(run.sum(axis=1), axis=0).ravel() for run in (first, later)]
    assert abs(np.corrcoef(steps)[0, 1]) < 4.5 / np.sqrt(steps[0].size)

    refusal = go_on_after(move_for_viewers)
    assert refusal.returncode == 2 and "particles/position" in refusal.stderr
    go_on_after(move_exactly).check_returncode()
    assert np.array_equal(positions("next")[0], first[-1] + 0.25)


check_one_body(sys.argv[1])
check_box(sys.argv[2])
with tempfile.TemporaryDirectory() as scratch:
    check_rewritten(str(Path(sys.argv[3]).resolve()), Path(scratch))
print("the gsd package reads the trajectories, and runs start from those that it rewrites")
