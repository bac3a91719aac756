"""The mobility of loose blobs against closed forms and PyGRPY, and its handling of arguments."""

import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import multiblob
import numpy as np
import pygrpy
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.linalg import cg

A = 0.37  # The blob radius.
ETA = 2.3  # The viscosity.
# Each domain, with its `size`.
DOMAINS = {
    "unbounded": None,
    "wall": None,
    "periodic-wall": [4, 5],
    "periodic": [4, 5, 4.5],
    "slip-channel": [4, 5, 4.5],
}
# The first two blobs overlap.
POSITIONS = np.array([[1, 1, 1], [1.4, 1.2, 1.1], [3, 4, 0.5], [-2, 2, 3]])
FORCES = np.arange(12).reshape(4, 3) - 4


def bound(domain, positions=POSITIONS, **options):
    return multiblob.Mobility(domain, ETA, A, size=DOMAINS[domain], **options).at(positions)


def matrix(at):
    """The dense matrix of a bound mobility."""
    operator = at.linear_operator()
    return operator @ np.eye(operator.shape[0])


def test_free_space_agrees_with_pygrpy():
    theirs = pygrpy.grpy_tensors.muTT(POSITIONS, np.full(4, A)) / ETA
    assert_allclose(
        matrix(bound("unbounded")), theirs.transpose(0, 2, 1, 3).reshape(12, 12), atol=1e-14
    )


def test_a_wall_and_a_box_slow_a_blob_as_the_closed_forms_say():
    free = 1 / (6 * np.pi * ETA * A)
    t = A / 1.1  # The radius over the height.
    along = 1 - 9 / 16 * t + t**3 / 8 - t**5 / 16
    across = 1 - 9 / 8 * t + t**3 / 2 - t**5 / 8
    assert_allclose(
        matrix(bound("wall", [[0, 0, 1.1]])), free * np.diag([along, along, across]), atol=1e-14
    )
    box = multiblob.Mobility("periodic", ETA, A, size=[20 * A] * 3, tolerance=1e-6)
    hasimoto = 1 - 2.837297 / 20 + 4 / 20**3
    assert_allclose(box.at([[1, 2, 3]]).apply([[1, 0, 0]])[0, 0], free * hasimoto, rtol=1e-5)


def test_a_wall_with_one_period_is_a_long_row_of_copies():
    copies = np.arange(-300, 301)
    row = (POSITIONS + copies[:, None, None] * [7, 0, 0]).reshape(-1, 3)
    expected = bound("wall", row).apply(np.tile(FORCES, (len(copies), 1)))[1200:1204]

    def velocities(size):
        return multiblob.Mobility("periodic-wall", ETA, A, size=size).at(POSITIONS).apply(FORCES)

    assert_allclose(velocities([7, np.inf]), expected, atol=1e-6)
    assert not np.allclose(velocities(np.array([np.inf, 7])), expected, atol=1e-3)


@pytest.mark.parametrize("domain", ["unbounded", "wall", "periodic-wall"])
def test_the_split_meets_its_tolerance_and_is_the_default_only_at_a_periodic_wall(domain):
    is_periodic = domain == "periodic-wall"
    random = np.random.default_rng(1)
    positions = random.uniform([0, 0, A], [40, 50, 3], (600 if is_periodic else 6000, 3))
    forces = random.normal(size=positions.shape)

    def mobility(**options):
        size = [40, 50] if is_periodic else None
        return multiblob.Mobility(domain, ETA, A, size=size, **options)

    direct = mobility(summation="direct").at(positions).apply(forces)
    for tolerance in [1e-6, 1e-4]:
        split = mobility(summation="split", tolerance=tolerance).at(positions).apply(forces)
        assert 0 < abs(split - direct).max() < tolerance * abs(direct).max()

    default = mobility()
    many, few = default.at(positions), default.at(positions[:2])
    exact = mobility(summation="direct").at(positions[:2]).apply(forces[:2])
    assert_array_equal(few.apply(forces[:2]), exact)
    assert_array_equal(many.apply(forces), split if is_periodic else direct)


@pytest.mark.parametrize("domain", DOMAINS)
def test_the_operator_is_the_mobility_of_loose_bodies_and_can_be_inverted(domain, scenario):
    scenario["domain"] = {"kind": domain, "size": DOMAINS[domain]}
    scenario["bodies"] = [{"shape": "blob", "poses": [[*at, 1, 0, 0, 0] for at in POSITIONS]}]
    bodies = multiblob.Simulation(scenario).mobility().reshape(4, 6, 4, 6)[:, :3, :, :3]
    at = bound(domain)
    assert_allclose(matrix(at), bodies.reshape(12, 12), atol=1e-8)
    forces, failure = cg(at.linear_operator(), at.apply(FORCES).ravel(), rtol=1e-12)
    assert not failure
    assert_allclose(forces, FORCES.ravel(), atol=1e-8)


