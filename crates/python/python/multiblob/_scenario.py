"""Scenarios, from files, dicts and the built-in examples."""

import json
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from . import _core

Path = str | os.PathLike[str]
# A scenario as users give it: the path of a TOML file, or a dict of the same form.
Source = Path | Mapping[str, Any]
# New values for dotted keys of a scenario, such as {"run.dt": 0.2}.
Overrides = Mapping[str, object] | None


class ResultWarning(UserWarning):
    """A warning that a result may be wrong, or that a setting makes a run needlessly slow."""


def warn(messages: Iterable[str], stacklevel: int = 3) -> None:
    """Issue each message. By default it points at the user's call of the function that warns."""
    for message in messages:
        warnings.warn(message, ResultWarning, stacklevel=stacklevel)


def load(source: Source, overrides: Overrides) -> _core.Scenario:
    """Read and validate a scenario, with its overrides applied."""
    changes = list((overrides or {}).items())
    if isinstance(source, Mapping):
        return _core.Scenario.from_dict(dict(source), changes)
    if isinstance(source, str | os.PathLike):
        return _core.Scenario.load(source, changes)
    raise TypeError(f"a scenario must be a path or a dict, not a {type(source).__name__}")


def examples() -> list[str]:
    """The names of the built-in scenarios."""
    return _core.example_names()


def example(name: str) -> dict[str, Any]:
    """A built-in scenario, as a new dict that the caller may change.

    Raises:
        ValueError: No example has this name.
    """
    tables: dict[str, Any] = json.loads(_core.example(name))
    return tables


def check(scenario: Source, *, overrides: Overrides = None) -> dict[str, Any]:
    """Validate a scenario, and return its size as `multiblob check --json` gives it.

    Raises:
        TypeError: The scenario is neither a path nor a dict, or holds a value that TOML cannot.
        ValueError: The scenario cannot be read, or is invalid.
    """
    overview: dict[str, Any] = json.loads(load(scenario, overrides).check())
    return overview
