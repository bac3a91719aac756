"""Folders written and analysed from Python agree with the command's, and with freud."""

from pathlib import Path

import freud
import gsd.hoomd
import multiblob
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal


@pytest.mark.parametrize("name", ["run", "sample"])
def test_folders_and_their_analysis_match_the_command(command, name):
    theirs = command(f"{name} --example boomerang --out theirs --set run.steps=3000")
    ours = getattr(multiblob, name)(
        multiblob.example("boomerang"), "ours", overrides={"run.steps": 3000}
    )
    assert {**ours, "wall_seconds": 0} == {**theirs, "wall_seconds": 0}
    assert Path("ours/scenario.toml").read_bytes() == Path("theirs/scenario.toml").read_bytes()
    # The clock decides when frames are written, and so where in the file they lie.
    our_frames = multiblob.read_trajectory("ours")
    their_frames = multiblob.read_trajectory("theirs")
    assert_array_equal(our_frames.times, their_frames.times)
    assert_array_equal(our_frames.poses, their_frames.poses)

    analysis = multiblob.analyze("ours", skip=10, out="ours")
    expected = command("analyze theirs --skip 10")
    assert [found.value for found in analysis.estimates] == [
        row["value"] for row in expected["estimates"]
    ]
    for table in expected["tables"]:
        found = analysis.table(table["name"], table["group"])
        for key in ["x", "value", "error"]:
            assert getattr(found, key).tolist() == [point[key] for point in table["points"]]
    assert sorted(path.name for path in Path("ours").iterdir()) == sorted(
        path.name for path in Path("theirs").iterdir()
    )
    with pytest.raises(KeyError, match="choose from"):
        analysis.estimate("height")


def test_a_driven_run_resumes_after_its_force_fails(command, scenario):
    def force(poses, time, end=9):
        assert time < end
        return np.cos(time + poses[:, :6])

    scenario["run"]["replicas"] = 3
    with pytest.raises(AssertionError):
        multiblob.run(scenario, "out", forces=[lambda poses, time: force(poses, time, end=0.5)])
    assert "from a program" in command("run --out out --resume", status=2)
    with pytest.raises(ValueError, match="already holds a run"):
        multiblob.run(scenario, "out", forces=[force])
    assert multiblob.run(scenario, "out", forces=[force], resume=True)["finished"]
    simulation = multiblob.Simulation(scenario, replica=2)
    simulation.add_force(force)
    simulation.step(20)
    assert_array_equal(multiblob.read_trajectory("out", 2).poses[-1], simulation.poses)


def test_a_trajectory_that_is_cut_short_gives_its_whole_frames_and_a_warning():
    multiblob.run(multiblob.example("boomerang"), "out", overrides={"run.steps": 300})
    whole = multiblob.read_trajectory("out").poses
    path = Path("out/trajectory.gsd")
    content = path.read_bytes()
    path.write_bytes(content[: content.index(whole[60, 0, :3].tobytes())])
    with pytest.warns(multiblob.ResultWarning, match="cut short"):
        assert_array_equal(multiblob.read_trajectory("out").poses, whole[:60])


def test_freud_finds_our_pair_correlation(scenario):
    scenario["domain"] = {"kind": "periodic", "size": [7, 8, 9]}
    scenario["bodies"] = [{"shape": "blob", "count": 400}]
    scenario["forces"] = [{"kind": "soft-sphere", "strength": 2, "range": 0.1}]
    scenario["run"] = {"dt": 0.005, "steps": 60, "save_every": 6}
    multiblob.run(scenario, "out")
    ours = multiblob.analyze("out").table("pair_correlation")
    theirs = freud.density.RDF(
        len(ours.x), (ours.x[0] + ours.x[-1]) * (1 - 1e-7), normalization_mode="finite_size"
    )
    with gsd.hoomd.open("out/trajectory.gsd") as frames:
        for frame in frames:
            theirs.compute(frame, reset=False)
    assert_allclose(theirs.bin_centers, ours.x, rtol=1e-5)
    assert ours.value.min() == 0 and ours.value.max() > 1.1
    # Rounding to f32 can move a pair into the next bin.
    assert_allclose(theirs.rdf, ours.value, atol=2e-3)
