"""What each edge of a graph costs by itself. Only those that a move has touched are priced anew."""

import math
from typing import NamedTuple

import numpy as np

from trodden._base.arrays import Floats, Ints
from trodden._base.kernels import inner, kernel
from trodden._layout.search.cost.shape import edge_obstruction
from trodden._layout.search.cost.slivers import sliver_cost, sliver_reach_m
from trodden._layout.search.graph import Graph
from trodden._layout.search.ground import PricedGround, gap_to, open_leg

NEW = -1  # in place of an edge's number in an earlier graph


class EdgeCosts(NamedTuple):
    """The figures of each edge."""

    ends: Floats  # rows of x, y, x, y, by which a later graph knows the edge again
    walk_m: Floats  # what it counts as to a walker
    build_m: Floats
    slivers: Floats


NO_EDGES = EdgeCosts(np.empty((0, 4)), np.empty(0), np.empty(0), np.empty(0))


@kernel
def edge_costs(ground: PricedGround, graph: Graph, earlier: EdgeCosts) -> EdgeCosts:
    """Price the edges, and take over from an earlier graph whatever cannot have changed."""
    count = len(graph.edges)
    ends, walk_m = np.empty((count, 4)), np.empty(count)
    build_m, slivers = np.empty(count), np.empty(count)
    for e in range(count):
        for column in range(4):
            ends[e, column] = graph.xy[graph.edges[e, column // 2], column % 2]
    twin, changed = compared(ends, earlier.ends)
    reach_m = sliver_reach_m(ground)
    for e in range(count):
        ax, ay, bx, by = ends[e, 0], ends[e, 1], ends[e, 2], ends[e, 3]
        if twin[e] == NEW:
            walk, build = open_leg(ground, ax, ay, bx, by)
            more = edge_obstruction(ground, graph, graph.edges[e, 0], graph.edges[e, 1])
            walk_m[e], build_m[e] = walk + more[0], build + more[1]
        else:
            walk_m[e], build_m[e] = earlier.walk_m[twin[e]], earlier.build_m[twin[e]]
        if twin[e] == NEW or _gap_to_any((ax + bx) / 2, (ay + by) / 2, changed) < reach_m:
            slivers[e] = sliver_cost(ground, graph, e)
        else:
            slivers[e] = earlier.slivers[twin[e]]
    return EdgeCosts(ends, walk_m, build_m, slivers)


@kernel
def compared(ends: Floats, earlier: Floats) -> tuple[Ints, Floats]:
    """Return each edge's number in the earlier graph, and the ends of those that came or went."""
    twin, is_kept = np.full(len(ends), NEW), np.zeros(len(earlier), np.bool_)
    changed, count, f = np.empty((len(ends) + len(earlier), 4)), 0, 0
    for e in range(len(ends)):
        for _ in range(len(earlier)):  # edges keep their order, so the next is the likeliest
            is_same = True
            for column in range(4):
                is_same &= ends[e, column] == earlier[f, column]
            if is_same:
                twin[e], is_kept[f] = f, True
                break
            f = f + 1 if f + 1 < len(earlier) else 0
        for column in range(4):
            changed[count, column] = ends[e, column]
        count += twin[e] == NEW
    for f in range(len(earlier)):
        for column in range(4):
            changed[count, column] = earlier[f, column]
        count += not is_kept[f]
    return twin, changed[:count]


@inner
def _gap_to_any(x: float, y: float, ends: Floats) -> float:
    gap = math.inf
    for e in range(len(ends)):
        gap = min(gap, gap_to(x, y, ends[e, 0], ends[e, 1], ends[e, 2], ends[e, 3]))
    return gap
