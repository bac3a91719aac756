"""`Simulation` and `Sampler` against the command, and with callbacks, errors and Ctrl-C."""

import os
import signal
import threading
import traceback
from pathlib import Path

import multiblob
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal


@pytest.mark.parametrize(
    "name, overrides",
    [
        ("boomerang", {}),
        ("boomerang-suspension", {"bodies.0.count": 12}),
        ("hedgehogs-repel-attract-small", {"bodies.0.count": 9, "run.relax_steps": 3}),
    ],
)
def test_a_seed_gives_the_commands_trajectory(command, name, overrides):
    overrides = {**overrides, "run.steps": 6, "run.save_every": 6, "run.replicas": 2}
    settings = " ".join(f"--set {key}={value}" for key, value in overrides.items())
    command(f"run --example {name} --out theirs {settings}")
    times, poses = multiblob.read_trajectory("theirs", replica=1)
    for source in [multiblob.example(name), Path("theirs/scenario.toml")]:
        changes = overrides if isinstance(source, dict) else None
        simulation = multiblob.Simulation(source, replica=1, overrides=changes)
        assert_array_equal(simulation.poses, poses[0])
        simulation.step(6)
        assert_array_equal(simulation.poses, poses[1])
        assert (simulation.steps, simulation.time) == (6, times[1])


def test_solves_and_samples_match_the_command(command):
    boomerang = multiblob.example("boomerang")
    del boomerang["run"]
    simulation = multiblob.Simulation(boomerang)
    theirs = command("velocities --example boomerang")
    assert_array_equal(simulation.mobility(), command("mobility --example boomerang")["mobility"])
    assert_array_equal(simulation.velocities(), theirs["velocities"])
    assert_array_equal(simulation.forces(), theirs["forces"])
    with pytest.raises(ValueError, match=r"\[run\] is missing"):
        simulation.step()

    command("sample --example boomerang --out theirs --set sample.sweeps=50")
    sampler = multiblob.Sampler(boomerang)
    sampler.sweep(50)
    assert_array_equal(sampler.poses, multiblob.read_trajectory("theirs").poses[-1])
    assert sampler.sweeps == 50 and sampler.effective_samples <= 100


def test_poses_can_be_set_and_bad_ones_change_nothing(scenario):
    simulation = multiblob.Simulation(scenario)
    scenario["bodies"][0]["poses"] = np.array([[1, 2, 3, 2, 0, 0, 0], [5, 2, 3, 1, 1, 0, 0]], "f4")
    simulation.poses = scenario["bodies"][0]["poses"]
    good = simulation.poses
    for row, message in [
        ([5, 2, -3, 1, 0, 0, 0], "inside the wall"),
        ([5, 2, 3, 0, 0, 0, 0], "not a pose"),
        ([np.nan, 2, 3, 1, 0, 0, 0], "not a pose"),
        (good[0], "coincides"),
    ]:
        with pytest.raises(ValueError, match=rf"poses\[1\].*{message}"):
            simulation.poses = [good[0], row]
    with pytest.raises(ValueError, match="2 bodies"):
        simulation.poses = good[:1]
    fresh = multiblob.Simulation(scenario)
    for each in (simulation, fresh):
        each.step(5)
    assert_array_equal(simulation.poses, fresh.poses)


def test_callbacks_act_as_the_scenarios_own_keys_do(scenario):
    driven = multiblob.Simulation(scenario)
    slip = np.sin(np.arange(36.0)).reshape(12, 3)
    driven.add_force(lambda poses, time: [[1, 0, 2, 0, 0, 0]] * 2)
    driven.add_force(lambda poses, time: np.asfortranarray([[0, 0, 0, 0, 3, 1]] * 2, "f4"))
    driven.add_slip(lambda poses, time: np.tile(slip, (2, 1)))
    scenario["bodies"][0].update(force=[1, 0, 2], torque=[0, 3, 1], slip=slip)
    expected = multiblob.Simulation(scenario)
    for simulation in (driven, expected):
        simulation.step(20)
    assert_allclose(driven.poses, expected.poses, atol=1e-8)
    assert_allclose(driven.velocities(), expected.velocities(), atol=1e-8)


