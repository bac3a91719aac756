"""Checks of users' arguments, and their conversion to the forms that the compiled module takes."""

import operator
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Array = NDArray[np.float64]
# A user's force or slip, as a function of the poses and the time.
Law = Callable[[Array, float], ArrayLike]


def rows(value: ArrayLike, name: str, columns: int, count: int | None = None) -> Array:
    """Copy `value` into a contiguous array of floats with this many columns.

    `value` holds either the rows, or all their entries in one dimension. If `count` is given, it
    is the required number of rows. `name` is what error messages call the value.
    """
    wanted = f"({'n' if count is None else count}, {columns})"
    try:
        given = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name}: the rows differ in length; give the shape {wanted}") from error
    if given.dtype.kind not in "biuf":
        kind = "None" if value is None else f"the type {given.dtype}"
        raise TypeError(f"{name}: found {kind}; give real numbers in the shape {wanted}")
    if np.ma.is_masked(value):
        raise ValueError(f"{name}: some entries are masked; fill them in")
    is_flat = given.ndim == 1 and given.size % columns == 0
    shaped = given.reshape(-1, columns) if is_flat else given
    if shaped.shape[1:] != (columns,) or count not in (None, len(shaped)):
        raise ValueError(f"{name}: found the shape {given.shape}; give the shape {wanted}")
    return np.array(shaped, dtype=np.float64, order="C")


def whole_number(value: float, name: str, least: int = 0, most: int = 2**63 - 1) -> int:
    """Convert a count or a seed to an int. As in a scenario, a whole float such as 1e6 will do."""
    is_whole_float = isinstance(value, float) and value % 1 == 0
    try:
        number = operator.index(int(value) if is_whole_float else value)  # type: ignore[arg-type]
    except TypeError:
        raise TypeError(f"{name}: found {value!r}; give a whole number") from None
    if not least <= number <= most:
        raise ValueError(f"{name}: found {number}; give a number from {least} to {most}")
    return number


def force_callback(law: Law) -> _core.Callback:
    """Wrap a user's function that returns a force and a torque for each body."""
    return _core.Callback.force(_checked(law, kind="force", columns=6))


def slip_callback(law: Law) -> _core.Callback:
    """Wrap a user's function that returns a slip velocity for each blob."""
    return _core.Callback.slip(_checked(law, kind="slip", columns=3))


def _checked(law: Law, *, kind: str, columns: int) -> Callable[[Array, float, int], Array]:
    """A function that calls `law`, and checks that its result has the required rows and columns."""
    if not callable(law):
        raise TypeError(f"a {kind} must be a function of (poses, time), not a {type(law).__name__}")
    name = f"the result of the {kind} {getattr(law, '__name__', 'function')}"

    def evaluate(poses: Array, time: float, count: int) -> Array:
        return rows(law(poses, time), name, columns, count)

    return evaluate
