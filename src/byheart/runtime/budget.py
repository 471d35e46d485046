"""Which misses are recorded, when the user has not asked for all of them to be.

A recording is a bet. The process has a small budget for bets made blind; a function whose inputs are seen to
repeat, or whose calls dwarf the cost, needs none of it.
"""

from __future__ import annotations

from time import process_time_ns

NS_PER_OBJECT = 60  # to survey a string or a number
UNTIMED_NS = 8_000  # what a lookup and a ticket cost outside the stretch that is timed
FIRST_CALLS = 3  # all that a script's steps ever get
SLOW_NS = 200_000  # for a call this long, a prologue costs nothing
BRIEF_NS = 10**6  # making an entry of a shorter call takes longer than the call
_START_NS = 3 * 10**6
_SHARE = 0.004  # of the program's CPU time
_OVERDRAFT_NS = 25 * 10**6  # for first calls
# The share of the time so far that a first call may take to survey, by the number of calls around it.
_STEP_SHARES = (0.1, 0.02, 0)
_MOST_LOST_NS, _WON_BACK = 8 * 10**6, 0.02
_STAKE = 3  # what a stored result may cost as the next step's input, against what it cost to store or to load
_FINISHING_SHARE, _FINISHING_SHARE_OF_STEP = 0.1, 0.5
_CHEAP_CALLS = 12
_SURE_BET_NS = 10**7
# What a function whose arguments repeat may lose before it must have won it back.
_CREDIT_IN_CALLS, _LEAST_CREDIT_NS, _MOST_CREDIT_NS = 40, 10**6, 3 * 10**8
_TRIAL_IN_CALLS, _MOST_TRIAL_NS = 8, 2 * 10**7  # and what any function may
_NEGLIGIBLE = 0.02
# A shorter call cannot gain from a hit: in the microcache if its arguments are scalars, or else in the table.
_CHEAP_SCALAR_NS, _CHEAP_NS = 4_000, 40_000
_MAX_GHOSTS = 4096


def is_cheap(took_ns: int, scalar: bool) -> bool:
    return took_ns < (_CHEAP_SCALAR_NS if scalar else _CHEAP_NS)


