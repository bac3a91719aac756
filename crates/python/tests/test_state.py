"""Edits of an object's state: those that act, those that warn, and those that are harmless."""

import gc
import pickle
import weakref

import multiblob
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

pytestmark = pytest.mark.filterwarnings("error")


def perform(lines, owner, in_function):
    """Run code at the top of a script or in a function, whose variables Python holds otherwise."""
    if in_function:
        lines = f"def edit(owner):\n    {lines}\nedit(owner)"
    exec(lines, {"owner": owner, "np": np})


@pytest.mark.parametrize("in_function", [False, True])
@pytest.mark.parametrize(
    "edit",
    [
        "owner.poses[0, 2] = 5",
        "owner.poses[0][2] = 5",
        "owner.poses[:] = 5",
        "owner.poses[0, 2] += 1",
        "owner.poses[:, 2] += 1",
        "owner.poses[0][:3] += 1",
        "owner.poses.T[2][0] = 5",
        "owner.poses[owner.poses[:, 2] > 0, 2] = 5",
        "owner.poses[0] = owner.poses[1]",
        "owner.poses[:, 2].fill(5)",
        "np.copyto(owner.poses, 5)",
        "np.add(owner.poses, 1, out=owner.poses)",
    ],
)
def test_an_edit_that_is_lost_warns(scenario, edit, in_function):
    simulation = multiblob.Simulation(scenario)
    start = simulation.poses
    with pytest.warns(multiblob.ResultWarning, match="simulation.poses = poses") as caught:
        perform(edit, simulation, in_function)
    assert [warning.filename for warning in caught] == ["<string>"]
    assert_array_equal(simulation.poses, start)


@pytest.mark.parametrize("in_function", [False, True])
@pytest.mark.parametrize(
    "edit, rise",
    [
        ("owner.poses += [0, 0, 2, 0, 0, 0, 0]", 2),
        ("p = owner.poses; p[:, 2] += 2; owner.poses = p", 2),
        ("p = owner.poses; p[0][2] += 2; p.T[2][1] += 2; owner.poses = p", 2),
        ("p = owner.poses; p[...] = p + [0, 0, 2, 0, 0, 0, 0]; owner.poses = p", 2),
        ("a, b = owner.poses; a[2] += 2; b[2] += 2; owner.poses = [a, b]", 2),
        ("p = owner.poses; p -= owner.poses", 0),
        ("p = owner.poses; p[:, :3] %= 1.5", 0),
        ("z = owner.poses[:, 2]; z[0] = 1; z[:1][0] = 2; z -= 1; z.fill(0)", 0),
        ("p = owner.poses; np.copyto(p, 1); np.add(1, 1, out=p); np.put(p, 0, 1)", 0),
        ("kept = [owner.poses]; kept[0][0, 2] = 1; kept[0][:, 2] += 1; kept[0].fill(0)", 0),
        ("kept = [owner.poses]; np.copyto(kept[0], 1); np.add(1, 1, out=kept[0])", 0),
        ("np.random.default_rng(1).permutation(owner.poses); np.unwrap(owner.poses)", 0),
        ("owner.poses.round(2); owner.poses.clip(0, 1); owner.poses.std(axis=0)", 0),
        ("np.roll(owner.poses, 1); np.insert(owner.poses, 0, 1); np.nan_to_num(owner.poses)", 0),
    ],
)
def test_a_kept_copy_moves_the_bodies_only_when_it_is_assigned(scenario, edit, rise, in_function):
    simulation = multiblob.Simulation(scenario)
    expected = simulation.poses + np.array([0, 0, rise, 0, 0, 0, 0])
    perform(edit, simulation, in_function)
    assert_allclose(simulation.poses, expected, atol=1e-14)


def test_the_poses_serve_as_a_plain_array(scenario):
    poses = multiblob.Simulation(scenario).poses
    assert type(poses.sum()) is np.float64 and type(poses - poses) is np.ndarray
    assert repr(poses).startswith("array(") and b"multiblob" not in pickle.dumps(poses)
    assert_array_equal(pickle.loads(pickle.dumps(poses)), poses)


def test_a_samplers_poses_cannot_be_edited():
    sampler = multiblob.Sampler(multiblob.example("boomerang"), overrides={"sample.burn_in": 2})
    with pytest.warns(multiblob.ResultWarning, match="only sweeps move"):
        sampler.poses[0, 2] = 5
    with pytest.raises(AttributeError):
        sampler.poses = sampler.poses


def test_an_attribute_that_seems_to_be_a_setting_warns(scenario):
    simulation = multiblob.Simulation(scenario)
    mobility = multiblob.Mobility("wall", 2.3, 0.37)
    for owner, name, advice in [
        (simulation, "pose", "did you mean `poses`"),
        (simulation, "positions", "assign to `poses`"),
        (simulation, "dt", "make a new one"),
        (simulation, "forces", "hides the method"),
        (mobility, "viscosity", "make a new one"),
        (mobility.at([[0, 0, 1]]), "positions", "`Mobility.at`"),
    ]:
        with pytest.warns(multiblob.ResultWarning, match=f"`{name}` has no effect.*{advice}"):
            setattr(owner, name, 1.0)

    class Experiment(multiblob.Simulation):
        pass

    simulation.label = "mine"
    experiment = Experiment(scenario)
    experiment.dt = 0.05
    assert (simulation.label, experiment.dt) == ("mine", 0.05)


@pytest.mark.parametrize("adder, shape", [("add_force", (2, 6)), ("add_slip", (24, 3))])
def test_a_simulation_that_its_callback_refers_to_is_freed(scenario, adder, shape):
    class Experiment(multiblob.Simulation):
        def law(self, poses, time):
            return np.zeros(shape)

    experiment = Experiment(scenario)
    getattr(experiment, adder)(experiment.law)
    gc.collect()
    experiment.step()
    reference = weakref.ref(experiment)
    del experiment
    gc.collect()
    assert reference() is None
    # The collector clears weak references even to an object that it then fails to free.
    assert not any(type(thing) is Experiment for thing in gc.get_objects())


def test_forces_need_no_solve(scenario):
    scenario["bodies"][0].update(force=[1, 0, 2], torque=[0, 3, 1])
    scenario["solver"] = {"method": "iterative", "max_iterations": 1}
    simulation = multiblob.Simulation(scenario)
    simulation.add_force(lambda poses, time: [[0, pose[2], 0, 0, 0, 0] for pose in poses])
    with pytest.raises(RuntimeError, match="did not converge"):
        simulation.velocities()
    assert_allclose(simulation.forces(), [[1, 4, 2, 0, 3, 1], [1, 5, 2, 0, 3, 1]], atol=1e-13)
