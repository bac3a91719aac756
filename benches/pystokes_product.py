"""Time PyStokes's wall product for `cargo xtask bench`, with a radius and viscosity of 1.

Usage: pystokes_product.py FILE, where FILE holds [positions, forces] as JSON.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pystokes


def main(file: Path) -> None:
    # PyStokes wants every x, then every y, then every z.
    positions, forces = (np.array(rows).T.ravel() for rows in json.loads(file.read_text()))
    solver = pystokes.wallBounded.Rbm(radius=1.0, particles=len(positions) // 3, viscosity=1.0)
    times = []
    for _ in range(2):
        velocities = np.zeros_like(positions)
        started = time.perf_counter()
        solver.mobilityTT(velocities, positions, forces)
        times.append(time.perf_counter() - started)
    rows = velocities.reshape(3, -1).T.tolist()
    print(json.dumps({"seconds": min(times), "velocities": rows}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
