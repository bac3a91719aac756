"""Time the six real transforms of a Stokes solve with FFTW, in f64, for `cargo xtask bench`.

Usage: fftw_transforms.py NODES THREADS. It plans once, and then prints the best time of a few
solves for each line that it reads, so that the caller can take turns with it.
"""

import sys
import time

import pyfftw


def main(nodes: int, threads: int) -> None:
    field = pyfftw.empty_aligned((nodes, nodes, nodes), "float64")
    modes = pyfftw.empty_aligned((nodes, nodes, nodes // 2 + 1), "complex128")
    options = {"axes": (0, 1, 2), "threads": threads, "flags": ("FFTW_MEASURE",)}
    forward = pyfftw.FFTW(field, modes, **options)
    inverse = pyfftw.FFTW(modes, field, direction="FFTW_BACKWARD", **options)
    # The transforms are not normalised, so any values but zeros would overflow.
    field[:] = 0.0

    def solve() -> float:
        started = time.perf_counter()
        for _ in range(3):
            forward.execute()
            inverse.execute()
        return time.perf_counter() - started

    for _ in sys.stdin:
        print(min(solve() for _ in range(3)), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
