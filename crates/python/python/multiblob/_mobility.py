"""The mobility of loose blobs."""

import secrets
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, rows, whole_number
from ._attributes import Guarded

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator


class Mobility(Guarded):
    """The matrix M that maps forces on blobs to their velocities, in double precision.

    `domain` is "unbounded", "wall" (no slip at z = 0), "periodic-wall", "periodic" or
    "slip-channel" (walls at y = 0 and y = Ly). The last two need the `size` of the box, which
    starts at the origin. A periodic wall needs `size=[Lx, Ly]`, of which one may be `math.inf`.

    In the first three domains, `summation` is "direct", which is exact and takes quadratic time,
    or "split", which takes linear time. "auto" is direct in "unbounded" and "wall". At a periodic
    wall it is the faster of the two for the number of blobs.

    `tolerance` is the relative accuracy of M in a box or with the split, and that of the noise
    outside a box.

    Use any consistent units. M is a velocity per force: a lone blob in an unbounded fluid has
    M = I / (6 pi viscosity blob_radius).

    Raises:
        TypeError: An argument has the wrong type.
        ValueError: The domain or the summation is unknown, a number is out of range, or `size` or
            `summation` does not suit the domain.
    """

    _how_to_move = "give the positions to `Mobility.at`"

    def __init__(
        self,
        domain: str,
        viscosity: float,
        blob_radius: float,
        *,
        size: ArrayLike | None = None,
        tolerance: float = 1e-4,
        summation: str = "auto",
    ) -> None:
        is_box = domain in ("periodic", "slip-channel")
        # The direct sum has no tolerance of its own, and its noise takes a wider range of them.
        is_direct = summation == "direct" or (summation == "auto" and size is None)
        tables = {
            "fluid": {"viscosity": viscosity, "kT": 0, "blob_radius": blob_radius},
            "domain": {
                "kind": domain,
                "size": size,
                "tolerance": None if is_direct else tolerance,
            },
            "bodies": [{"shape": "blob", "count": 1}],
            "solver": {"tolerance": None if is_box else tolerance, "summation": summation},
        }
        self._core = _core.BlobMobility(_core.Scenario.from_dict(tables, []))

    def at(self, positions: ArrayLike) -> "BoundMobility":
        """M for n blobs with centres at `positions`, of shape (n, 3).

        The positions are copied, and the results of earlier calls stay valid.

        Raises:
            TypeError: The positions are not real numbers.
            ValueError: The positions have the wrong shape or are empty, or a centre is not finite,
                lies beyond a wall, or is too far from the origin. Or the split product of so many
                blobs would not fit in memory.
        """
        return BoundMobility(self, positions)


class BoundMobility(Guarded):
    """The mobility matrix M of n blobs at fixed positions. `Mobility.at` makes one."""

    _how_to_move = "call `Mobility.at` again with the new positions"

    def __init__(self, mobility: Mobility, positions: ArrayLike) -> None:
        self._core = mobility._core
        self._positions = rows(positions, "positions", 3)
        self._core.check(self._positions)

    def apply(self, forces: ArrayLike) -> Array:
        """The velocities M forces, in the shape of `forces`: (n, 3), or (3n,).

        Raises:
            TypeError: The forces are not real numbers.
            ValueError: The forces have the wrong shape, or are not finite.
        """
        given = rows(forces, "forces", 3, len(self._positions))
        return self._core.apply(self._positions, given).reshape(np.shape(forces))

    def noise(self, seed: int | None = None) -> Array:
        """Normal random velocities with the covariance M, of shape (n, 3).

        Multiplied by sqrt(2 kT dt), they are the Brownian displacements of a step dt, without the
        thermal drift. A seed always gives the same velocities, so use a new seed for each step.
        If `seed` is None, a random one is drawn.

        Raises:
            TypeError: `seed` is not a whole number.
            ValueError: `seed` is not from 0 to 2**64 - 1.
            RuntimeError: The iteration for the square root of M failed.
        """
        key = secrets.randbits(63) if seed is None else whole_number(seed, "seed", most=2**64 - 1)
        return self._core.noise(self._positions, key)

    def linear_operator(self) -> "LinearOperator":
        """M as a symmetric SciPy operator on (x0, y0, z0, x1, ...).

        Raises:
            ImportError: SciPy is not installed.
        """
        from scipy.sparse.linalg import LinearOperator

        def product(vector: Array) -> Array:
            return self.apply(np.ravel(vector))

        size = self._positions.size
        return LinearOperator((size, size), matvec=product, rmatvec=product, dtype=np.float64)
