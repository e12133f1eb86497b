"""Moving a graph's junctions, bends and ports to where they cost least.

Everybody is held to their present route meanwhile, so a vertex feels only its own edges: each
pulls as hard as it is dear to build and as it is busy.
"""

import math
from typing import NamedTuple

import numpy as np

from trodden._base.arrays import Bools, Floats, Ints
from trodden._base.kernels import kernel, lean
from trodden._layout.search.board import Board, Spots
from trodden._layout.search.cost.edges import compared
from trodden._layout.search.cost.hops import UNKNOWN, Hops, Rows
from trodden._layout.search.cost.shape import (
    APART_M,
    are_near,
    bend_cost,
    crowding_cost,
    edge_obstruction,
    junction_cost,
)
from trodden._layout.search.cost.shortest import NO_LEG, before
from trodden._layout.search.cost.slivers import sliver_cost
from trodden._layout.search.cost.terms import Candidate, reshaped
from trodden._layout.search.cost.walks import Walks
from trodden._layout.search.graph import FREE, Graph, graph_of, is_bend
from trodden._layout.search.ground import PricedGround, open_leg

_LONGEST_STRIDE_M = 5.0
_STRIDE_RATIO = 0.3
_SIXTH_OF_A_TURN = complex(0.5, math.sqrt(0.75))
_PORT_STRIDES = (8, 3, 1)  # in ports along the kerb
_LONGEST_SLIDE_M = 40.0


class Care(NamedTuple):
    """How thoroughly vertices are settled."""

    sweeps: int
    finest_stride_m: float
    least_gain_m: float  # a vertex that gains less does not stir its neighbours


QUICK = Care(sweeps=3, finest_stride_m=1.0, least_gain_m=0.6)
THOROUGH = Care(sweeps=10, finest_stride_m=0.1, least_gain_m=0.02)


class _Surroundings(NamedTuple):
    """What one vertex is judged against, apart from the ground."""

    pull: Floats  # the price of a metre walked on each edge
    near_edges: Ints  # (n, 2): one of its own edges, and another that it may crowd
    paving_m: Floats  # [row, spot], the paving's table of distances
    partners: Ints  # its rows that a port exchanges walkers with
    partner_pull: Floats


@kernel
def settled(
    board: Board, candidate: Candidate, since: Candidate, price: float, care: Care
) -> Candidate:
    """Settle the vertices whose edges have changed `since` another candidate, and what they stir.

    If that is the candidate itself, all of them are settled. `price` is that of the detour.
    """
    old, walks, hops, rows = candidate.graph, candidate.walks, candidate.hops, candidate.rows
    is_restless = np.ones(len(old.xy), np.bool_)
    if since is not candidate:
        is_restless = _at_ends_of(
            old, compared(candidate.edge_costs.ends, since.edge_costs.ends)[1]
        )
    graph = graph_of(old.xy.copy(), old.spot.copy(), old.edges)
    ground, spots, piece = board.ground, board.spots, board.connections.piece
    pull, near_edges = np.empty(len(old.edges)), np.empty((256, 2), np.int64)
    for e in range(len(pull)):
        pull[e] = price * walks.flow[e]
    for sweep in range(care.sweeps):
        for v in range(len(graph.xy)):
            if not is_restless[v] or FREE < graph.spot[v] < spots.first_port:
                continue
            near = near_edges[: _list_near_edges(graph, v, near_edges)]
            partners, partner_pull = _partners(old, hops, rows, walks, v, price)
            around = _Surroundings(pull, near, rows.metres, partners, partner_pull)
            if graph.spot[v] == FREE:
                gain = _walk_downhill(ground, graph, around, v, sweep, care.finest_stride_m)
            else:
                gain = _slide_along_kerb(ground, graph, around, v, spots, piece)
            is_restless[v] = gain > care.least_gain_m
            for arm in range(graph.first[v], graph.first[v + 1]):
                is_restless[graph.neighbour[arm]] |= is_restless[v]
    return reshaped(board, candidate, (graph.xy, graph.spot, graph.edges))


@kernel
def _at_ends_of(graph: Graph, ends: Floats) -> Bools:
    """Mark the vertices that stand at an end of any of these edges."""
    is_at_end = np.zeros(len(graph.xy), np.bool_)
    for v in range(len(graph.xy)):
        for e in range(len(ends)):
            for x in (0, 2):
                is_at_end[v] |= graph.xy[v, 0] == ends[e, x] and graph.xy[v, 1] == ends[e, x + 1]
    return is_at_end


@lean
def _list_near_edges(graph: Graph, v: int, pairs: Ints) -> int:
    count = 0
    for arm in range(graph.first[v], graph.first[v + 1]):
        for f in range(len(graph.edges)):
            is_other = graph.edges[f, 0] != v and graph.edges[f, 1] != v
            if is_other and count < len(pairs) and are_near(graph, graph.edge[arm], f, 2 * APART_M):
                pairs[count, 0], pairs[count, 1] = graph.edge[arm], f
                count += 1
    return count