def is_futile(survey_ns: int, took_ns: int) -> bool:
    """A hit would go through the same large inputs, and then load the result."""
    return survey_ns > max(_OVERDRAFT_NS, took_ns // 3)


class Budget:
    def __init__(self) -> None:
        self._started_ns = process_time_ns()
        self.earned_ns = 0
        self._staked_ns = self._lost_ns = 0
        self.rewriting_ns = 0
        self.open_calls = 0  # of memoized functions

    def balance(self, spent_ns: int) -> float:
        return _START_NS + _SHARE * (process_time_ns() - self._started_ns) + self.earned_ns - spent_ns

    def for_first_call(self, spent_ns: int) -> float:
        """A call near the top of the program may be one of its steps, and may overdraw."""
        if self.open_calls >= len(_STEP_SHARES):
            return min(self.balance(spent_ns), _OVERDRAFT_NS)
        share_ns = _STEP_SHARES[self.open_calls] * (process_time_ns() - self._started_ns)
        if self._lost_ns > (_OVERDRAFT_NS if share_ns else _OVERDRAFT_NS / 3) + share_ns:
            return 0
        return max(_OVERDRAFT_NS, share_ns, self._staked_ns)

    def first_call_ended(self, cost_ns: int, took_ns: int, is_stored: bool) -> None:
        """Bets on calls that turn out short add up, until a long one shows that the program has steps."""
        if is_stored:
            self.earned_ns += cost_ns
            self.stake(cost_ns)
        lost_ns = 0 if is_stored else min(cost_ns, _MOST_LOST_NS)  # the rest is loading a library's summary
        self._lost_ns = max(self._lost_ns + lost_ns - int(_WON_BACK * took_ns), 0)

    def stake(self, spent_ns: int) -> None:
        """A step was stored or loaded. The next steps will take its result."""
        self._staked_ns += _STAKE * spent_ns

    def may_rewrite(self, spent_ns: int) -> bool:
        """A function that is first called deep in the program is likelier to be a helper than a step."""
        if self.open_calls >= len(_STEP_SHARES):
            return self.balance(self.rewriting_ns) > 0 or self.balance(spent_ns) + _OVERDRAFT_NS / 2 > 0
        return self.balance(self.rewriting_ns) + _OVERDRAFT_NS > 0


class Prospects:
    """What is known of one function's calls, and its own account of time won and lost."""

    def __init__(self) -> None:
        self.last_ns: int | None = None  # how long the last real call took
        self.cost_ns = 0  # of the last recording
        self.futile_ns = 0  # how long a call took that was too quick for its inputs, in this run or the last
        self.promised = 0  # calls to record on the word of an earlier run
        self.is_step = False  # its last call was stored
        self._won_ns = self._credit_ns = self._cheap_calls = self._stale_calls = 0
        self._ghosts: set[int] = set()  # hashes of the arguments that have missed

    def promise(self, took_ns: int) -> None:
        self.promised, self.last_ns = FIRST_CALLS, max(self.last_ns or 0, took_ns)

    def start_again(self) -> None:
        self._ghosts.clear()
        self._won_ns = self._credit_ns = self._cheap_calls = self._stale_calls = 0

    def count(self, gain_ns: int) -> None:
        self._won_ns += gain_ns

    def has_credit(self) -> bool:
        return self._credit_ns > 0

    def missed(self, for_its_arguments: bool, has_arguments: bool) -> None:
        """Arguments that come again are no sign if the rest of what it reads keeps changing."""
        self._stale_calls = 0 if for_its_arguments else self._stale_calls + (1 if has_arguments else 2)
        if self._is_restless():
            self._credit_ns = 0

    def _is_restless(self) -> bool:
        return self._stale_calls > FIRST_CALLS and self._won_ns < 0

    def forgive(self) -> None:
        self._won_ns = max(self._won_ns, 0)

    def is_overdrawn(self) -> bool:
        """Whether it has lost more than the signs that it repeats can excuse, or has nothing to win."""
        if self._cheap_calls > _CHEAP_CALLS:
            return self._won_ns <= 0
        trial_ns = min(_TRIAL_IN_CALLS * (self.last_ns or 0), _MOST_TRIAL_NS)
        return self._won_ns + max(self._credit_ns, _LEAST_CREDIT_NS + trial_ns) < 0

    def to_finish(self, took_ns: int) -> float:
        """The time that making an entry of a call may take."""
        share = _FINISHING_SHARE_OF_STEP if self.promised >= -FIRST_CALLS else _FINISHING_SHARE
        return _OVERDRAFT_NS + took_ns * (1 if self.promised >= 0 else share)

    def is_negligible(self, spent_ns: int) -> bool:
        return spent_ns < _NEGLIGIBLE * (self.last_ns or 0)

    def allowance(
        self, ghost: int | None, scalar: bool, nested: bool, budget: Budget, spent_ns: int
    ) -> float:
        """The time that recording this miss may take. With none, the call is only timed."""
        repeats = ghost in self._ghosts and not self._is_restless()
        self.promised -= 1
        if ghost is not None and len(self._ghosts) < _MAX_GHOSTS:
            self._ghosts.add(ghost)
        if repeats and scalar and nested:
            return _SURE_BET_NS  # a recursion that meets its own calls again may be exponential
        if self.last_ns is None and self.futile_ns:
            return 0
        if self.last_ns is None or (self.is_step and -FIRST_CALLS <= self.promised < 0):
            return budget.for_first_call(spent_ns)
        if self.promised >= 0:
            return max(self.last_ns, _SURE_BET_NS)
        self._cheap_calls = self._cheap_calls + 1 if is_cheap(self.last_ns, scalar) else 0
        if self._cheap_calls:
            return 0
        balance = budget.balance(spent_ns)
        if repeats:
            self._credit_ns = max(self._credit_ns, min(_CREDIT_IN_CALLS * self.last_ns, _MOST_CREDIT_NS))
        if repeats or self._credit_ns:
            purse = self._won_ns + max(self._credit_ns, _LEAST_CREDIT_NS)
            return max(min(purse, _CREDIT_IN_CALLS * self.last_ns + _LEAST_CREDIT_NS), self.last_ns / 2)
        if self.last_ns > SLOW_NS and self.is_negligible(self.cost_ns):
            return self.last_ns / 8
        return min(balance, max(self.last_ns, _LEAST_CREDIT_NS)) if balance > self.cost_ns else 0
