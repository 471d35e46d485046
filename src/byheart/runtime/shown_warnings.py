"""Python shows a warning once for each place, until the filters are touched, as libraries do all the time."""

import sys
import warnings

from byheart.runtime.hints import Any


class _Probe(Warning):
    pass


_SILENCE = ("ignore", None, _Probe, None, 0)


def _version() -> object:
    """Of the filters. Only a warning's registry is ever told it."""
    filters: Any = warnings.filters
    registry: dict[Any, Any] = {}
    filters.insert(0, _SILENCE)
    try:
        warnings.warn_explicit("", _Probe, "", 0, registry=registry)
    finally:
        filters.remove(_SILENCE)
    return registry.get("version")


class Shown:
    def __init__(self) -> None:
        self._version, self._modules = _version(), len(sys.modules)

    def were_forgotten(self) -> bool:
        """An import may have been the cause, and that happens only once."""
        return _version() != self._version and len(sys.modules) == self._modules


def forget() -> None:
    vars(warnings)["_filters_mutated"]()