@kernel
def _partners(
    graph: Graph, hops: Hops, rows: Rows, walks: Walks, v: int, price: float
) -> tuple[Ints, Floats]:
    """Return the rows of the vertices that people hop to or from at a port, and their pulls."""
    if graph.spot[v] == FREE:
        return np.empty(0, np.int64), np.empty(0)
    flow = np.zeros(len(graph.xy))
    for tree in range(walks.by.shape[1]):
        if walks.by[v, tree] >= 0:
            for other in hops.paved:
                by = walks.by[other, tree]
                if by < 0 and before(graph, by, other) == v:
                    flow[other] += walks.load[other, tree]
        elif walks.by[v, tree] != NO_LEG:
            flow[before(graph, walks.by[v, tree], v)] += walks.load[v, tree]
    partners, pull = np.empty(len(hops.paved), np.int64), np.empty(len(hops.paved))
    count, all_flow, known_flow = 0, 0.0, 1e-30
    for other in hops.paved:
        all_flow += flow[other]
        if flow[other] > 0 and rows.row_of[graph.spot[other]] != UNKNOWN:
            partners[count], pull[count] = rows.row_of[graph.spot[other]], price * flow[other]
            count, known_flow = count + 1, known_flow + flow[other]
    for k in range(count):  # those that have a row stand in for the others
        pull[k] *= max(all_flow, 0.0) / known_flow
    return partners[:count], pull[:count]


@lean
def _cost_at(
    ground: PricedGround, graph: Graph, around: _Surroundings, v: int, most: float
) -> float:
    """Add up all that depends on where a vertex is, but stop on reaching `most`."""
    xy, begin, end = graph.xy, graph.first[v], graph.first[v + 1]
    cost = 0.0
    for k in range(len(around.partners)):
        cost += around.partner_pull[k] * around.paving_m[around.partners[k], graph.spot[v]]
    for arm in range(begin, end):
        w = graph.neighbour[arm]
        walk, build = open_leg(ground, xy[v, 0], xy[v, 1], xy[w, 0], xy[w, 1])
        cost += build + around.pull[graph.edge[arm]] * walk
    for arm in range(begin, end + 1):
        if cost >= most:
            return cost
        w = graph.neighbour[arm] if arm < end else v
        cost += (
            bend_cost(ground, graph, w) if is_bend(graph, w) else junction_cost(ground, graph, w)
        )
    for k in range(len(around.near_edges)):
        e, f = around.near_edges[k, 0], around.near_edges[k, 1]
        if are_near(graph, e, f, APART_M):
            cost += crowding_cost(ground, graph, e, f)
    for arm in range(begin, end if cost < most else begin):
        walk, build = edge_obstruction(ground, graph, v, graph.neighbour[arm])
        cost += build + around.pull[graph.edge[arm]] * walk
        cost += sliver_cost(ground, graph, graph.edge[arm])
    return cost


@lean
def _walk_downhill(
    ground: PricedGround,
    graph: Graph,
    around: _Surroundings,
    v: int,
    sweep: int,
    finest_stride_m: float,
) -> float:
    """Move a free vertex by pattern search with shrinking strides, and return what it gains."""
    xy, begin, arms = graph.xy, graph.first[v], graph.first[v + 1] - graph.first[v]
    x, y = xy[v, 0], xy[v, 1]
    least = at_first = _cost_at(ground, graph, around, v, np.inf)
    if arms == 2:  # a bend may not be needed at all
        a, b = graph.neighbour[begin], graph.neighbour[begin + 1]
        xy[v, 0], xy[v, 1] = (xy[a, 0] + xy[b, 0]) / 2, (xy[a, 1] + xy[b, 1]) / 2
        cost = _cost_at(ground, graph, around, v, least)
        if cost < least:
            x, y, least = xy[v, 0], xy[v, 1], cost
    # Sliding along a leg keeps that leg's gradient and its gaps to trees, so that is tried first.
    towards = graph.neighbour[begin + sweep % arms]
    stride = _LONGEST_STRIDE_M
    while stride >= finest_stride_m:
        step, failures = complex(xy[towards, 0] - x, xy[towards, 1] - y) + 1e-9, 0
        step *= stride / math.sqrt(step.real**2 + step.imag**2)
        for _ in range(16):
            xy[v, 0], xy[v, 1] = x + step.real, y + step.imag
            cost = _cost_at(ground, graph, around, v, least)
            if cost < least - 1e-4:
                x, y, least, failures = xy[v, 0], xy[v, 1], cost, 0
                continue
            step, failures = step * _SIXTH_OF_A_TURN, failures + 1
            if failures == 6:
                break
        stride *= _STRIDE_RATIO
    xy[v, 0], xy[v, 1] = x, y
    return at_first - least


@lean
def _slide_along_kerb(
    ground: PricedGround,
    graph: Graph,
    around: _Surroundings,
    v: int,
    spots: Spots,
    piece: Ints,
) -> float:
    """Move a port to the best of the ports near it, and return what it gains."""
    xy, best = spots.xy, graph.spot[v]
    x, y = xy[best, 0], xy[best, 1]
    least = at_first = _cost_at(ground, graph, around, v, np.inf)
    for stride in _PORT_STRIDES:
        for step in (stride, -stride):
            spot = best + step
            while spots.first_port <= spot < len(xy) and piece[spot] == piece[best]:
                is_taken = False
                for other in range(len(graph.spot)):
                    is_taken |= (other != v) & (graph.spot[other] == spot)
                if is_taken or math.hypot(xy[spot, 0] - x, xy[spot, 1] - y) > _LONGEST_SLIDE_M:
                    break
                graph.spot[v], graph.xy[v, 0], graph.xy[v, 1] = spot, xy[spot, 0], xy[spot, 1]
                cost = _cost_at(ground, graph, around, v, least)
                if cost >= least - 1e-4:
                    break
                best, least, spot = spot, cost, spot + step
    graph.spot[v], graph.xy[v, 0], graph.xy[v, 1] = best, xy[best, 0], xy[best, 1]
    return at_first - least
