"""What it costs when a path cuts off a scrap of lawn that is too small to keep.

Cutting the true outlines for every trial would be far too slow. The lawn beside an edge is sounded
instead, with a fan of rays from the middle of that edge.
"""

import math
from typing import NamedTuple

import numpy as np

from trodden._base.arrays import Floats, Ints
from trodden._base.kernels import inner, lean
from trodden._geometry.walls import Walls, blocker
from trodden._layout.search.graph import Graph, distance
from trodden._layout.search.ground import PricedGround
from trodden._site.survey import BODY_M

_RAYS = 13
_REACH = 3.5  # times the side of a square of the least area: a longer ray has found open lawn
_MARGIN = 1.2  # on the least area, which the fan only estimates
_SEAM_M = 1.0  # a scrap too thin for a circle of this radius only makes a corner wider


class _Bounds(NamedTuple):
    """What a ray from the side of one edge can meet."""

    lawn: Walls
    xy: Floats
    edges: Ints
    own: int
    half_width_m: float


@inner
def sliver_reach_m(ground: PricedGround) -> float:
    """Return how far from the middle of an edge another can change its `sliver_cost`."""
    return _REACH * math.sqrt(ground.least_lawn_m2) + 4 * ground.half_width_m


@inner
def sliver_cost(ground: PricedGround, graph: Graph, e: int) -> float:
    """Price the scraps of lawn on the two sides of an edge."""
    xy, a, b = graph.xy, graph.edges[e, 0], graph.edges[e, 1]
    start, end = complex(xy[a, 0], xy[a, 1]), complex(xy[b, 0], xy[b, 1])
    middle, along = (start + end) / 2, (end - start) / (distance(xy, a, b) + 1e-9)
    reach_m = _REACH * math.sqrt(ground.least_lawn_m2)
    # A lawn that is this deep beside the middle of the edge is large enough whatever its shape.
    depth_m = 2 * _MARGIN * ground.least_lawn_m2 / (distance(xy, a, b) + 1e-9)
    depth_m = min(max(depth_m, 0.3 * reach_m), reach_m)
    bounds, cost = _Bounds(ground.lawn, xy, graph.edges, e, ground.half_width_m), 0.0
    for heading in (along, -along):
        side = middle + 1j * heading * ground.half_width_m
        if _free_length(bounds, side, 1j * heading, depth_m) >= depth_m:
            continue
        if blocker(ground.lawn, middle.real, middle.imag, side.real, side.imag) >= 0:
            continue  # the path touches paving or a wall here, and leaves no lawn
        area, girth, before = 0.0, 0.0, 0j
        for ray in range(_RAYS):
            angle = math.pi * ray / (_RAYS - 1)
            way = heading * complex(math.cos(angle), math.sin(angle))
            length = _free_length(bounds, side, way, reach_m)
            area += (before.conjugate() * way * length).imag / 2
            girth += abs(way * length - before)
            before = way * length
            if length >= reach_m or area > _MARGIN * ground.least_lawn_m2:
                break
        else:
            # The price comes on gradually, so that settling can feel its way out of it.
            smallness = (_MARGIN - area / ground.least_lawn_m2) / (_MARGIN - 1)
            fatness = 2 * area / (girth + abs(before) + 1e-9) / _SEAM_M
            price = ground.prices.sliver * min(max(5 * fatness - 4, 0.0), 1.0)
            cost += min(smallness, 1.0) * max(price, area / (2 * ground.half_width_m))
    return cost


@lean
def _free_length(bounds: _Bounds, start: complex, way: complex, reach_m: float) -> float:
    """Return how far a ray runs over lawn before it meets paving, an obstacle or another path."""
    lawn, xy, edges, own, half_width_m = bounds
    length, end = reach_m, start + way * reach_m
    wall = blocker(lawn, start.real, start.imag, end.real, end.imag)
    if wall >= 0:
        walls = lawn.segments
        p, q = complex(walls[wall, 0], walls[wall, 1]), complex(walls[wall, 2], walls[wall, 3])
        length = min(_hit(start, way, p, q, BODY_M), length)
    left, right = min(start.real, end.real), max(start.real, end.real)
    low, high = min(start.imag, end.imag), max(start.imag, end.imag)
    for e in range(len(edges)):
        a, b = np.uint64(edges[e, 0]), np.uint64(edges[e, 1])
        ax, ay, bx, by = xy[a, 0], xy[a, 1], xy[b, 0], xy[b, 1]
        is_near = (max(ax, bx) >= left) & (min(ax, bx) <= right)
        if is_near & (max(ay, by) >= low) & (min(ay, by) <= high) & (e != own):
            p, q = complex(ax, ay), complex(bx, by)
            length = min(_hit(start, way, p, q, half_width_m), length)
    return length


@inner
def _hit(start: complex, way: complex, p: complex, q: complex, half_width_m: float) -> float:
    """Return the length at which a ray meets a strip from p to q; infinite if it misses."""
    p, q = (p - start) * way.conjugate(), (q - start) * way.conjugate()
    if (p.imag > 0) == (q.imag > 0):
        return math.inf
    length = p.real + (q.real - p.real) * p.imag / (p.imag - q.imag)
    if length < 0:
        return math.inf
    slant = min(abs(q - p) / abs(q.imag - p.imag), 3.0)
    return max(length - half_width_m * slant, 0.0)
