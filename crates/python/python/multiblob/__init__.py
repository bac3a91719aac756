"""Brownian dynamics of rigid particles of any shape in a viscous fluid.

A scenario is the path of a TOML file, or a dict of the same form. `Simulation` and `Sampler`
advance a scenario one step at a time. `run`, `sample` and `analyze` do what the subcommands of
`multiblob` with those names do. `Mobility` is the mobility of loose blobs. All numbers are in the
units that the scenario uses.

Bad input raises ValueError or TypeError, and a computation that fails raises RuntimeError. Reasons
to doubt a result are issued as `ResultWarning`.
"""

from . import _core
from ._arguments import whole_number as _whole_number
from ._folders import Analysis, Estimate, Table, Trajectory, analyze, read_trajectory, run, sample
from ._mobility import BoundMobility, Mobility
from ._progress import show_progress
from ._scenario import ResultWarning, check, example, examples
from ._simulation import Sampler, Simulation

__version__: str = _core.VERSION

__all__ = [
    "Analysis",
    "BoundMobility",
    "Estimate",
    "Mobility",
    "ResultWarning",
    "Sampler",
    "Simulation",
    "Table",
    "Trajectory",
    "analyze",
    "check",
    "example",
    "examples",
    "read_trajectory",
    "run",
    "sample",
    "set_threads",
    "show_progress",
]


def set_threads(count: int) -> None:
    """Use at most this many threads from now on. The default is one for each core.

    Results do not depend on the number of threads.

    Raises:
        TypeError: `count` is not a whole number.
        ValueError: `count` is not from 1 to 4096.
    """
    _core.set_threads(_whole_number(count, "count", 1, 4096))
