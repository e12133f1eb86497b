"""Single changes to a candidate's graph. Each returns a sketch, which `reshaped` then prices.

What is left to chance comes in as `chance`, a number from 0 to 1.
"""

import math
from typing import TypeAlias

import numpy as np

from trodden._base.arrays import Bools, Floats, Ints
from trodden._base.kernels import inner, kernel, short
from trodden._layout.search.board import Board
from trodden._layout.search.connections import parts_of
from trodden._layout.search.cost.shape import NEAR_JUNCTIONS_M
from trodden._layout.search.cost.shortest import ways_round
from trodden._layout.search.cost.terms import Candidate
from trodden._layout.search.graph import (
    FREE,
    Graph,
    Sketch,
    distance,
    ends_of_stretch,
    gaps_to,
    graph_of,
    is_bend,
    sketch_without,
    sweep_at,
    with_room,
)
from trodden._layout.search.ground import leg, share_along
from trodden._layout.search.laying import nearest_edge, with_line
from trodden._layout.search.moves.landings import Circle
from trodden._layout.search.moves.router import route

WORTH_ROUTING_M = 5.0  # a line that pays more than this for its ground may have a better route
SAME_PATH_M = 3.0

Ends: TypeAlias = tuple[complex, complex]


@kernel
def routed(board: Board, line: Floats, walk_m: float, pull: float, cells: float) -> Floats:
    """Return a link's line, or a better one from the router if its ground is dear."""
    ground, build_m = board.route_ground, 0.0
    for k in range(1, len(line)):
        build_m += leg(ground, line[k - 1, 0], line[k - 1, 1], line[k, 0], line[k, 1])[1]
    if build_m < 1.1 * walk_m + WORTH_ROUTING_M:
        return line
    better = route(ground, line[0], line[-1], pull, cells)
    return better if len(better) else line


@short
def with_path(board: Board, candidate: Candidate, line: Floats) -> Sketch:
    """Add a line to a candidate."""
    graph = candidate.graph
    return with_line(board, (graph.xy, graph.spot, graph.edges), line)


@short
def dear_edge(candidate: Candidate, chance: float) -> int:
    """Draw an edge, most likely one on dear ground."""
    graph, odds = candidate.graph, candidate.blame_m.copy()
    for e in range(len(odds)):
        span = distance(graph.xy, graph.edges[e, 0], graph.edges[e, 1])
        odds[e] = max(odds[e] - 0.8 * span, 0.0) + 1
    return _draw(odds, chance)


@kernel
def rerouted(
    board: Board, candidate: Candidate, edge: int, price: float, cells: float
) -> Sketch | None:
    """Find a new route between the ends of an edge's stretch."""
    graph = candidate.graph
    start, end = ends_of_stretch(graph, edge)
    pull = price * candidate.walks.flow[edge]
    line = route(board.route_ground, graph.xy[start], graph.xy[end], pull, cells)
    if not len(line):
        return None
    is_dropped = np.zeros(graph.stretch_count, np.bool_)
    is_dropped[graph.stretch[edge]] = True
    return with_line(board, sketch_without(graph, is_dropped), line)


@short
def with_gap(
    candidate: Candidate, count: int, price: float, chance: float
) -> tuple[Sketch, Circle, Ends]:
    """Take out so many neighbouring stretches.

    Also returns the circle round the gap, and the ends of the first stretch.

    A quiet, dear edge is the likeliest to have a better use for its money.
    """
    graph, flow, odds = candidate.graph, candidate.walks.flow, candidate.blame_m.copy()
    for e in range(len(odds)):
        odds[e] = (odds[e] + 10) / (1 + 0.3 * price * flow[e])
    edge = _draw(odds, chance)
    is_dropped, (a, b) = _stretches_near(graph, edge, count), ends_of_stretch(graph, edge)
    ends = complex(graph.xy[a, 0], graph.xy[a, 1]), complex(graph.xy[b, 0], graph.xy[b, 1])
    return sketch_without(graph, is_dropped), _circle_round(graph, is_dropped), ends


