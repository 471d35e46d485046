"""How much time byheart may spend on recordings that have not yet paid."""

from __future__ import annotations

from time import perf_counter_ns

NS_PER_OBJECT = 300  # to survey one, twice
_START_NS = 3 * 10**6
_SHARE = 0.01  # of the time the program has run
_FIRST_CALLS_NS = 25 * 10**6  # an overdraft for first calls, which are all that a script's steps ever get
_FIRST_CALL_SHARE = 0.1


class Budget:
    def __init__(self) -> None:
        self._started_ns = perf_counter_ns()
        self.earned_ns = 0

    def balance(self, spent_ns: int) -> float:
        return _START_NS + _SHARE * (perf_counter_ns() - self._started_ns) + self.earned_ns - spent_ns

    def for_first_call(self, spent_ns: int) -> float:
        """Zero once the overdraft is used up."""
        room = self.balance(spent_ns) + _FIRST_CALLS_NS
        return max(room, _FIRST_CALL_SHARE * (perf_counter_ns() - self._started_ns)) if room > 0 else 0
