"""Holds the share of calls that agree with the function at or above a target.

A `RiskCurve` predicts how likely a reuse is to be wrong. The `Guard` charges each reuse its risk, and runs
the function on a random few of them. Those audits correct the charge, so that the account tracks the
real errors however wrong the prediction is, and the risk allowed falls while it is overdrawn.
"""

import math
import random
from collections import deque
from collections.abc import Sequence

import numpy as np

AIM = 0.8  # of the errors that the target allows; the rest is a margin for the estimate's noise
IMAGINED_ERRORS = 0.25
SAVINGS_CAP = 3.0  # errors; an easy stretch must not pay for a later hard one
BOLDEST = 3.0  # the highest risk taken, as a multiple of the allowance per call
DEBT_SCALE = 12.0  # errors overdrawn that divide the risk allowed by e
PAPER_DROPOUT = 0.1
LOWEST_DROPOUT = 0.04
DROPOUT_PER_DEVIATION = 0.3
SHORT_MEMORY, LONGEST_MEMORY = 12, 1000
SHORT_REACH = 8  # times the doubt in question


class RiskCurve:
    """How often computed calls would have been answered wrongly, by the doubt of the answer."""

    def __init__(self, memory: int) -> None:
        self._memory = memory
        self._samples: deque[tuple[float, bool]] = deque(maxlen=2 * memory)
        self._table: _Table | None = None

    def add(self, doubt: float, wrong: bool) -> None:
        self._samples.append((doubt, wrong))
        self._table = None

    def risk(self, doubt: float) -> float:
        if doubt == math.inf:
            return 1.0
        table = self._table = self._table or _Table(self._samples, self._memory)
        return max(table.isotonic(doubt), table.lately(doubt)) if doubt else table.at_zero()


class _Table:
    """The samples in order of doubt, with running totals of weights that fade with age."""

    def __init__(self, samples: Sequence[tuple[float, bool]], memory: int) -> None:
        doubts, wrong = np.array(samples, np.float64).reshape(-1, 2).T
        order = np.argsort(doubts)
        ages = len(order) - 1 - order
        self._doubts, self._wrong_at = doubts[order], np.flatnonzero(wrong[order])
        weights = np.exp(-ages / memory)
        self._totals, self._errors = (
            np.append(0, part.cumsum()) for part in (weights, weights * wrong[order])
        )
        self._recency = np.exp(-ages / SHORT_MEMORY)

    def at_zero(self) -> float:
        """An equal key is trusted until equal keys have given different results."""
        equal = np.searchsorted(self._doubts, 0, side="right")
        return float(self._errors[equal] / (self._totals[equal] + 1))

    def isotonic(self, doubt: float) -> float:
        """Isotonic regression with an error imagined at `doubt`, as in a Venn-Abers predictor.

        So the risk is high where there is little evidence, and 1 beyond all of it. The fit is the max over
        starts of the min over ends of a run's mean, and both lie next to an error.
        """
        here, wrong = int(np.searchsorted(self._doubts, doubt)), self._wrong_at
        starts = np.append(wrong[wrong < here], here)[:, None]
        ends = np.append(wrong[wrong >= here], len(self._doubts))
        errors = self._errors[ends] - self._errors[starts] + IMAGINED_ERRORS
        totals = self._totals[ends] - self._totals[starts] + IMAGINED_ERRORS
        return float((errors / totals).min(axis=1).max())

    def lately(self, doubt: float) -> float:
        """The last few errors at not much greater doubt, scaled in proportion: the first sign of drift."""
        reach = int(np.searchsorted(self._doubts, SHORT_REACH * doubt))
        wrong = self._wrong_at[self._wrong_at < reach]
        errors = self._recency[wrong] @ (doubt / np.maximum(self._doubts[wrong], doubt))
        return float(errors / (self._recency[:reach].sum() + 1))


class Guard:
    """With no target it only runs Potluck's random dropout."""

    def __init__(self, target: float | None, dropout: float | None, seed: int | None) -> None:
        self._target, self._dropout = target, dropout
        self._allowance = 0.0 if target is None else 1 - target
        self._random = random.Random(seed)
        self._until_audit = self._random.random()
        self._affordable_errors = 0.0
        self.audits = self.failed_audits = 0
        self.estimated_errors = 0.0

    def new_curve(self) -> RiskCurve:
        return RiskCurve(round(5 / max(self._allowance, 5 / LONGEST_MEMORY)))

    def count_call(self) -> None:
        self._affordable_errors = min(SAVINGS_CAP, self._affordable_errors + AIM * self._allowance)

    def allows(self, risk: float) -> bool:
        if self._target is None:
            return True
        boldness = BOLDEST * math.exp((self._affordable_errors - SAVINGS_CAP) / DEBT_SCALE)
        return risk <= AIM * self._allowance * boldness

    def drops_out(self, risk: float) -> bool:
        """Whether to audit this reuse instead of serving it. A reuse that is served is charged here."""
        self._until_audit -= self._dropout_for(risk)
        if self._until_audit < 0:
            # Random gaps of bounded length: a run of wrong results cannot go unseen for long.
            self._until_audit += self._random.uniform(0.5, 1.5)
            return True
        self._charge(risk)
        return False

    def audited(self, risk: float, wrong: bool) -> None:
        self.audits += 1
        self.failed_audits += wrong
        dropout = self._dropout_for(risk)
        self._charge((wrong - risk) * (1 - dropout) / dropout)

    def _charge(self, errors: float) -> None:
        self._affordable_errors -= errors
        self.estimated_errors += errors

    def _dropout_for(self, risk: float) -> float:
        if self._target is None:
            return PAPER_DROPOUT if self._dropout is None else self._dropout
        usual = self._dropout or max(LOWEST_DROPOUT, DROPOUT_PER_DEVIATION * math.sqrt(risk))
        # A reuse that is riskier than the allowance is served only so often that it averages out to it.
        return max(usual, 1 - AIM * self._allowance / risk) if risk else usual