@kernel
def without_needless(board: Board, candidate: Candidate, price: float) -> Sketch | None:
    """Drop the stretches that cost more than it would to send all their walkers round, if any do.

    One that another's walkers are sent by stays, and so does one that gives a door its way.
    """
    graph, flow, blame_m = candidate.graph, candidate.walks.flow, candidate.blame_m
    longer_m, takes = ways_round(graph, candidate.hops, candidate.edge_costs.walk_m)
    count, connections = graph.stretch_count, board.connections
    cost, walking = np.full(count, board.ground.prices.stretch), np.empty(count)
    for e, stretch in enumerate(graph.stretch):
        cost[stretch] += blame_m[e]
        walking[stretch] = price * (flow[e] + 1e-12) * longer_m[stretch]
    is_dropped, is_decided = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
    rest = None
    while True:
        worst, least = -1, 1.0
        for stretch in range(count):
            if not is_decided[stretch] and walking[stretch] / cost[stretch] < least:
                worst, least = stretch, walking[stretch] / cost[stretch]
        if worst < 0:
            return rest
        is_decided[worst] = is_dropped[worst] = True
        xy, spot, edges = sketch_without(graph, is_dropped)
        unjoined = parts_of(connections, graph_of(xy, spot, edges)).unjoined
        is_needless = len(unjoined) == len(candidate.parts.unjoined)
        for other in range(count):
            is_needless &= not (takes[worst, other] and is_dropped[other])
        is_dropped[worst] = is_needless
        if is_needless:
            rest = xy, spot, edges
            for other in range(count):
                is_decided[other] |= takes[worst, other]


@short
def with_open_fork(candidate: Candidate, chance: float, arm_chance: float) -> Sketch | None:
    """Give two neighbouring arms of a door or a crowded junction a stem of their own."""
    graph = candidate.graph
    is_crowded = np.empty(len(graph.xy))
    for v in range(len(graph.xy)):
        is_crowded[v] = graph.first[v + 1] - graph.first[v] > (3 if graph.spot[v] == FREE else 1)
    v = _draw(is_crowded, chance)
    if v < 0:
        return None
    begin, end = graph.first[v], graph.first[v + 1]
    one = other = begin + int(arm_chance * (end - begin))
    least = np.inf
    for arm in range(begin, end):
        sweep = sweep_at(graph.xy, graph.neighbour[one], v, graph.neighbour[arm])
        if arm != one and sweep < least:
            other, least = arm, sweep
    first, second = _step(graph, v, one), _step(graph, v, other)
    stem = (first / abs(first) + second / abs(second)) / 2
    stem *= min(NEAR_JUNCTIONS_M, 0.6 * abs(first), 0.6 * abs(second)) / max(abs(stem), 0.5)
    point = np.array([(graph.xy[v, 0] + stem.real, graph.xy[v, 1] + stem.imag)])
    xy, spot, edges = with_room((graph.xy, graph.spot, graph.edges), point, np.int64(1))
    for arm in (one, other):
        edges[graph.edge[arm], 0], edges[graph.edge[arm], 1] = graph.neighbour[arm], len(xy) - 1
    edges[-1, 0], edges[-1, 1] = v, len(xy) - 1
    return xy, spot, edges


@short
def with_fused_junctions(candidate: Candidate, chance: float) -> Sketch | None:
    """Make one junction of the two at the ends of an edge, most likely a short one."""
    graph = candidate.graph
    odds = np.zeros(len(graph.edges))
    for e in range(len(odds)):
        a, b = graph.edges[e, 0], graph.edges[e, 1]
        is_whole_stretch = ends_of_stretch(graph, e) == (a, b)
        if is_whole_stretch and min(graph.spot[a], graph.spot[b]) == FREE:
            odds[e] = (distance(graph.xy, a, b) + NEAR_JUNCTIONS_M) ** -3
    edge = _draw(odds, chance)
    if edge < 0:
        return None
    gone, kept = graph.edges[edge, 0], graph.edges[edge, 1]
    if graph.spot[gone] != FREE:
        gone, kept = kept, gone
    xy, edges = graph.xy.copy(), graph.edges.copy()
    for axis in range(2 if graph.spot[kept] == FREE else 0):
        xy[kept, axis] = (xy[kept, axis] + xy[gone, axis]) / 2
    for arm in range(graph.first[gone], graph.first[gone + 1]):
        edges[graph.edge[arm], 0], edges[graph.edge[arm], 1] = graph.neighbour[arm], kept
    return xy, graph.spot, edges


@short
def with_borrowed(
    candidate: Candidate, donor: Candidate, count: int, room_m: float, chance: float
) -> tuple[Sketch, Circle] | None:
    """Take over so many neighbouring stretches from a donor, and return the circle round them too.

    The candidate's own stretches make way if they lie within `room_m` of those, in the mean.
    """
    graph, theirs = candidate.graph, donor.graph
    is_new = _gaps_from_middles(theirs, graph.xy, graph.edges)
    for e in range(len(is_new)):
        is_new[e] = is_new[e] > SAME_PATH_M
    edge = _draw(is_new, chance)
    if edge < 0:
        return None
    is_taken = _stretches_near(theirs, edge, count)
    taken = sketch_without(theirs, ~is_taken)[2]
    gaps, walk_m = _gaps_from_middles(graph, theirs.xy, taken), candidate.edge_costs.walk_m
    spare = np.zeros(graph.stretch_count)
    for e, stretch in enumerate(graph.stretch):
        spare[stretch] += (gaps[e] - room_m) * walk_m[e]
    rest = sketch_without(graph, spare <= 0)
    return _grafted(rest, theirs, taken), _circle_round(theirs, is_taken)


