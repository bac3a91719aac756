"""Time a package's wall product for `cargo xtask bench`, with a radius and viscosity of 1.

Usage: wall_product.py pystokes|multiblob REPEATS FILE, with [positions, forces] in FILE as JSON.
It prints the seconds of the fastest repeat, and the velocities, as JSON.
"""

import json
import sys
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def pystokes_product(positions: Array, forces: Array) -> Callable[[], Array]:
    """Return a function that finds the velocities with PyStokes."""
    import pystokes

    solver = pystokes.wallBounded.Rbm(radius=1.0, particles=len(positions), viscosity=1.0)
    # PyStokes wants every x, then every y, then every z.
    flat_positions = positions.T.ravel()
    flat_forces = forces.T.ravel()

    def product() -> Array:
        velocities = np.zeros(positions.size)
        solver.mobilityTT(velocities, flat_positions, flat_forces)
        return velocities.reshape(3, -1).T

    return product


def multiblob_product(positions: Array, forces: Array) -> Callable[[], Array]:
    """Return a function that binds the positions and finds the velocities with multiblob."""
    import multiblob

    mobility = multiblob.Mobility("wall", viscosity=1.0, blob_radius=1.0)
    return lambda: mobility.at(positions).apply(forces)


def main(package: str, repeats: int, file: Path) -> None:
    prepare = {"pystokes": pystokes_product, "multiblob": multiblob_product}[package]
    product = prepare(*np.array(json.loads(file.read_text())))
    seconds = min(timeit.repeat(product, number=1, repeat=repeats))
    print(json.dumps({"seconds": seconds, "velocities": product().tolist()}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
