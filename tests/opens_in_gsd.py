"""Check the trajectory of the example `boomerang` with the `gsd` package."""

import sys

import gsd.hoomd
import numpy as np

with gsd.hoomd.open(sys.argv[1]) as trajectory:
    assert len(trajectory) == 10001
    assert np.array_equal(trajectory[0].log["particles/unwrapped_position"], [[0, 0, 6]])
    for index in range(0, len(trajectory), 500):
        frame = trajectory[index]
        particles, log = frame.particles, frame.log
        assert frame.configuration.step == 3 * index
        assert np.isclose(log["time"][0], 0.3 * index)
        assert particles.types == ["boomerang"]
        assert particles.type_shapes[0]["type"] == "SphereUnion"
        assert np.allclose(particles.type_shapes[0]["centers"][7], [7, 0, 0])
        assert particles.type_shapes[0]["diameters"] == [2.0] * 15
        assert np.allclose(particles.position, log["particles/unwrapped_position"])
        assert np.allclose(particles.orientation, log["particles/quaternion"])
        assert np.all(np.abs(particles.position) < frame.configuration.box[:3] / 2)
        assert not particles.image.any()
print("the gsd package reads the trajectory")
