"""The rule that turns a paper's claim and our measurements into a verdict."""

import math
from dataclasses import dataclass

from sgroute.comparison import estimate
from sgroute.papers.samples import Series, excess, ratio

REPRODUCED = "reproduced"
SAME_DIRECTION = "same direction"
NOT_REPRODUCED = "not reproduced"
NOT_RUN = "not run"

RULE = (
    "A claim is reproduced if our mean is in the accepted range and, where the paper claims a "
    "direction, the seeds show that direction with 95% confidence. With the direction alone it is "
    "same direction, and otherwise not reproduced. A number is accepted within 25%, and a share "
    "of deliveries, choices or runs within 5 points."
)

TIMES = "\u00d7"
POINTS = "points"  # the one unit that may be negative

_TOLERANCE = 0.25
_TOLERANCE_POINTS = 5


@dataclass(frozen=True)
class Target:
    """What a paper says, and the range of values that is taken to agree with it."""

    text: str
    low: float
    high: float


NEAR_ALL = Target("near 100%", 98, 100)
FAR_LOWER = Target("far lower", 0, 0.5)
LOWER = Target("lower", 0, 1)
ALIKE = Target("alike", 0.8, 1.25)
HIGHER = Target("higher", 1, math.inf)
FAR_HIGHER = Target("far higher", 2, math.inf)
GAIN = Target("a gain", 0, math.inf)


def with_unit(number: str, unit: str) -> str:
    return f"{number}{unit}" if unit in ("", "%", TIMES) else f"{number} {unit}"


def about(value: float, unit: str = "") -> Target:
    text = with_unit(f"{value:,g}", unit)
    return Target(text, value * (1 - _TOLERANCE), value * (1 + _TOLERANCE))


def share(value: float, unit: str = "%") -> Target:
    high = min(value + _TOLERANCE_POINTS, 100)
    return Target(with_unit(f"{value:g}", unit), value - _TOLERANCE_POINTS, high)


def exactly(value: float) -> Target:
    return Target(f"{value:,g}", value, value)


@dataclass(frozen=True)
class Claim:
    """One statement of a paper, beside what sgroute measured."""

    claim: str
    paper_value: str
    accepted: tuple[float, float | None]  # None for no upper end
    measured: float | None  # the mean over `seeds` seeds
    interval: tuple[float, float] | None  # 95%, by Student's t
    unit: str
    seeds: int
    verdict: str
    paper: str = ""


HEADERS = ("claim", "paper", "sgroute", "95% interval", "verdict")


def _number(value: float) -> str:
    if value >= 1000:
        return f"{value:,.0f}"
    return f"{value:.4g}" if abs(value) >= 10 else f"{value:.3g}"


def table_row(claim: Claim) -> list[str]:
    ours = "-" if claim.measured is None else with_unit(_number(claim.measured), claim.unit)
    interval = " to ".join(map(_number, claim.interval)) if claim.interval else "-"
    return [claim.claim, claim.paper_value, ours, interval, claim.verdict]


def _verdict(target: Target, mean: float | None, lead: Series | None) -> str:
    in_range = mean is not None and target.low <= mean <= target.high
    if lead is None:
        return REPRODUCED if in_range else NOT_REPRODUCED
    if (estimate(lead).low or 0) <= 0:
        return NOT_REPRODUCED
    return REPRODUCED if in_range else SAME_DIRECTION


def judge(
    claim: str, target: Target, values: Series, unit: str = "", lead: Series | None = None
) -> Claim:
    """`lead` is above zero in each seed where things went in the paper's direction."""
    found = estimate(values)
    interval = None
    if found.low is not None and found.high is not None:
        interval = (
            found.low if unit == POINTS else max(found.low, 0),
            min(found.high, 100) if unit in ("%", POINTS) else found.high,
        )
    return Claim(
        claim=claim,
        paper_value=target.text,
        accepted=(target.low, None if math.isinf(target.high) else target.high),
        measured=found.mean,
        interval=interval,
        unit=unit,
        seeds=found.count,
        verdict=_verdict(target, found.mean, lead) if values else NOT_RUN,
    )


def compare(claim: str, target: Target, ones: Series, others: Series) -> Claim:
    """A claim about `ones` / `others`. Its direction is the target's side of 1."""
    larger, smaller = (ones, others) if target.low + target.high > 2 else (others, ones)
    lead = None if target == ALIKE else excess(larger, smaller)
    return judge(claim, target, ratio(ones, others), TIMES, lead)
