"""Dynamics and Monte Carlo, a step at a time."""

import json

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, Law, force_callback, rows, slip_callback, whole_number
from ._attributes import Guarded
from ._poses import Poses, SampledPoses
from ._scenario import Overrides, Source, load, warn

# The steps that must be taken before a warning about halved steps. Fewer steps give too poor an
# estimate of the fraction that is halved.
_MIN_STEPS_TO_WARN = 100


class Simulation(Guarded):
    """The dynamics of one replica, after its relaxation and equilibration.

    `scenario` is a path or a dict, and `overrides` such as {"run.dt": 0.2} act as the command's
    `--set`. With the same seed it takes the same steps as the command. Only `step` needs the
    table [run].

    A body's velocity has six numbers, linear and then angular, and so has its force with its
    torque. They are in the lab frame, and refer to the body's tracking point. N is the number of
    bodies.

    An object serves one call at a time. Using it from another thread during a call, or from one
    of its own forces or slips, raises RuntimeError.

    Raises:
        TypeError: An argument or a value in the scenario has the wrong type.
        ValueError: The scenario cannot be read or is invalid, or `replica` is negative.
        RuntimeError: A step of the relaxation failed.
    """

    _how_to_move = "to move the bodies, assign to `poses`"

    def __init__(self, scenario: Source, *, replica: int = 0, overrides: Overrides = None) -> None:
        loaded = load(scenario, overrides)
        warn(loaded.run_warnings())
        self._core = _core.Simulation(loaded, whole_number(replica, "replica"))
        self._seed = loaded.seed()
        self._has_warned = False

    def step(self, count: int = 1) -> None:
        """Take `count` steps of the length `run.dt`.

        After an exception or Ctrl-C, the simulation is at its last completed step, and can go on.

        Raises:
            TypeError: `count` is not a whole number, or a force or slip returned no real numbers.
            ValueError: `count` is negative, the scenario has no table [run], or the result of a
                force or slip has the wrong shape or is not finite.
            RuntimeError: A step failed, for example because a solve did not converge.

        An exception that a force or slip raises passes through unchanged.
        """
        self._core.step(whole_number(count, "count"))
        if not self._has_warned and self.steps >= _MIN_STEPS_TO_WARN:
            messages = self._core.warnings()
            self._has_warned = bool(messages)
            warn(messages)

    def add_force(self, law: Law) -> None:
        """Add `law(poses, time)`, which maps (N, 7) poses to (N, 6) forces and torques.

        The scheme also calls `law` at midpoints, and in steps that it then discards. So the result
        must depend on the arguments alone. Positions are not wrapped into a box.

        Raises:
            TypeError: `law` is not callable.
        """
        self._core.add_callback(force_callback(law))

    def add_slip(self, law: Law) -> None:
        """Add `law(poses, time)`, which returns the fluid's velocity relative to each blob.

        The result has a row of three for each blob, body after body. Each row is in the frame of
        its body, as for the scenario key `slip`. The scheme also calls `law` at midpoints, and in
        steps that it then discards. So the result must depend on the arguments alone.

        Raises:
            TypeError: `law` is not callable.
        """
        self._core.add_callback(slip_callback(law))

    @property
    def poses(self) -> Array:
        """A copy of each body's (x, y, z, q0, q1, q2, q3). Assign to it to move the bodies.

        An edit of the copy moves nothing until the copy is assigned back. So
        `simulation.poses[0, 2] = 5`, whose copy is lost, gives a `ResultWarning`.

        Raises:
            TypeError: The assigned poses are not real numbers.
            ValueError: The assigned poses do not have the shape (N, 7), are not finite, have a
                zero quaternion, or put a blob inside a wall or exactly on another blob.
        """
        return self._core.poses().view(Poses)

    @poses.setter
    def poses(self, poses: ArrayLike) -> None:
        self._core.set_poses(rows(poses, "poses", 7))

    @property
    def time(self) -> float:
        """The simulated time: the number of steps times `run.dt`."""
        return self._core.time()

    @property
    def steps(self) -> int:
        """The number of steps taken."""
        return self._core.steps()

    @property
    def halved_steps(self) -> int:
        """The number of steps that were rejected, and replaced by two or more shorter ones."""
        return self._core.halved_steps()

    @property
    def seed(self) -> int:
        """The scenario's seed, or the random seed that was drawn if the scenario has none."""
        return self._seed

    def mobility(self) -> Array:
        """The (6N, 6N) matrix that maps forces and torques to velocities, at the current poses.

        Raises:
            ValueError: The matrix would not fit in memory.
            RuntimeError: A solve failed.
        """
        return self._core.mobility()

    def velocities(self) -> Array:
        """The (N, 6) velocities without noise, at the current poses and time.

        Raises:
            TypeError, ValueError: The result of an added force or slip is invalid.
            RuntimeError: The solve for the velocities failed.
        """
        return np.array(json.loads(self._core.velocities())["velocities"])

    def forces(self) -> Array:
        """The (N, 6) forces and torques at the current poses and time, with the added ones.

        Raises:
            TypeError, ValueError: The result of an added force or slip is invalid.
        """
        return self._core.forces()


class Sampler(Guarded):
    """One Monte Carlo chain of a scenario's equilibrium, after `sample.burn_in`.

    `scenario` is a path or a dict, and `overrides` such as {"sample.burn_in": 500} act as the
    command's `--set`. An object serves one call at a time: using it from another thread during a
    call raises RuntimeError.

    Raises:
        TypeError: An argument or a value in the scenario has the wrong type.
        ValueError: The scenario cannot be read, is invalid or cannot be sampled, or `replica` is
            negative.
    """

    _how_to_move = SampledPoses.advice

    def __init__(self, scenario: Source, *, replica: int = 0, overrides: Overrides = None) -> None:
        loaded = load(scenario, overrides)
        warn(loaded.sample_warnings())
        self._core = _core.Sampler(loaded, whole_number(replica, "replica"))

    def sweep(self, count: int = 1) -> None:
        """Make `count` sweeps. A sweep proposes a translation and a rotation for every body.

        Raises:
            TypeError: `count` is not a whole number.
            ValueError: `count` is negative.
        """
        self._core.sweep(whole_number(count, "count"))

    @property
    def poses(self) -> Array:
        """A copy of each body's (x, y, z, q0, q1, q2, q3)."""
        return self._core.poses().view(SampledPoses)

    @property
    def sweeps(self) -> int:
        """The number of sweeps since the burn-in."""
        return self._core.sweeps()

    @property
    def effective_samples(self) -> float:
        """The number of independent samples that the sweeps are worth. Aim for about 50 or more."""
        return self._core.effective_samples()
