"""Claims, the checks that they consist of, and the rule that turns checks into verdicts."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from .estimates import Estimate
from .evidence import Evidence, MissingResultError, OutOfReachError

HOLDS, IN_PART, DOES_NOT_HOLD, MISSING = "holds", "holds in part", "does not hold", "missing"
OUT_OF_REACH = "out of reach"
VERDICTS = (HOLDS, IN_PART, DOES_NOT_HOLD, OUT_OF_REACH, MISSING)

# Scores are stored to ten decimals; a smaller difference is rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Check:
    """An estimate, and the range in which it has to lie."""

    label: str
    estimate: Estimate
    wanted: str
    low: float = -math.inf
    high: float = math.inf

    def __post_init__(self) -> None:
        if math.isnan(self.estimate.value):
            raise MissingResultError(f"{self.label} is undefined")

    @property
    def margin(self) -> float:
        """How far inside the range the value lies; negative if it is outside."""
        return min(self.estimate.value - self.low, self.high - self.estimate.value)

    @property
    def is_confirmed(self) -> bool:
        """Whether the whole interval lies in the range."""
        return self.low <= min(self._ends) and max(self._ends) <= self.high

    @property
    def is_refuted(self) -> bool:
        """Whether the whole interval lies outside the range."""
        return max(self._ends) < self.low or self.high < min(self._ends)

    @property
    def _ends(self) -> tuple[float, ...]:
        return self.estimate.value, *(self.estimate.interval or ())


def at_least(label: str, estimate: Estimate, bound: float) -> Check:
    """Ask for estimate >= bound."""
    return Check(label, estimate, f"≥ {bound:g}", low=bound - _ROUNDING)


def above(label: str, estimate: Estimate, bound: float = 0) -> Check:
    """Ask for estimate > bound."""
    return Check(label, estimate, f"> {bound:g}", low=bound + _ROUNDING)


def at_most(label: str, estimate: Estimate, bound: float) -> Check:
    """Ask for estimate <= bound."""
    return Check(label, estimate, f"≤ {bound:g}", high=bound + _ROUNDING)


def near(label: str, estimate: Estimate, value: float, tolerance: float = 0) -> Check:
    """Ask for abs(estimate - value) <= tolerance."""
    wanted = f"{value:g} ± {tolerance:g}" if tolerance else f"= {value:g}"
    reach = tolerance + _ROUNDING
    return Check(label, estimate, wanted, value - reach, value + reach)


@dataclass(frozen=True)
class Claim:
    """A statement and its checks. ``note`` explains any difference that is found."""

    where: str
    statement: str
    checks: Callable[[Evidence], Iterable[Check]]
    stated_value: str = ""
    note: str = ""


@dataclass(frozen=True)
class Judgement:
    """A claim with its verdict, and either its checks or what is missing."""

    claim: Claim
    verdict: str
    checks: list[Check]
    missing: str = ""


def by_intervals(checks: list[Check]) -> str:
    """Return the verdict that the checks' intervals allow."""
    if all(check.is_confirmed for check in checks):
        return HOLDS
    return DOES_NOT_HOLD if all(check.is_refuted for check in checks) else IN_PART


def judge(claim: Claim, evidence: Evidence) -> Judgement:
    """Give a claim its verdict, provided that every one of its checks can be made."""
    try:
        checks = list(claim.checks(evidence))
    except MissingResultError as error:
        return Judgement(claim, MISSING, [], str(error))
    except OutOfReachError as error:
        return Judgement(claim, OUT_OF_REACH, [], str(error))
    if not checks:
        return Judgement(claim, MISSING, [], "no stored result applies")
    return Judgement(claim, by_intervals(checks), checks)
