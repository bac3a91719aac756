"""The copy of the poses that `Simulation.poses` and `Sampler.poses` hand out.

Scripts keep such a copy as a snapshot and edit it, so an edit must not move the bodies. But in
`simulation.poses[0, 2] = 5` nothing keeps the copy, and the edit is lost. The copy tells the two
apart by counting the references to it, and warns of an edit that nobody can ever see.
"""

import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar, SupportsIndex

import numpy as np

from ._scenario import warn

# The NumPy functions that write into their first argument.
_WRITERS = (np.copyto, np.place, np.put, np.put_along_axis, np.putmask)
# The references to an array that only one view of it holds: the view's, and that of the count.
_HELD_BY_ONE_VIEW = 2
# For each way of editing an array, the references to one that nothing keeps. They depend on the
# versions of Python and NumPy, so `_calibrate` measures them.
_UNKEPT_REFERENCES: dict[str, int] = {}


class Poses(np.ndarray[Any, np.dtype[np.float64]]):
    """An array that warns if it is edited while nothing keeps it. Otherwise it is a plain one."""

    advice: ClassVar[str] = (
        "to move them, write `poses = simulation.poses`, edit that array, and then assign "
        "`simulation.poses = poses`"
    )

    def __setitem__(self, key: Any, value: Any) -> None:  # noqa: ANN401
        _warn_if_unkept(self, "index", value)
        super().__setitem__(key, value)

    def fill(self, value: Any) -> None:  # noqa: ANN401
        _warn_if_unkept(self, "fill")
        super().fill(value)

    def __array_function__(
        self,
        func: Callable[..., Any],
        types: Iterable[type],
        args: Iterable[Any],
        kwargs: Mapping[str, Any],
    ) -> object:
        if func in _WRITERS and next(iter(args), None) is self:
            _warn_if_unkept(self, "function")
        return super().__array_function__(func, types, args, kwargs)

    def __array_ufunc__(
        self,
        ufunc: np.ufunc,
        method: str,
        *inputs: object,
        **options: Any,  # noqa: ANN401
    ) -> object:
        """Compute with plain arrays, so that the results are plain arrays and plain numbers."""
        outputs = options.get("out", ())
        if outputs:
            if isinstance(outputs[0], Poses):
                _warn_if_unkept(outputs[0], "out" if outputs[0] is self else "out of another")
            options["out"] = tuple(map(_plain, outputs))
        if "where" in options:
            options["where"] = _plain(options["where"])
        result = getattr(ufunc, method)(*map(_plain, inputs), **options)
        return outputs[0] if len(outputs) == 1 else result

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __reduce_ex__(self, protocol: SupportsIndex, /) -> Any:  # noqa: ANN401
        """Pickle a plain array, which can be loaded without this package."""
        return np.asarray(self).__reduce_ex__(protocol)


class SampledPoses(Poses):
    """The poses of a `Sampler`, which cannot be assigned."""

    advice = "only sweeps move a sampler's bodies, so give the starting poses in the scenario"


def _plain(value: object) -> object:
    return np.asarray(value) if isinstance(value, Poses) else value


def _warn_if_unkept(array: Poses, way: str, value: object = None) -> None:
    """Warn if an edit of `array` will be lost. `value` is what is assigned, if anything is."""
    references = sys.getrefcount(array)
    if way not in _UNKEPT_REFERENCES:
        _UNKEPT_REFERENCES[way] = references
        return
    # In `poses[:, 2] += 1`, the value is a view of the poses, and holds one more reference to them.
    viewed = id(value.base) if isinstance(value, Poses) and value is not array else None
    if references - (id(array) == viewed) > _UNKEPT_REFERENCES[way]:
        return
    view: np.ndarray[Any, Any] = array
    while isinstance(view.base, np.ndarray):
        if sys.getrefcount(view.base) - (id(view.base) == viewed) > _HELD_BY_ONE_VIEW:
            return
        view = view.base
    # The compiled module owns the poses' memory. An array with its own is a further copy, such as
    # NumPy makes and fills in `poses.round(2)`.
    if view.base is None:
        return
    # From Python 3.14 on, the use of a local variable may add no reference to its value.
    if not any(local is array for local in sys._getframe(2).f_locals.values()):
        lost = "this edits a copy of the poses that nothing keeps, so the bodies do not move"
        warn([f"{lost}; {array.advice}"], stacklevel=4)


def _calibrate() -> None:
    """Edit an array that nothing keeps in each way. The first edit of a way records its count."""
    Poses(1)[0] = 0
    Poses(1).fill(0)
    np.copyto(Poses(1), 0)
    np.add(0, 0, out=Poses(1))
    np.add(np.zeros(1).view(Poses), 0, out=Poses(1))


_calibrate()
