"""Warnings of assignments that look as if they changed a computation, and do not."""

import difflib
from typing import TYPE_CHECKING, ClassVar

from ._scenario import warn

# The least likeness, from 0 to 1, at which a name counts as a misspelling of another.
_MIN_LIKENESS = 0.8
# The names of settings, which are fixed once an object is made.
_SETTINGS = frozenset(
    "blob_radius domain dt flow kT kt max_move scheme size temperature tolerance viscosity".split()
)
# The names by which other programs know the poses, or a part of them.
_POSES = frozenset("orientation orientations pos position positions quaternions".split())


class Guarded:
    """An object that warns when a new attribute seems meant to change its state or its settings.

    Any attribute can still be set, since scripts and subclasses keep their own data that way.
    """

    # How to move the bodies or blobs of an object of this class.
    _how_to_move: ClassVar[str]

    # Type checkers would allow every attribute if they saw this method.
    if not TYPE_CHECKING:

        def __setattr__(self, name: str, value: object) -> None:
            advice = _advice(self, name, value)
            if advice is not None:
                warn([f"setting `{name}` has no effect on a {type(self).__name__}; {advice}"])
            super().__setattr__(name, value)


def _advice(target: Guarded, name: str, value: object) -> str | None:
    """What to do in place of setting the attribute `name`, or None if that is no likely mistake."""
    kind = type(target)
    is_subclass = Guarded not in kind.__bases__
    if is_subclass or name.startswith("_") or name in vars(target):
        return None
    if hasattr(kind, name):
        hides_method = callable(getattr(kind, name)) and not callable(value)
        return f"it only hides the method `{name}()`" if hides_method else None
    if name in _SETTINGS:
        return "its settings are fixed when it is made, so make a new one"
    if name in _POSES:
        return kind._how_to_move
    known = [known for known in dir(kind) if not known.startswith("_")]
    alike = difflib.get_close_matches(name.lower(), known, 1, _MIN_LIKENESS)
    return f"did you mean `{alike[0]}`?" if alike else None