@kernel
def _grafted(sketch: Sketch, donor: Graph, taken: Ints) -> Sketch:
    """Add some of a donor's edges to a sketch, and move each loose end onto the nearest edge."""
    own_count, count = len(sketch[0]), len(sketch[2])
    xy, spot, edges = with_room(sketch, donor.xy, 3 * len(taken))
    arms = np.zeros(len(donor.xy), np.int64)
    for e in range(len(taken)):
        arms[taken[e, 0]] += 1
        arms[taken[e, 1]] += 1
    vertex = np.arange(own_count, len(xy))
    for k in range(len(arms)):
        v = own_count + k
        if arms[k] and donor.spot[k] != FREE:
            spot[v] = donor.spot[k]
            for own in range(own_count):
                vertex[k] = own if spot[own] == spot[v] else vertex[k]
        elif arms[k] and not is_bend(donor, k) and count:
            touched, gap = nearest_edge(xy, edges[:count], xy[v, 0], xy[v, 1])
            if arms[k] == 1 or gap < SAME_PATH_M / 3:
                a, b = edges[touched, 0], edges[touched, 1]
                share = share_along(xy[v, 0], xy[v, 1], xy[a, 0], xy[a, 1], xy[b, 0], xy[b, 1])
                for axis in range(2):
                    xy[v, axis] = xy[a, axis] + share * (xy[b, axis] - xy[a, axis])
                edges[count, 0], edges[count, 1], edges[touched, 1] = v, b, v
                count += 1
    for e in range(len(taken)):
        edges[count + e, 0], edges[count + e, 1] = vertex[taken[e, 0]], vertex[taken[e, 1]]
    return xy, spot, edges[: count + len(taken)]


@kernel
def _gaps_from_middles(graph: Graph, xy: Floats, edges: Ints) -> Floats:
    """Return the distance from the middle of each of a graph's edges to the nearest of these."""
    x, y = np.empty(len(graph.edges)), np.empty(len(graph.edges))
    for e in range(len(x)):
        x[e], y[e] = _middle(graph, e).real, _middle(graph, e).imag
    return gaps_to(xy, edges, x, y)


@kernel
def _stretches_near(graph: Graph, edge: int, count: int) -> Bools:
    """Mark an edge's own stretch and those nearest to it, so many in all."""
    is_chosen = np.zeros(graph.stretch_count, np.bool_)
    is_chosen[graph.stretch[edge]] = True
    for _ in range(count - 1):
        nearest, least = edge, np.inf
        for e in range(len(graph.edges)):
            step = _middle(graph, e) - _middle(graph, edge)
            if not is_chosen[graph.stretch[e]] and step.real**2 + step.imag**2 < least:
                nearest, least = e, step.real**2 + step.imag**2
        is_chosen[graph.stretch[nearest]] = True
    return is_chosen


@inner
def _circle_round(graph: Graph, is_chosen: Bools) -> Circle:
    """Return the circle through the corners of the box round some stretches."""
    left, bottom, right, top = np.inf, np.inf, -np.inf, -np.inf
    for e in range(len(graph.edges)):
        for side in range(2 if is_chosen[graph.stretch[e]] else 0):
            x, y = graph.xy[graph.edges[e, side], 0], graph.xy[graph.edges[e, side], 1]
            left, bottom, right, top = min(left, x), min(bottom, y), max(right, x), max(top, y)
    return (left + right) / 2, (bottom + top) / 2, math.hypot(right - left, top - bottom) / 2


@inner
def _middle(graph: Graph, e: int) -> complex:
    a, b = graph.edges[e, 0], graph.edges[e, 1]
    return complex((graph.xy[a, 0] + graph.xy[b, 0]) / 2, (graph.xy[a, 1] + graph.xy[b, 1]) / 2)


@inner
def _step(graph: Graph, v: int, arm: int) -> complex:
    w = graph.neighbour[arm]
    return complex(graph.xy[w, 0] - graph.xy[v, 0], graph.xy[w, 1] - graph.xy[v, 1])


@inner
def _draw(odds: Floats, chance: float) -> int:
    """Draw an index with a chance in proportion to its odds. It is -1 if they are all 0."""
    total, drawn = 0.0, -1
    for k in range(len(odds)):
        total += odds[k]
    left = chance * total
    for k in range(len(odds)):
        if odds[k] > 0 and left >= 0:
            drawn, left = k, left - odds[k]
    return drawn
