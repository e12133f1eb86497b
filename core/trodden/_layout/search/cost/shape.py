"""What a graph's shape costs: bends, forks, crowding and islands.

These terms are what make a layout read as a park and not as a diagram. All but the islands can be
worked out round one vertex, which is how `settling` uses them.
"""

import math

import numpy as np

from trodden._base.arrays import Floats
from trodden._base.kernels import inner, kernel, lean
from trodden._geometry.walls import blocker
from trodden._layout.search.graph import FREE, Graph, cosine_at, distance, is_bend, sweep_at
from trodden._layout.search.ground import PricedGround, gap_to, leg, obstruction

APART_M = 7.0  # between paths that do not meet
NEAR_JUNCTIONS_M = 14.0  # junctions nearer than this read as one muddled junction
_ONE_SPOT_M = 6.0  # a fork this near to a gate still reads as two paths that meet in it
_SHARPEST_FORK = math.radians(50)
_FULL_BEND = 0.12  # radians: a slighter bend pays only its share of the price
_HAIRPIN, _SHARPEST_BEND = 1.6, 3.1  # radians
_WIDE_ISLAND_M = 9.0  # twice its area over its girth: the radius of a circle that fits in it


@inner
def edge_obstruction(ground: PricedGround, graph: Graph, a: int, b: int) -> tuple[float, float]:
    """Return what trunks, walls and paving in its way add to walking an edge, and building it."""
    ax, ay, bx, by = graph.xy[a, 0], graph.xy[a, 1], graph.xy[b, 0], graph.xy[b, 1]
    walk, build = obstruction(ground, ax, ay, bx, by)
    if blocker(ground.kerbs, ax, ay, bx, by) >= 0:
        build += ground.prices.over_paving
    return walk, build


@inner
def junction_cost(ground: PricedGround, graph: Graph, v: int) -> float:
    """Price the sharp forks at a door, port or junction, and other junctions that are too near."""
    xy, prices = graph.xy, ground.prices
    cost = 0.0
    for arm in range(graph.first[v], graph.first[v + 1]):
        a = graph.neighbour[arm]
        if not is_bend(graph, a) and min(graph.spot[v], graph.spot[a]) == FREE:
            gap_m = distance(xy, v, a)  # both ends of the edge pay for it
            cost += prices.near_junctions_per_m * max(NEAR_JUNCTIONS_M - gap_m, 0.0)
            cost += prices.junctions_on_one_spot / 2 * max(1 - gap_m / _ONE_SPOT_M, 0.0)
        for other_arm in range(graph.first[v], arm):
            cosine = cosine_at(xy, a, v, graph.neighbour[other_arm])
            if cosine > math.cos(_SHARPEST_FORK):
                fork = math.acos(min(cosine, 1.0))
                cost += prices.sharp_fork_per_radian * (_SHARPEST_FORK - fork)
    return cost


@inner
def bend_cost(ground: PricedGround, graph: Graph, v: int) -> float:
    """Price a bend by its angle, its room for an arc, and the ground that the arc would take."""
    xy, prices = graph.xy, ground.prices
    a, b = graph.neighbour[graph.first[v]], graph.neighbour[graph.first[v] + 1]
    x, y = xy[v, 0], xy[v, 1]
    cosine = min(max(-cosine_at(xy, a, v, b), math.cos(_SHARPEST_BEND)), 1.0)
    turn = math.acos(cosine)
    cost = prices.bend * min(turn / _FULL_BEND, 1.0) + prices.bend_per_radian * turn
    cost += prices.hairpin_per_radian * max(turn - _HAIRPIN, 0.0)

    # Two bends share the leg between them.
    back, ahead = distance(xy, v, a) + 1e-9, distance(xy, v, b) + 1e-9
    room_back = back * (0.5 if is_bend(graph, a) else 0.9)
    room_ahead = ahead * (0.5 if is_bend(graph, b) else 0.9)
    needed = ground.least_radius_m * math.sqrt((1 - cosine) / (1 + cosine)) + 1e-9
    tangent = min(needed, room_back, room_ahead)
    lacking = 1 - tangent / needed
    cost += prices.tight_bend * (lacking + 7 * max(lacking - 0.3, 0.0)) * min(turn, 1.0)

    if turn > 0.35:  # the arc then cuts the corner by enough to matter
        start_x, start_y = (xy[a, 0] - x) * tangent / back, (xy[a, 1] - y) * tangent / back
        end_x, end_y = (xy[b, 0] - x) * tangent / ahead, (xy[b, 1] - y) * tangent / ahead
        inward = 0.5 / (1 + math.sqrt((1 + cosine) / 2))
        middle_x, middle_y = x + (start_x + end_x) * inward, y + (start_y + end_y) * inward
        arc = 0.0
        for from_x, from_y in ((start_x, start_y), (end_x, end_y)):
            arc += leg(ground, x + from_x, y + from_y, middle_x, middle_y)[1]
        cost += min(max(arc - 2 * tangent, 0.0), prices.through_trunk / 2)
    return cost


