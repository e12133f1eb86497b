"""The paper's subpopulations: who starts where, and the destination potential each follows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trodden._arrays import Floats, Ints
from trodden._ground.distance import march
from trodden._ground.ground import Ground
from trodden._kernels import in_parallel
from trodden._progress import Reporter
from trodden._trails.steering import Bearings


@dataclass(frozen=True)
class Effort:
    """How much work a run may take. Past these, goals and journeys are sampled."""

    nodes: int = 30_000_000  # over all destination potentials, at 6 bytes each
    journeys: int = 16_000


@dataclass(frozen=True, eq=False)
class Journeys:
    """Journey k leads from stop `origin[k]` to goal `goal[k]`, and is made `flow[k]` times a day.

    A goal is a stop as one kind of walker sees it, with its own row of `bearings`.
    """

    origin: Ints
    goal: Ints
    flow: Floats
    goal_stop: Ints
    goal_kind: Ints
    bearings: Bearings


def plan_journeys(
    ground: Ground,
    trips: Floats,
    fussiness: Sequence[float],
    effort: Effort,
    random: np.random.Generator,
    report: Reporter,
) -> Journeys:
    """Share the trips between stops equally among kinds of walker.

    To a walker of fussiness f, a metre takes the effort comfort^−f.
    """
    comfort = ground.at_nodes(ground.comfort)
    kinds = fussiness if comfort.min() < comfort.max() else [1.0]
    costs = [(comfort / comfort.max()) ** np.float32(-f) for f in kinds]
    stops, most = len(trips), max(effort.nodes // len(comfort), 8)
    if np.count_nonzero(trips.any(axis=0)) * len(kinds) > most:
        trips = (trips + trips.T) / 2  # so that a stop left out as a goal is still walked from
    shares = _thinned(np.tile(trips.sum(axis=0), len(kinds)), most, random)
    goal_kind, goal_stop = np.divmod(np.flatnonzero(shares), stops)
    flows = (trips[:, goal_stop] * (shares[shares > 0] / trips.sum(axis=0)[goal_stop])).T
    flows = _thinned(flows.T.ravel(), effort.journeys, random).reshape(stops, -1).T
    goal, origin = np.nonzero(flows)

    shape = len(goal_stop), len(comfort)
    bearings = Bearings(np.empty(shape, np.float32), np.empty((*shape, 2), np.int8))

    def fill(k: int) -> None:
        cost, node, band = costs[goal_kind[k]], ground.stops[goal_stop[k]], ground.grid.cell / 8
        march(ground.links, ground.xyz, cost, node, band, bearings.effort[k], bearings.heading[k])

    for done, _ in enumerate(in_parallel(fill, range(len(goal_stop))), 1):
        report("Finding the ways", done / len(goal_stop))
    flow = flows[goal, origin] * (trips.sum() / flows.sum())
    return Journeys(origin, goal, flow, goal_stop, goal_kind, bearings)


def _thinned(weights: Floats, most: int, random: np.random.Generator) -> Floats:
    """About `most` of the weights, raised to stand for the rest. The heavy ones are all kept."""
    if np.count_nonzero(weights) <= most:
        return weights
    falling = np.sort(weights)[::-1]
    levels = np.cumsum(falling[::-1])[::-1][:most] / np.arange(most, 0, -1)
    level = levels[np.argmax(falling[:most] <= levels)]
    marks = np.floor(np.cumsum(np.minimum(weights / level, 1.0)) + random.random())
    return np.where(np.diff(marks, prepend=0) > 0, np.maximum(weights, level), 0.0)
