"""Which misses are recorded, when the user has not asked for all of them to be.

A recording is a bet. The process has a small budget for bets made blind; a function whose inputs are seen to repeat,
or whose calls dwarf the cost, needs none of it.
"""

from __future__ import annotations

from time import perf_counter_ns

NS_PER_OBJECT = 150  # to survey one
FIRST_CALLS = 3  # all that a script's steps ever get
SLOW_NS = 200_000  # for a call this long, a prologue costs nothing
_START_NS = 3 * 10**6
_SHARE = 0.01  # of the time the program has run
_OVERDRAFT_NS = 25 * 10**6  # for first calls
_FIRST_CALL_SHARE = 0.1
_SURE_BET_NS = 10**7
_NEGLIGIBLE = 0.03
# A shorter call cannot gain from a hit: in the microcache if its arguments are scalars, or else in the table.
_CHEAP_SCALAR_NS, _CHEAP_NS = 4_000, 40_000
_MAX_GHOSTS = 4096


def is_cheap(took_ns: int, scalar: bool) -> bool:
    return took_ns < (_CHEAP_SCALAR_NS if scalar else _CHEAP_NS)


class Budget:
    def __init__(self) -> None:
        self._started_ns = perf_counter_ns()
        self.earned_ns = 0
        self.staked_ns = 0  # the time of the steps that are stored, whose results the next steps will take
        self.rewriting_ns = 0

    def balance(self, spent_ns: int) -> float:
        return _START_NS + _SHARE * (perf_counter_ns() - self._started_ns) + self.earned_ns - spent_ns

    def for_first_call(self, spent_ns: int) -> float:
        """Zero once the overdraft is used up."""
        room = self.balance(spent_ns) + _OVERDRAFT_NS
        elapsed_ns = perf_counter_ns() - self._started_ns
        return max(room, _FIRST_CALL_SHARE * elapsed_ns, self.staked_ns) if room > 0 else 0

    def may_rewrite(self) -> bool:
        return self.balance(self.rewriting_ns) + _OVERDRAFT_NS > 0


class Prospects:
    """What is known of one function's calls."""

    def __init__(self) -> None:
        self.last_ns: int | None = None  # how long the last real call took
        self.cost_ns = 0  # of the last recording
        self.promised = 0  # calls to record on the word of an earlier run
        self.has_paid = False
        self._ghosts: set[int] = set()  # hashes of the arguments that have missed

    def promise(self, took_ns: int) -> None:
        self.promised, self.last_ns = FIRST_CALLS, max(self.last_ns or 0, took_ns)

    def forget_arguments(self) -> None:
        self._ghosts.clear()
        self.has_paid = False

    def is_negligible(self, spent_ns: int) -> bool:
        return spent_ns < _NEGLIGIBLE * (self.last_ns or 0)

    def allowance(self, ghost: int, scalar: bool, nested: bool, budget: Budget, spent_ns: int) -> float:
        """The time that recording this miss may take. With none, the call is only timed."""
        repeats = ghost in self._ghosts or self.promised > 0
        self.promised -= 1
        if len(self._ghosts) < _MAX_GHOSTS:
            self._ghosts.add(ghost)
        if repeats and scalar and nested:
            return _SURE_BET_NS  # a recursion that meets its own calls again may be exponential
        if self.last_ns is None:
            return budget.for_first_call(spent_ns)
        if is_cheap(self.last_ns, scalar):
            return 0
        balance = budget.balance(spent_ns)
        if repeats or self.has_paid:
            return max(balance, self.last_ns, _SURE_BET_NS)
        if self.last_ns > SLOW_NS and self.is_negligible(self.cost_ns):
            return max(balance, self.last_ns / 8)
        return balance if balance > self.cost_ns else 0
