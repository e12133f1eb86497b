"""A detour or a budget to be met, and the price of walking that follows from it.

The search never minimises length alone. It minimises the cost plus a price times the detour, and
the price rises or falls until the target is met (an augmented Lagrangian). A detour and a budget
differ only in which of the two figures is held, so both lead to the same curve of layouts.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from trodden._layout.search.cost.terms import Candidate, assess
from trodden._layout.search.graph import Graph
from trodden._layout.search.workspace import Workspace

# Prices of a whole unit of detour, in widths of the site.
_FIRST_PRICE = 10.0  # low, as growth works its way up from it
_LEAST_PRICE = 0.5
_MOST_PRICE = 500.0  # nobody builds right across the site to save less than 0.002
_MOST_PRICE_ON_A_HILL = 48.0  # where all the ground is too steep, and each link has to wind

TIGHT_GIVE = 0.001  # of detour, when a search has cooled
_PRICE_STEP = 0.08
_ANY_DETOUR = 100.0
_ENDLESS_GIVE = 1e9
_MOST_SWING = 8.0  # the price at the margin stays within this factor of the running price


@dataclass(frozen=True, kw_only=True)
class Target:
    """One of `detour` and `budget_m` is given."""

    detour: float | None = None
    budget_m: float | None = None
    price: float  # of a unit of detour, in metres of path
    least_price: float
    most_price: float
    give: float = 0.015  # the miss, in detour, at which the price has doubled

    def miss(self, candidate: Candidate) -> float:
        """Return by how much the target is missed, as detour. It is negative if there is slack."""
        return self.miss_of(candidate.figures.length_m, candidate.figures.detour)

    def miss_of(self, length_m: float, detour: float) -> float:
        """Return `miss` for a layout with these figures."""
        if self.budget_m is not None:
            return (length_m - self.budget_m) / self.price
        return detour - min(self.detour or math.inf, _ANY_DETOUR)

    def tighter_than(self, candidate: Candidate, miss: float) -> "Target":
        """Return the target that this candidate would miss by so much."""
        if self.budget_m is not None:
            return replace(self, budget_m=candidate.figures.length_m - miss * self.price)
        return replace(self, detour=candidate.figures.detour - miss)

    def wanted(self, candidate: Candidate) -> float:
        """Return how much detour more path should yet remove: for the target, or for the money."""
        return self.miss(candidate) if self.budget_m is None else -self.miss(candidate)

    def is_met(self, candidate: Candidate) -> bool:
        """Return whether a candidate keeps the target and the cap on single trips."""
        return self.miss(candidate) <= 1e-9 and not candidate.terms.over_cap

    def merit(self, candidate: Candidate) -> float:
        """Return what the search minimises: cost, walking, and a penalty on missing the target."""
        if not candidate.figures.is_joined:
            return math.inf
        # The penalty is the integral of what the margin's weight adds, over the miss.
        miss, added = self.miss(candidate), self._weight(candidate) - 1
        penalty = added * (miss - added * self.give / 2)
        return candidate.figures.cost + self.price * (candidate.figures.detour + penalty)

    def better(self, candidate: Candidate, rival: Candidate) -> Candidate:
        """Return the one of two candidates that has the better merit, or else the first."""
        return rival if self.merit(rival) < self.merit(candidate) else candidate

    def price_at(self, candidate: Candidate) -> float:
        """Return what a little less detour is worth to this candidate, in metres of path."""
        if self.budget_m is not None:
            return self.price / self._weight(candidate)
        return self.price * self._weight(candidate)

    def repriced(self, candidate: Candidate) -> "Target":
        """Return the target with its price moved a step towards that at the candidate's margin."""
        return self.at_price(self.price * (self.price_at(candidate) / self.price) ** _PRICE_STEP)

    def at_price(self, price: float) -> "Target":
        """Return the target with another price, within its bounds."""
        return replace(self, price=min(max(price, self.least_price), self.most_price))

    def at_flat_price(self) -> "Target":
        """Return the target with no penalty on missing it, so that its price holds everywhere."""
        return replace(self, give=_ENDLESS_GIVE)

    def rank(self, candidate: Candidate) -> tuple[bool, float]:
        """Order finished candidates, best first: those that meet the target, then the others."""
        if candidate.terms.rejections or not (
            candidate.figures.is_joined and self.is_met(candidate)
        ):
            return True, replace(self, give=1e-4).merit(candidate)
        if self.budget_m is not None:
            beyond_length = candidate.figures.cost - candidate.figures.length_m
            return False, beyond_length + self.price * candidate.figures.detour
        return False, candidate.figures.cost + self.least_price * candidate.figures.detour

    def _weight(self, candidate: Candidate) -> float:
        """Return how many times over the figure that is held counts, at the candidate's margin."""
        low, high = self.least_price / self.price, self.most_price / self.price
        if self.budget_m is not None:
            low, high = 1 / high, _MOST_SWING
        weight = 1 + self.miss(candidate) / self.give
        return min(max(weight, low, 1 / _MOST_SWING), high, _MOST_SWING)


class Outcome(NamedTuple):
    """The best candidate of a run, and the target with the price that it has come to."""

    candidate: Candidate
    target: Target

    @staticmethod
    def of(workspace: Workspace, graph: Graph, target: Target) -> "Outcome":
        """Take a graph as it is."""
        return Outcome(assess(workspace, graph), target)


def target_for(
    workspace: Workspace, *, detour: float | None = None, budget_m: float | None = None
) -> Target:
    """Return a target with a price to start from, and the bounds that suit the site."""
    steep = workspace.steep_share
    most = 1 / ((1 - steep) / _MOST_PRICE + steep / _MOST_PRICE_ON_A_HILL)
    width_m = workspace.site_width_m
    return Target(
        detour=detour,
        budget_m=budget_m,
        price=_FIRST_PRICE * width_m,
        least_price=_LEAST_PRICE * width_m,
        most_price=most * width_m,
    )
