"""An area's edges, filed by grid square so that a step or a sight line is quick to test.

The test is against the true outlines, so a thin fence blocks whatever the size of the squares.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from trodden._base.arrays import Bools, Floats, Ints
from trodden._base.kernels import inner, kernel
from trodden._geometry.cells import Grid, lattice_position, square_at

MARGIN_M = 0.01
_HAIR = 1e-6  # m: a wall on the line between two squares is filed under both


class Walls(NamedTuple):
    """Square k has cell centre k at its lower left, and holds `segments[first[k]:first[k + 1]]`."""

    grid: Grid
    first: Ints
    segments: Floats  # (m, 4): x, y, x, y


def edges_of(area: Geometry) -> Floats:
    """Every side of every ring, as rows of x0, y0, x1, y1."""
    rings = shapely.get_rings(shapely.get_parts(area))
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    return np.ascontiguousarray(np.hstack([xy[:-1], xy[1:]])[ring[:-1] == ring[1:]])


def walls_of(area: Geometry) -> Walls:
    """They stand `MARGIN_M` outside the area, so that a point on its edge is safely within them."""
    return walls_along(edges_of(area.buffer(MARGIN_M, join_style="mitre", mitre_limit=2)))


def walls_along(edges: Floats) -> Walls:
    """File any edges, as rows of x0, y0, x1, y1, in squares of a size that suits their number."""
    ends = edges.reshape(-1, 2) if len(edges) else np.array([(0.0, 0.0), (1.0, 1.0)])
    (x0, y0), (x1, y1) = ends.min(axis=0).tolist(), ends.max(axis=0).tolist()
    cell = max(math.sqrt((x1 - x0) * (y1 - y0) / (2 * len(edges) + 16)), 1.0)
    rows, columns = int((y1 - y0) / cell) + 2, int((x1 - x0) / cell) + 2
    return _filed(Grid(x0 - cell, y0 - cell, cell, rows, columns), edges)


def walls_on(grid: Grid, area: Geometry) -> Walls:
    """The area's exact edge, in the squares of a grid that covers it."""
    return _filed(grid, edges_of(area))


