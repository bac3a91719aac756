"""The folder of a run: writing, reading and analysing it as the `multiblob` command does."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from . import _core
from ._arguments import Array, Law, force_callback, slip_callback, whole_number
from ._scenario import Overrides, Path, Source, load, warn
from ._signals import checkpoint_before_dying


def run(
    scenario: Source,
    out: Path,
    *,
    forces: Iterable[Law] = (),
    slips: Iterable[Law] = (),
    overrides: Overrides = None,
    resume: bool = False,
    overwrite: bool = False,
    max_time: float | None = None,
) -> dict[str, Any]:
    """Run the dynamics into the folder `out`, and return the content of its summary.json.

    `forces` and `slips` are functions as for `Simulation.add_force` and `Simulation.add_slip`. The
    folder cannot store them, so pass the same ones to resume. `overrides` such as {"run.dt": 0.2}
    act as the command's `--set`. If the folder already holds a run, `resume` continues it and
    `overwrite` replaces it. An exception, Ctrl-C and `max_time`, in seconds of wall-clock time,
    all stop the run at a checkpoint. So do SIGTERM, SIGHUP, SIGUSR1, SIGUSR2 and SIGXCPU, which
    then end the process, unless the program ignores or handles them or this is not its main thread.

    Raises:
        TypeError: An argument, a value in the scenario, or the result of a force or slip has the
            wrong type.
        ValueError: The scenario, an option, or the result of a force or slip is invalid. Or the
            folder holds a run, and it may not be replaced or cannot be resumed.
        RuntimeError: A step failed, or a file could not be written.

    An exception that a force or slip raises passes through unchanged.
    """
    loaded = load(scenario, overrides)
    for law in forces:
        loaded = loaded.with_callback(force_callback(law))
    for law in slips:
        loaded = loaded.with_callback(slip_callback(law))
    early_warnings = loaded.run_warnings()
    warn(early_warnings)
    with checkpoint_before_dying():
        summary = _core.run(loaded, out, resume, overwrite, max_time)
    return _read_summary(summary, early_warnings)


def sample(
    scenario: Source,
    out: Path,
    *,
    overrides: Overrides = None,
    resume: bool = False,
    overwrite: bool = False,
    max_time: float | None = None,
) -> dict[str, Any]:
    """Sample the equilibrium by Monte Carlo into the folder `out`, and return its summary.json.

    The options mean what they do for `run`, and the folder gets the same kinds of file.

    Raises:
        TypeError: An argument or a value in the scenario has the wrong type.
        ValueError: The scenario or an option is invalid, or the scenario cannot be sampled. Or
            the folder holds a run, and it may not be replaced or cannot be resumed.
        RuntimeError: A file could not be written.
    """
    loaded = load(scenario, overrides)
    early_warnings = loaded.sample_warnings()
    warn(early_warnings)
    with checkpoint_before_dying():
        summary = _core.sample(loaded, out, resume, overwrite, max_time)
    return _read_summary(summary, early_warnings)


def _read_summary(text: str, early_warnings: list[str]) -> dict[str, Any]:
    """Parse a summary, and issue the warnings that follow those already issued before the run."""
    summary: dict[str, Any] = json.loads(text)
    warn(summary["warnings"][len(early_warnings) :], stacklevel=4)
    return summary


class Trajectory(NamedTuple):
    """The saved frames of one replica of N bodies.

    Attributes:
        times: The time of each frame.
        poses: Each body's (x, y, z, q0, q1, q2, q3) in each frame, of shape (frames, N, 7).
            Positions are not wrapped into a box.
    """

    times: Array
    poses: Array


def read_trajectory(folder: Path, replica: int | None = None) -> Trajectory:
    """Read the frames that a run has written so far. Give `replica` if the run has several.

    A file that is cut short gives its whole frames, and a `ResultWarning`.

    Raises:
        TypeError: `folder` is not a path, or `replica` is not a whole number.
        ValueError: The folder holds no readable run, or `replica` is missing or out of range.
    """
    index = None if replica is None else whole_number(replica, "replica")
    times, poses, warnings = _core.read_trajectory(folder, index)
    warn(warnings)
    return Trajectory(
        np.array(times), poses.reshape(len(times), len(poses) // max(len(times), 1), 7)
    )


@dataclass(frozen=True)
class Estimate:
    """A number that the analysis measured.

    Attributes:
        name: The name of the quantity.
        group: The name of the group of bodies, or None for all bodies.
        value: The measured value.
        error: The standard error of the value, or None if there is none.
        unit: The unit of the value and of the error.
        lag: For a diffusion coefficient, the time over which displacements were measured.
    """

    name: str
    group: str | None
    value: float
    error: float | None
    unit: str
    lag: float | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """A curve that the analysis measured.

    Attributes:
        name: The name of the quantity.
        group: The name of the group of bodies, or None for all bodies.
        x: The abscissa of each point, such as a distance or a time lag.
        value: The measured value at each point.
        error: The standard error of each value. It is masked where there is none.
        x_unit: The unit of `x`.
        unit: The unit of `value` and of `error`.
    """

    name: str
    group: str | None
    x: Array
    value: Array
    error: "np.ma.MaskedArray[Any, np.dtype[np.float64]]"
    x_unit: str
    unit: str


@dataclass(frozen=True, eq=False)
class Analysis:
    """The results of `analyze`.

    Attributes:
        frames: The number of frames that were analysed, over all replicas.
        replicas: The number of replicas that have a frame.
        finished: Whether the run had reached its end.
        estimates: The measured numbers.
        tables: The measured curves.
        warnings: Reasons to doubt the results.
    """

    frames: int
    replicas: int
    finished: bool
    estimates: list[Estimate]
    tables: list[Table]
    warnings: list[str]

    def estimate(self, name: str, group: str | None = None) -> Estimate:
        """The estimate of this name. Give `group` if several groups of bodies have one.

        Raises:
            KeyError: No estimate has this name and group, or a group must be chosen.
        """
        return _find(self.estimates, name, group)

    def table(self, name: str, group: str | None = None) -> Table:
        """The table of this name. Give `group` if several groups of bodies have one.

        Raises:
            KeyError: No table has this name and group, or a group must be chosen.
        """
        return _find(self.tables, name, group)


_Result = TypeVar("_Result", Estimate, Table)


def _find(results: list[_Result], name: str, group: str | None) -> _Result:
    """The result with this name and group. If only one has the name, the group may be None."""
    named = [result for result in results if result.name == name]
    matches = [
        result for result in named if result.group == group or (group is None and len(named) == 1)
    ]
    if matches:
        return matches[0]
    if named:
        raise KeyError(f"choose a group for {name}, from {[result.group for result in named]}")
    raise KeyError(f"there is no {name}; choose from {sorted({result.name for result in results})}")


def analyze(
    folder: Path,
    *,
    skip: float = 0.0,
    out: Path | None = None,
    against: Path | None = None,
    skip_against: float = 0.0,
) -> Analysis:
    """Analyse a run or a sample, without the frames before the time `skip`.

    With `out`, it also writes the command's CSV tables and report.html there. For comparison,
    these files can also show the run in the folder `against`, from the time `skip_against` on.

    Raises:
        TypeError: An argument has the wrong type.
        ValueError: A folder holds no readable run, a time to skip is invalid or leaves no frame,
            or `against` is given without `out`.
        RuntimeError: A file could not be written.
    """
    if against is not None and out is None:
        raise ValueError("`against` shows only in the written report; give `out` too")
    found = json.loads(
        _core.analyze(folder, skip, None if against is None else (against, skip_against), out)
    )
    warn(found["warnings"])
    estimates = [Estimate(**estimate) for estimate in found.pop("estimates")]
    tables = [_table(table) for table in found.pop("tables")]
    return Analysis(estimates=estimates, tables=tables, **found)


def _table(table: dict[str, Any]) -> Table:
    """Convert a table from JSON, where it is a list of points, to one array for each column."""
    points = table.pop("points")

    def column(key: str) -> Array:
        return np.array([point[key] or 0.0 for point in points])

    missing = [point["error"] is None for point in points]
    return Table(
        x=column("x"),
        value=column("value"),
        error=np.ma.MaskedArray(column("error"), missing),
        **table,
    )