def test_a_trap_in_python_gives_equipartition(scenario):
    stiffness = 9.0
    scenario["domain"]["kind"] = "unbounded"
    scenario["bodies"] = [{"shape": "blob", "poses": [[0, 0, 0, 1, 0, 0, 0]]}]
    simulation = multiblob.Simulation(scenario, overrides={"run.dt": 0.1})
    simulation.add_force(lambda poses, time: [*(-stiffness * poses[0, :3]), 0, 0, 0])
    squares = []
    for _ in range(800):
        simulation.step(60)
        squares.extend(simulation.poses[0, :3] ** 2)
    error = np.std(squares) / len(squares) ** 0.5
    assert (
        abs(np.mean(squares) - 0.7 / stiffness)
        < 4.5 * error
        < abs(np.mean(squares) - 1 / stiffness)
    )


def test_an_exception_in_a_callback_comes_through_and_the_run_goes_on_unharmed(scenario):
    problems = [LookupError("mine", 7)]

    def fragile(poses, time):
        if time > 0.25 and problems:
            raise problems[0]
        return np.ones((2, 6))

    simulation = multiblob.Simulation(scenario)
    unbroken = multiblob.Simulation(scenario)
    simulation.add_force(fragile)
    unbroken.add_force(fragile)
    with pytest.raises(LookupError) as caught:
        simulation.step(20)
    assert caught.value is problems.pop() and simulation.steps == 5
    assert "fragile" in "".join(traceback.format_tb(caught.tb))
    simulation.step(15)
    unbroken.step(20)
    assert_array_equal(simulation.poses, unbroken.poses)


@pytest.mark.parametrize(
    "result, kind, message",
    [
        (np.zeros((2, 3)), ValueError, r"give the shape \(2, 6\)"),
        (np.zeros(6), ValueError, r"give the shape \(2, 6\)"),
        (None, TypeError, "found None"),
        (np.full((2, 6), np.nan), ValueError, "on body 0: a value is NaN"),
    ],
)
def test_a_bad_result_is_an_error(scenario, result, kind, message):
    simulation = multiblob.Simulation(scenario)
    simulation.add_force(lambda poses, time: result)
    with pytest.raises(kind, match=message):
        simulation.step()
    assert simulation.steps == 0


def test_a_callback_may_use_other_objects_but_not_its_simulation(scenario):
    multiblob.set_threads(1)
    try:
        simulation = multiblob.Simulation(scenario)
        mobility = multiblob.Mobility("wall", 2.3, 0.37)
        simulation.add_force(lambda poses, time: np.tile(mobility.at(poses[:, :3]).noise(1), 2))
        simulation.step()
        simulation.add_force(lambda poses, time: simulation.poses[:, :6])
        with pytest.raises(RuntimeError, match="busy"):
            simulation.step()
    finally:
        multiblob.set_threads(os.cpu_count())


def test_errors_and_warnings_match_the_command(command, scenario):
    Path("bad.toml").write_text("[fluid]\nviscosty = 1")
    with pytest.raises(ValueError) as caught:
        multiblob.Simulation("bad.toml")
    assert command("check bad.toml", status=2) == f"error: {caught.value}\n"
    for key, value, kind, message in [
        ("dt", np.nan, ValueError, "^scenario: run.dt: "),
        ("dt", {1}, TypeError, "^scenario: run.dt: a set"),
        ("step", 3, ValueError, "did you mean `steps`"),
        ("dt", scenario, ValueError, "run.dt"),
    ]:
        with pytest.raises(kind, match=message):
            multiblob.Simulation({**scenario, "run": {**scenario["run"], key: value}})
    failing = {"solver.method": "iterative", "solver.max_iterations": 1}
    with pytest.raises(RuntimeError, match="did not converge"):
        multiblob.Simulation(scenario, overrides=failing).step()
    with pytest.warns(multiblob.ResultWarning, match="were halved"):
        multiblob.Simulation(scenario, overrides={"run.max_move": 0.1}).step(100)


@pytest.mark.parametrize("work", ["step", "relax", "burn", "run"])
def test_ctrl_c_from_another_thread_stops_endless_work(work):
    """The timer's thread can only run if the interpreter lock is free."""
    boomerang = multiblob.example("boomerang")
    endless = 10**11
    simulation = multiblob.Simulation(boomerang)
    long_run = {"run.steps": endless, "run.save_every": 10**6}
    # A process in the background of a shell starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        {
            "step": lambda: simulation.step(endless),
            "relax": lambda: multiblob.Simulation(
                boomerang, overrides={"run.relax_steps": endless}
            ),
            "burn": lambda: multiblob.Sampler(boomerang, overrides={"sample.burn_in": endless}),
            "run": lambda: multiblob.run(boomerang, "out", overrides=long_run),
        }[work]()
    fresh = multiblob.Simulation(boomerang)
    fresh.step(simulation.steps)
    assert_array_equal(simulation.poses, fresh.poses)