@inner
def crowding_cost(ground: PricedGround, graph: Graph, e: int, f: int) -> float:
    """Price two edges that run near each other without meeting."""
    xy, edges = graph.xy, graph.edges
    apart = APART_M
    for side in range(2):
        for other_side in range(2):
            v, w = edges[e, side], edges[f, other_side]
            if v == w:
                return 0.0
            if graph.spot[v] != FREE and graph.spot[w] != FREE:
                apart = min(apart, distance(xy, v, w))  # they cannot be further apart than that
            elif is_bend(graph, v) or is_bend(graph, w):
                for arm in range(graph.first[v], graph.first[v + 1]):
                    if graph.neighbour[arm] == w:
                        return 0.0
    gap = apart
    for own, other in ((e, f), (f, e)):
        a, b = edges[other, 0], edges[other, 1]
        for side in range(2):
            v = edges[own, side]
            gap = min(gap, gap_to(xy[v, 0], xy[v, 1], xy[a, 0], xy[a, 1], xy[b, 0], xy[b, 1]))
    return float(ground.prices.crowding_per_m * (apart - gap))


@inner
def are_near(graph: Graph, e: int, f: int, reach_m: float) -> bool:
    """Return whether the boxes round two edges come within reach of each other."""
    xy, edges, gap = graph.xy, graph.edges, 0.0
    for axis in range(2):  # unsigned indices need no check
        a, b = xy[np.uint64(edges[e, 0]), axis], xy[np.uint64(edges[e, 1]), axis]
        c, d = xy[np.uint64(edges[f, 0]), axis], xy[np.uint64(edges[f, 1]), axis]
        gap = max(gap, min(a, b) - max(c, d), min(c, d) - max(a, b))
    return gap <= reach_m


@lean
def clutter(ground: PricedGround, graph: Graph, start: complex, end: complex) -> float:
    """Estimate what a new straight link would add in sharp forks, near junctions and crowding."""
    prices, xy, length = ground.prices, graph.xy, abs(end - start) + 1e-9
    along = ((end - start) / length).conjugate()
    cost = 0.0
    for e in range(len(graph.edges)):
        a, b = graph.edges[e, 0], graph.edges[e, 1]
        # In the link's own frame, it runs from 0 to `length` on the real axis.
        p = (complex(xy[a, 0], xy[a, 1]) - start) * along
        q = (complex(xy[b, 0], xy[b, 1]) - start) * along
        if min(p.imag, q.imag) > APART_M or max(p.imag, q.imag) < -APART_M:
            continue
        if max(p.real, q.real) < 0.1 or min(p.real, q.real) > length - 0.1:
            continue
        fork = abs(math.atan((q.imag - p.imag) / (q.real - p.real + 1e-9)))
        sharpness = prices.sharp_fork_per_radian * max(_SHARPEST_FORK - fork, 0.0)
        meets = p.imag * q.imag < 0.01
        at = p.real + (q.real - p.real) * p.imag / (p.imag - q.imag + 1e-12)
        if meets and 0.1 < at < length - 0.1:  # a crossing
            near_m = max(2 * NEAR_JUNCTIONS_M - min(at, length - at), 0.0)
            cost += 2 * sharpness + 2 * prices.stretch + 2 * prices.near_junctions_per_m * near_m
        elif meets and -0.1 < at < length + 0.1:
            cost += sharpness
        else:
            nearest = p if abs(p.imag) < abs(q.imag) else q
            if 0 < nearest.real < length:
                cost += prices.crowding_per_m * (APART_M - abs(nearest.imag)) / 2
    return cost


@kernel
def island_cost(ground: PricedGround, graph: Graph, blame: Floats) -> float:
    """Price the small or thin lawns between paths, which are hard to mow and look busy.

    Each face of the graph is walked round by always taking the first arm to the left. Its cost is
    added to the `blame` of the edges round it.
    """
    xy, first, neighbour = graph.xy, graph.first, graph.neighbour
    is_walked = np.zeros(len(neighbour), np.bool_)
    cost, face = 0.0, np.empty(len(neighbour), np.int64)
    for start in range(len(xy)):
        for start_arm in range(first[start], first[start + 1]):
            v, arm, sides, area, girth = start, start_arm, 0, 0.0, 0.0
            while not is_walked[arm]:
                is_walked[arm], face[sides] = True, graph.edge[arm]
                sides += 1
                w, least = neighbour[arm], np.inf
                area += (xy[v, 0] * xy[w, 1] - xy[w, 0] * xy[v, 1]) / 2
                girth += distance(xy, v, w)
                for onward in range(first[w], first[w + 1]):
                    sweep = 5.0 if neighbour[onward] == v else sweep_at(xy, neighbour[onward], w, v)
                    if sweep < least:
                        arm, least = onward, sweep
                v = w
            if area > 0.01:  # the face outside everything has a negative area
                thinness = 1 - 2 * area / girth / _WIDE_ISLAND_M
                own = ground.prices.thinnest_island * max(thinness, 0.0)
                cost += own
                for side in range(sides):
                    blame[face[side]] += own * min(2 / sides, 1.0)
    return cost
