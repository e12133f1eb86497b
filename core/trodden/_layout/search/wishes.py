"""What the designer wishes for beyond a cheap, direct layout, and the price of not getting it.

In the flowing style, the forecast's trails should have paths. The present design should stay where
it is, which `price_map` sees to. Rejected connections should not come back.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, LineString

from trodden._base.arrays import Floats, Raster
from trodden._base.kernels import kernel, lean
from trodden._layout.search.cost.hops import Hops
from trodden._layout.search.cost.shortest import seedlings, spread
from trodden._layout.search.graph import Graph, gaps_to
from trodden._layout.search.ground import gap_to
from trodden._layout.search.prices import PRICES
from trodden._trails.result import Trail

_STEP_M = 4.0
_ON_THE_TRAIL_M, _OFF_THE_TRAIL_M = 3.0, 8.0  # between these, a path serves a trail less and less
_MOST_WORTH = 3.3  # times that of the mean trail
_ANOTHER_WAY = 1.35  # times the length of a rejected path; a shorter way is that path back again
_NEARLY_BACK = 0.05  # the price comes on over this share of that, so that a move can feel it
_OFF_THE_PATHS = 2.0  # what a metre from a rejected path's end to the nearest way counts as


class TrailPoints(NamedTuple):
    """Points along the trails that should have a path."""

    x: Floats
    y: Floats
    worth: Floats  # of a path at each, in metres


NO_TRAILS = TrailPoints(np.empty(0), np.empty(0), np.empty(0))


class Wishes(NamedTuple):
    """The wishes for one search."""

    trails: Sequence[Trail] = ()
    present: Sequence[LineString] = ()
    rejected: Sequence[LineString] = ()
    taken: Sequence[LineString] = ()  # by the earlier schemes, which this one should differ from
    taken_price: float = 0.0  # added to each metre of path beside those, in metres of path


def trail_points(
    trails: Sequence[Trail], ways: Geometry, terrain: Raster | None, gradient_limit: float
) -> TrailPoints:
    """Sample the trails, less what has paving already or is too steep for a path to follow."""
    lines = np.array([trail.line for trail in trails], object)
    counts = (shapely.length(lines) // _STEP_M).astype(int) + 1
    line = np.repeat(np.arange(len(lines)), counts)
    shares = np.concatenate([[], *((np.arange(count) + 0.5) / count for count in counts)])
    points = shapely.line_interpolate_point(lines[line], shares, normalized=True)
    xy = shapely.get_coordinates(points)

    flow = np.array([trail.flow for trail in trails], float)[line]
    darkness = (flow * len(flow) / max(flow.sum(), 1e-9)) ** 1.5  # the darkest matter most
    worth = _STEP_M * PRICES.mean_trail_missed_per_m * np.minimum(darkness, _MOST_WORTH)
    is_futile = shapely.dwithin(ways, points, _OFF_THE_TRAIL_M)
    if terrain is not None and len(xy):
        gradient = np.abs(np.diff(terrain.at(xy))) / _STEP_M
        is_futile[1:] |= (gradient > 1.2 * gradient_limit) & (np.diff(line) == 0)
    return TrailPoints(xy[~is_futile, 0], xy[~is_futile, 1], worth[~is_futile])


@kernel
def missed_worth(trails: TrailPoints, graph: Graph) -> float:
    """Return the worth of the points that have no path near, or only a far one."""
    missed = 0.0
    for k, gap in enumerate(gaps_to(graph.xy, graph.edges, trails.x, trails.y)):
        share = (gap - _ON_THE_TRAIL_M) / (_OFF_THE_TRAIL_M - _ON_THE_TRAIL_M)
        missed += trails.worth[k] * min(max(share, 0.0), 1.0)
    return missed


def rejected_connections(wishes: Wishes) -> Floats:
    """Return a row for each rejected path: x and y of both ends, and the shortest way allowed."""
    rows = [
        (*line.coords[0], *line.coords[-1], _ANOTHER_WAY * line.length) for line in wishes.rejected
    ]
    return np.array(rows, float).reshape(-1, 5)


@kernel
def rejections_undone(rejected: Floats, graph: Graph, hops: Hops, lengths: Floats) -> float:
    """Count the rejected paths whose two ends the graph joins by a shorter way than is allowed."""
    undone = 0.0
    if len(rejected):
        for k, way_m in enumerate(_ways_between(rejected, graph, hops, lengths)):
            undone += min(max((1 - way_m / rejected[k, 4]) / _NEARLY_BACK, 0.0), 1.0)
    return undone


def allowing(rejected: Floats, graph: Graph, hops: Hops, lengths: Floats) -> Floats:
    """Return the rejections eased so that the ways round them in this graph may stay."""
    ways_m = (1 - _NEARLY_BACK) * _ways_between(rejected, graph, hops, lengths)
    return np.column_stack([rejected[:, :4], np.clip(ways_m, 0.1, rejected[:, 4])])


@kernel
def _ways_between(rejected: Floats, graph: Graph, hops: Hops, lengths: Floats) -> Floats:
    """Return the shortest walk between the two ends of each rejected path."""
    trees, onward = seedlings(graph, len(rejected)), seedlings(graph, len(rejected))
    for k in range(len(rejected)):
        _from_point(graph, lengths, rejected[k, 0], rejected[k, 1], trees.distance[:, k])
        _from_point(graph, lengths, rejected[k, 2], rejected[k, 3], onward.distance[:, k])
    spread(graph, hops, lengths, trees)
    walks = np.full(len(rejected), np.inf)
    for v in range(len(graph.xy)):
        for k in range(len(rejected)):
            walks[k] = min(walks[k], trees.distance[v, k] + onward.distance[v, k])
    return walks


@lean
def _from_point(graph: Graph, lengths: Floats, x: float, y: float, distance: Floats) -> None:
    """Fill in the metres from a point to each vertex, over the lawn and then along one edge."""
    for e, (a, b) in enumerate(graph.edges):
        ax, ay, bx, by = graph.xy[a, 0], graph.xy[a, 1], graph.xy[b, 0], graph.xy[b, 1]
        along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2)
        along = min(max(along, 0.0), 1.0)
        over_lawn = _OFF_THE_PATHS * gap_to(x, y, ax, ay, bx, by)
        distance[a] = min(distance[a], over_lawn + along * lengths[e])
        distance[b] = min(distance[b], over_lawn + (1 - along) * lengths[e])