def _filed(grid: Grid, edges: Floats) -> Walls:
    # No segment is as long as a cell, so the corners of its box name all its squares.
    edges = _cut_up(edges, 0.9 * grid.cell)
    corner = np.array([grid.x0, grid.y0]) + grid.cell / 2
    low = ((np.minimum(edges[:, :2], edges[:, 2:]) - _HAIR - corner) // grid.cell).astype(int)
    high = ((np.maximum(edges[:, :2], edges[:, 2:]) + _HAIR - corner) // grid.cell).astype(int)
    squares = [y[:, 1] * grid.columns + x[:, 0] for x in (low, high) for y in (low, high)]
    filed = np.sort((np.array(squares) * len(edges) + np.arange(len(edges))).ravel())
    square, edge = np.divmod(filed[np.diff(filed, prepend=-1) > 0], max(len(edges), 1))
    return Walls(grid, first_of_each(square, grid.rows * grid.columns), edges[edge])


def _cut_up(edges: Floats, longest_m: float) -> Floats:
    """Cut each edge into equal parts that are no longer than this. Their joints match exactly."""
    counts = np.ceil(np.hypot(*(edges[:, 2:] - edges[:, :2]).T) / longest_m).astype(int)
    edge = np.repeat(np.arange(len(edges)), counts)
    part = np.arange(len(edge)) - np.repeat(np.cumsum(counts) - counts, counts)
    start, end = edges[edge, :2], edges[edge, 2:]
    shares = (((part + side) / counts[edge])[:, None] for side in (0, 1))
    return np.hstack([start * (1 - share) + end * share for share in shares])


def first_of_each(keys: Ints, count: int) -> Ints:
    """Where each of `count` keys begins once they are sorted, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(np.bincount(keys, minlength=count))]).astype(np.int32)


@inner
def crosses(segments: Floats, s: int, ax: float, ay: float, bx: float, by: float) -> bool:
    """Whether a to b crosses segment s. A line through a joint crosses one of its two sides."""
    px, py, qx, qy = segments[s, 0], segments[s, 1], segments[s, 2], segments[s, 3]
    dx, dy = bx - ax, by - ay
    if (dx * (py - ay) > dy * (px - ax)) == (dx * (qy - ay) > dy * (qx - ax)):
        return False
    ex, ey = qx - px, qy - py
    return bool((ex * (ay - py) > ey * (ax - px)) != (ex * (by - py) > ey * (bx - px)))


@inner
def blocker(walls: Walls, ax: float, ay: float, bx: float, by: float) -> int:
    """A segment that stands between a and b, or -1. The search runs outwards from a."""
    grid, first, segments = walls
    u, v = lattice_position(grid, ax, ay)
    du, dv = (bx - ax) / grid.cell, (by - ay) / grid.cell
    i, j = math.floor(u), math.floor(v)
    next_u = (i + (du > 0) - u) / du if du != 0 else np.inf
    next_v = (j + (dv > 0) - v) / dv if dv != 0 else np.inf
    while True:
        if 0 <= i < grid.columns and 0 <= j < grid.rows:
            square = j * grid.columns + i
            for k in range(first[square], first[square + 1]):
                if crosses(segments, k, ax, ay, bx, by):
                    return k
        if not min(next_u, next_v) <= 1:
            return -1
        if next_u < next_v:
            i += 1 if du > 0 else -1
            next_u += 1 / abs(du)
        else:
            j += 1 if dv > 0 else -1
            next_v += 1 / abs(dv)


@kernel
def all_clear(walls: Walls, starts: Floats, ends: Floats) -> Bools:
    """Whether each start sees its end."""
    clear = np.empty(len(starts), np.bool_)
    for k in range(len(starts)):
        clear[k] = blocker(walls, starts[k, 0], starts[k, 1], ends[k, 0], ends[k, 1]) < 0
    return clear


@inner
def clear(walls: Walls, ax: float, ay: float, bx: float, by: float) -> bool:
    """Whether a step from a to b touches no wall. Over a few cells it beats `blocker`."""
    grid, first, edges = walls
    low, left, _, _ = square_at(grid, min(ax, bx), min(ay, by))
    high, right, _, _ = square_at(grid, max(ax, bx), max(ay, by))
    dx, dy = bx - ax, by - ay
    touched = False
    for row in range(low, high + 1):
        for k in range(first[row * grid.columns + left], first[row * grid.columns + right + 1]):
            px, py, qx, qy = edges[k, 0] - ax, edges[k, 1] - ay, edges[k, 2] - ax, edges[k, 3] - ay
            side_p, side_q = dx * py - dy * px, dx * qy - dy * qx
            side_a = px * qy - py * qx
            side_b = side_a + side_p - side_q
            touched |= (side_p * side_q <= 0) & (side_a * side_b <= 0) & (side_p != side_q)
    return not touched


@kernel
def crossings(walls: Walls, ax: float, ay: float, bx: float, by: float) -> list[float]:
    """Return where the step from a to b crosses walls, as rising shares of its length."""
    shares = [0.0 for _ in range(0)]
    dx, dy = bx - ax, by - ay
    spans = [(0.0, 1.0)]
    while spans:
        start, end = spans.pop()
        wall = blocker(walls, ax + start * dx, ay + start * dy, ax + end * dx, ay + end * dy)
        if start < end and wall >= 0:
            px, py, qx, qy = walls.segments[wall]
            across = dx * (qy - py) - dy * (qx - px)
            share = min(max(((px - ax) * (qy - py) - (py - ay) * (qx - px)) / across, start), end)
            place = len(shares)
            while place and shares[place - 1] > share:
                place -= 1
            shares.insert(place, share)
            spans.append((share + 1e-8, end))
            spans.append((start, share - 1e-8))
    return shares
