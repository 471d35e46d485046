"""Whether a function is worth its lookups.

Lookups are judged a window at a time. A function that fails a window is switched off, its owner drops its
entries, and it is tried again after a wait that doubles with each failure in a row. The caller passes the
clock in. `tests/vectors/admission.json` holds both runtimes to the same answers.
"""

WINDOW = 64
MIN_HIT_PERCENT = 5
FIRST_WAIT_NS = 10**9
MAX_DOUBLINGS = 10


class Admission:
    __slots__ = ("failures", "gain_ns", "hits", "lookups", "on", "retry_at_ns")

    def __init__(self) -> None:
        self.on = True
        self.failures = 0
        self.retry_at_ns = 0
        self.lookups = self.hits = self.gain_ns = 0

    def observe(self, lookups: int, hits: int, gain_ns: int, now_ns: int) -> bool:
        """Counts lookups and their gain (time saved less time spent). True if that switched it off."""
        if not self.on:
            return False
        self.lookups += lookups
        self.hits += hits
        self.gain_ns += gain_ns
        if self.lookups < WINDOW:
            return False
        if self.hits * 100 < self.lookups * MIN_HIT_PERCENT or self.gain_ns < 0:
            self.switch_off(now_ns)
            return True
        self.failures = self.lookups = self.hits = self.gain_ns = 0
        return False

    def switch_off(self, now_ns: int) -> None:
        self.on = False
        self.retry_at_ns = now_ns + (FIRST_WAIT_NS << min(self.failures, MAX_DOUBLINGS))
        self.failures += 1
        self.lookups = self.hits = self.gain_ns = 0

    def retry(self, now_ns: int) -> bool:
        """Switches the function on again if its wait is over. True if it did."""
        if self.on or now_ns < self.retry_at_ns:
            return False
        self.on = True
        return True
