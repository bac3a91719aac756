"""Time fmm3dpy's sum of Stokeslets for `cargo xtask bench split`, with a viscosity of 1.

Usage: stokes_multipole.py EPS STRIDE FILE, where FILE holds all positions and then all forces as
little-endian doubles. It prints the seconds, the processor's seconds, and the velocity of every
STRIDE-th point, as JSON.
"""

import json
import sys
import time
from pathlib import Path

import fmm3dpy
import numpy as np


def main(eps: float, stride: int, file: Path) -> None:
    positions, forces = np.fromfile(file, dtype="<f8").reshape(2, -1, 3)
    started = time.perf_counter()
    processor_started = time.process_time()
    # ifppreg=1 asks for the velocities at the sources, and for no pressure or gradient.
    result = fmm3dpy.stfmm3d(eps=eps, sources=positions.T, stoklet=forces.T, ifppreg=1)
    report = {
        "seconds": time.perf_counter() - started,
        "processor_seconds": time.process_time() - processor_started,
        "velocities": result.pot.reshape(3, -1).T[::stride].tolist(),
    }
    if result.ier != 0:
        sys.exit(f"fmm3dpy failed with the code {result.ier}; it may lack memory")
    print(json.dumps(report))


if __name__ == "__main__":
    main(float(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
