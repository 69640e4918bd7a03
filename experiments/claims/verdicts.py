"""What a claim is, and how the outcomes of its parts become a verdict."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ..study import Study

USUALLY = 0.75  # the share of trials in which something must happen, for a claim that it does
HOLDS, IN_PART, FAILS = "holds", "**holds in part**", "**does not hold**"

Parts = dict[str, bool]  # whether the claim holds in each case; a case is words that can follow "It fails"
Judge = Callable[[Study], tuple[str, Parts]]


@dataclass(frozen=True)
class Claim:
    name: str
    wording: str
    where: str
    judge: Judge

    def row(self, study: Study) -> str:
        evidence, parts = self.judge(study)
        if (outcome := verdict(parts)) == IN_PART:
            evidence += f" It fails {'; and '.join(case for case, holds in parts.items() if not holds)}."
        return f"| {self.wording} | {self.where} | {evidence} | {outcome} |"


def claim(where: str) -> Callable[[Judge], Claim]:
    """The function's docstring is the claim. It returns its evidence in whole sentences, and the claim's `Parts`."""
    return lambda judge: Claim(judge.__name__, " ".join(judge.__doc__.split()), where, judge)


def verdict(parts: Parts) -> str:
    if not parts:
        raise ValueError("A claim with nothing to test has no verdict.")
    if all(parts.values()):
        return HOLDS
    return IN_PART if any(parts.values()) else FAILS


def across(case: str, values: Iterable[Any], holds: Iterable[bool], form: str = "g") -> Parts:
    """The parts for a range of `values`. Those that fail are named together, in place of the {} in `case`."""
    outcomes = list(zip(values, holds, strict=True))
    groups = {outcome: [value for value, own in outcomes if bool(own) == outcome] for outcome in (True, False)}
    return {case.format(listed(group, form)): outcome for outcome, group in groups.items() if group}


def at_least(shares: Iterable[float]) -> str:
    """The smallest share, in words that a plural can follow."""
    return "all" if (least := min(shares)) == 1 else f"at least {least:.0%} of"


def listed(values: Iterable[Any], form: str = ".2f") -> str:
    *others, last = (format(value, form) for value in values)
    return f"{', '.join(others)} and {last}" if others else last
