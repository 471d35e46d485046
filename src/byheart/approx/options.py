"""The options of `approximate`, and their checks. docs/approximate.md describes each."""

import math
import os
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from byheart.approx import wire
from byheart.approx.decision import DECISIONS
from byheart.approx.eviction import POLICIES
from byheart.approx.index import INDEXES
from byheart.approx.keys import KeyChoice
from byheart.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Options:
    key: KeyChoice = "thumbnail"
    argument: str | None = None
    accuracy: float | None = 0.95
    tolerance: float | None = None
    agree: Callable[[Any, Any], object] | None = None
    decision: str = "nearest"
    threshold: float | None = None
    homogeneity: float = 0.9
    dropout: float | None = None
    seed: int | None = None
    index: str = "auto"
    max_bytes: int = 64 * 2**20
    eviction: str | None = None
    expiry: float | None = 3600.0
    summarize: Callable[[Any], Any] | None = None
    name: str | None = None
    service: bool | str | os.PathLike[str] | None = None
    token: str | None = None
    client: str | None = None
    timeout: float = 0.25
    warm_up: int = 256
    speculate: bool = False

    def __post_init__(self) -> None:
        self._check_choice("decision", DECISIONS)
        self._check_choice("index", INDEXES)
        self._check_choice("eviction", POLICIES)
        self._check_range("accuracy", 0.01, 1)
        self._check_range("homogeneity", 0, 1)
        self._check_range("dropout", 0 if self.accuracy is None else 0.001, 1)
        self._check_range("tolerance", 0, math.inf)
        self._check_range("threshold", 0, math.inf)
        self._check_range("max_bytes", 1024, math.inf)
        self._check_range("expiry", 0.001, 10**9)
        self._check_range("timeout", 0.001, 600)
        self._check_range("warm_up", 0, wire.MAX_RECORDS)
        for option in ("name", "client"):
            text = getattr(self, option)
            if text is not None and not (isinstance(text, str) and 0 < len(text) <= wire.MAX_NAME_LENGTH):
                raise InputError(f"{option} must be text of 1 to {wire.MAX_NAME_LENGTH} characters")
        for option in ("agree", "summarize"):
            if getattr(self, option) is not None and not callable(getattr(self, option)):
                raise InputError(f"{option} must be a function")
        if self.accuracy is None and self.decision == "nearest" and self.threshold is None:
            raise InputError(
                "accuracy=None would reuse at any distance: give a threshold or another decision"
            )

    def _is_default(self, option: str) -> bool:
        return getattr(self, option) is getattr(Options, option)

    def _check_choice(self, option: str, choices: Collection[str]) -> None:
        choice = getattr(self, option)
        if not self._is_default(option) and not (isinstance(choice, str) and choice in choices):
            raise InputError(f"unknown {option} {choice!r}: use one of {', '.join(choices)}")

    def _check_range(self, option: str, low: float, high: float) -> None:
        number = getattr(self, option)
        if self._is_default(option) or (number is None and option in ("accuracy", "expiry")):
            return
        if not (isinstance(number, int | float) and low <= number <= high):
            raise InputError(f"{option} must be a number from {low:g} to {high:g}, not {number!r}")
