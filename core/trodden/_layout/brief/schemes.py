"""Further layouts for the same brief, each really different from those before it.

Each is the same search, with a surcharge on the ground that the earlier ones take. The surcharge
is raised if the result is too like one of them, and lowered if it is too long or too roundabout.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import shapely
from shapely import Geometry, LineString

from trodden._base.progress import Reporter
from trodden._layout.setting_out import Drawing

MOST_SCHEMES = 6
SAME_PATH_M = 3.0  # paths this near to each other count as one
MOST_SHARED = 0.6  # of either scheme's length
MOST_LONGER = 1.1  # times the length of the first

_MOST_GIVEN = 0.2  # of the first scheme: if more lines are given, they do not count as shared
_DETOUR_SLACK = 5e-4  # detours are shown to three decimals
_MOST_MORE_DETOUR = 0.03  # than the first, where there is a budget or the target is out of reach
_FIRST_SURCHARGE = 0.6  # in metres of path for each metre
_SURCHARGE_STEP = 1.6
_ATTEMPTS = 6
_ORDINALS = "second", "third", "fourth", "fifth", "sixth"


class Earlier(NamedTuple):
    """The lines of the schemes so far, and the surcharge for building beside them."""

    lines: tuple[LineString, ...] = ()
    surcharge: float = 0.0


class Limits(NamedTuple):
    """What the brief asks of every scheme."""

    given: Sequence[LineString]  # lines that all must have, such as locked paths
    detour: float | None  # there is none with a budget
    cap: float | None  # on the detour of every single trip


def further_schemes(
    first: Drawing,
    count: int,
    limits: Limits,
    search: Callable[[Earlier, int, Reporter], Drawing],
    report: Reporter,
) -> tuple[list[Drawing], str]:
    """Return up to `count` schemes that begin with the `first`, and the reason if they are fewer.

    `search` is also given the number of its call, from 1, so that no two start alike.
    """
    schemes, surcharge, searches = [first], _FIRST_SURCHARGE, 0
    if count == 1:
        return schemes, ""
    given = shapely.MultiLineString(list(limits.given)).buffer(0.1)
    free_m = _lines_of(first).difference(given).length
    if free_m < SAME_PATH_M:
        return schemes, (
            "There is only one scheme, as the plan adds no path that could vary. Unlock some "
            "paths, or ask for a smaller detour."
        )
    uncounted = given if free_m < (1 - _MOST_GIVEN) * first.length_m else shapely.Polygon()

    while len(schemes) < count:
        part = report.named(f"Scheme {len(schemes) + 1} of {count}")
        part = part.part((len(schemes) - 1) / (count - 1), len(schemes) / (count - 1))
        taken = tuple(shapely.get_parts([_lines_of(each).difference(given) for each in schemes]))
        too_low, too_high, faults = 0.0, math.inf, set()
        for attempt in range(_ATTEMPTS):
            searches += 1
            done = 1 - 0.3**attempt  # the first attempt is usually the only one
            drawing = search(Earlier(taken, surcharge), searches, part.part(done, 0.7 + 0.3 * done))
            new, *earlier = (_lines_of(each).difference(uncounted) for each in (drawing, *schemes))
            if any(shared_share(new, other) > MOST_SHARED for other in earlier):
                too_low = surcharge
                faults.add(f"shared over {MOST_SHARED:.0%} of its length with an earlier one")
            elif fault := _fault(drawing, first, limits):
                too_high = surcharge
                faults.add(fault)
            else:
                schemes.append(drawing)
                break
            surcharge = _between(too_low, too_high)
        else:
            return schemes, (
                f"No {_ORDINALS[len(schemes) - 1]} scheme was found: each one tried "
                f"{', or '.join(sorted(faults))}. The site may have no room for it. Try another "
                f"{'detour' if limits.detour else 'budget'}, or another seed."
            )
    return schemes, ""


def shared_share(one: Geometry, other: Geometry) -> float:
    """Return the larger of the shares that two sets of lines have beside each other."""
    if not (one.length and other.length):
        return 1.0
    pairs = (one, other), (other, one)
    return float(max(a.intersection(b.buffer(SAME_PATH_M)).length / a.length for a, b in pairs))


def _lines_of(drawing: Drawing) -> Geometry:
    return shapely.MultiLineString(list(drawing.design.lines))


def _fault(drawing: Drawing, first: Drawing, limits: Limits) -> str:
    """Say how a scheme is too much worse than the first, if it is."""
    if drawing.trips_unserved > first.trips_unserved + 1e-9:
        return "left trips with no way"
    if drawing.length_m > MOST_LONGER * first.length_m:
        return f"was over {MOST_LONGER:.2f} times as long as the first"
    if limits.cap is not None and first.worst_detour <= limits.cap < drawing.worst_detour:
        return "broke the cap on the worst trip"
    if limits.detour is not None and first.detour <= limits.detour:
        return "missed the detour" if drawing.detour > limits.detour + _DETOUR_SLACK else ""
    return "made walks much longer" if drawing.detour > first.detour + _MOST_MORE_DETOUR else ""


def _between(too_low: float, too_high: float) -> float:
    """Return the next surcharge to try. Until a bound is known, it is 0 or infinity."""
    if math.isinf(too_high):
        return too_low * _SURCHARGE_STEP
    return math.sqrt(too_low * too_high) if too_low else too_high / _SURCHARGE_STEP