@pytest.mark.parametrize("domain", DOMAINS)
def test_noise_has_the_covariance_m(domain):
    at = bound(domain, tolerance=1e-2)
    count = 6000
    draws = np.array([at.noise(seed).ravel() for seed in range(count)])
    products = draws[:, :, None] * draws[:, None, :]

    def worst(scale):
        """The largest difference of the sample covariance from scale * M, in standard errors."""
        return np.max(abs(products.mean(0) - scale * matrix(at)) / products.std(0)) * count**0.5

    assert worst(1) < 4.5 < worst(1.15)
    assert_array_equal(at.noise(seed=7).ravel(), draws[7])
    assert not np.array_equal(at.noise(), at.noise())


def test_any_layout_and_real_type_gives_the_same_velocities():
    at = bound("wall")
    strided = np.repeat(FORCES.astype(float), 2, axis=1)[:, ::2]
    forms = [FORCES.astype(kind) for kind in ("i1", "f2", "f4", ">f8", np.longdouble)]
    for form in [*forms, np.asfortranarray(FORCES, float), strided, FORCES.tolist()]:
        assert_array_equal(at.apply(form), at.apply(FORCES))
    flat = bound("wall", np.asfortranarray(POSITIONS)).apply(FORCES.ravel())
    assert_array_equal(flat, at.apply(FORCES).ravel())


@pytest.mark.parametrize("domain", DOMAINS)
def test_bindings_are_independent_even_across_threads(domain):
    mobility = multiblob.Mobility(domain, ETA, A, size=DOMAINS[domain])
    positions = POSITIONS.copy()
    first = mobility.at(positions)
    positions *= 0.9
    second = mobility.at(positions[:3])
    with ThreadPoolExecutor(4) as threads:
        jobs = [(first, FORCES), (second, FORCES[:3])] * 20
        results = list(threads.map(lambda job: job[0].apply(job[1]), jobs))
    for found in results[::2]:
        assert_array_equal(found, bound(domain).apply(FORCES))


def product(_):
    return bound("wall").apply(FORCES)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_has_threads_of_its_own():
    expected = product(0)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.map_async(product, [0]).get(timeout=60)[0], expected)


@pytest.mark.parametrize(
    "action, kind, message",
    [
        (lambda: bound("wall", POSITIONS.T), ValueError, r"positions: found the shape \(3, 4\)"),
        (lambda: bound("wall", [[0, 0, 1], [0, 0]]), ValueError, "differ in length"),
        (lambda: bound("wall", []), ValueError, "no blob"),
        (lambda: bound("wall", [[0, 0, 1], [0, 0, -1]]), ValueError, r"positions\[1\].*wall"),
        (lambda: bound("slip-channel", [[0, 6, 1]]), ValueError, "0 < y < Ly"),
        (lambda: bound("periodic", [[0, np.nan, 1]]), ValueError, "NaN"),
        (lambda: bound("unbounded", [[0, 1e200, 1]]), ValueError, "from the origin"),
        (lambda: bound("wall").apply(FORCES[:3]), ValueError, r"give the shape \(4, 3\)"),
        (lambda: bound("wall").apply(np.full((4, 3), np.inf)), ValueError, "infinite"),
        (lambda: bound("wall").apply(FORCES * 1j), TypeError, "complex"),
        (lambda: bound("wall").noise(-1), ValueError, "seed"),
        (lambda: multiblob.Mobility("wal", ETA, A), ValueError, "did you mean `wall`"),
        (lambda: multiblob.Mobility("periodic", ETA, A), ValueError, "size"),
        (lambda: multiblob.Mobility("wall", ETA, A, size=[9, 9, 9]), ValueError, "size"),
        (lambda: multiblob.Mobility("periodic-wall", ETA, A, size=[9, 9, 9]), ValueError, "two"),
        (lambda: multiblob.Mobility("periodic-wall", ETA, A, size=[9, 1]), ValueError, "4 blob"),
        (lambda: bound("wall", summation="splt"), ValueError, "did you mean `split`"),
        (lambda: bound("periodic", summation="split"), ValueError, "no sum over pairs"),
        (lambda: multiblob.Mobility("wall", -ETA, A), ValueError, "viscosity"),
    ],
)
def test_bad_input(action, kind, message):
    with pytest.raises(kind, match=message):
        action()
