"""Exact shortest walks within an area, by its visibility graph.

A shortest walk bends only at corners that jut into the area, and only along lines that graze
them, so those lines are the whole graph.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely
from shapely import Geometry

from trodden._base.arrays import Bools, Floats, Ints
from trodden._base.kernels import awaited, in_parallel, inner, kernel
from trodden._base.progress import SILENT, Reporter
from trodden._base.reuse import Shelf, fingerprint
from trodden._geometry.walls import MARGIN_M, Walls, blocker, crosses, walls_of

XY: TypeAlias = tuple[float, float]

STAGE = "Measuring the site"
_CHUNK = 256
_BAND_M = 12.0  # of distance, within which corners are taken in any order


class Targets(NamedTuple):
    """Points, and the corners by which a shortest walk can arrive at each."""

    points: Floats  # (n, 6), like corners; a point that is no corner has no sides
    columns: Floats  # the same, transposed
    first: Ints  # point p sees corner[first[p]:first[p + 1]]
    corner: Ints
    length: Floats


_graphs: Shelf[tuple[Walls, Targets]] = Shelf(room=4)  # those of one plan


class Region:
    """An area to walk in. Points given to it must lie within it or on its edge."""

    def __init__(self, area: Geometry, report: Reporter = SILENT) -> None:
        self.area = area
        self.walls, self.sight_lines = _graphs.made(
            fingerprint(area), lambda: _graph_of(area, report)
        )
        self.corners = self.sight_lines.points

    def targets(self, xy: Floats, report: Reporter = SILENT) -> Targets:
        return _link(self.walls, self.corners, np.hstack([xy, np.zeros((len(xy), 4))]), report)

    def distances(self, source: Floats, targets: Targets) -> Floats:
        """Metres from one point to each target, as float32; infinite where there is no walk."""
        return _distances(self.walls, self.sight_lines, source[0], source[1], targets)

    def sees(self, a: XY, b: XY) -> bool:
        return blocker(self.walls, *a, *b) < 0

    def route(self, a: XY, b: XY) -> list[XY] | None:
        """The corners at which the shortest walk from a to b bends; None if there is no walk."""
        line = shortest_line(self.walls, self.sight_lines, *map(float, (*a, *b)))
        return [(x, y) for x, y in line[1:-1].tolist()] if len(line) else None


def _graph_of(area: Geometry, report: Reporter) -> tuple[Walls, Targets]:
    walls, corners = awaited(lambda: (walls_of(area), jutting_corners(area)), STAGE, report)
    return walls, _link(walls, corners, corners, report)


def _link(walls: Walls, corners: Floats, points: Floats, report: Reporter) -> Targets:
    starts = range(0, max(len(points), 1), _CHUNK)
    chunks, columns = [], np.ascontiguousarray(corners.T)
    for chunk in in_parallel(
        lambda start: _sight_lines(walls, columns, points[start : start + _CHUNK]), starts
    ):
        chunks.append(chunk)
        report(STAGE, len(chunks) / len(starts))
    counts, corner = (np.concatenate(column) for column in zip(*chunks, strict=True))
    length = np.hypot(*(np.repeat(points[:, :2], counts, axis=0) - corners[corner, :2]).T)
    first = np.concatenate([[0], np.cumsum(counts)])
    return Targets(points, np.ascontiguousarray(points.T), first, corner.astype(np.uint32), length)


def jutting_corners(area: Geometry) -> Floats:
    """Rows of x, y and the unit vectors along the corner's two sides."""
    found = [np.empty((0, 6))]
    tidy = shapely.orient_polygons(shapely.remove_repeated_points(area))
    for ring in shapely.get_rings(shapely.get_parts(tidy)):
        xy = shapely.get_coordinates(ring)
        ahead = np.diff(xy, axis=0)
        ahead /= np.hypot(*ahead.T)[:, None]
        back = -np.roll(ahead, 1, axis=0)
        turns_right = back[:, 0] * ahead[:, 1] - back[:, 1] * ahead[:, 0] > 1e-9
        found.append(np.hstack([xy[:-1], back, ahead])[turns_right])
    return np.vstack(found)


@inner
def _grazes(
    dx: float, dy: float, back_x: float, back_y: float, ahead_x: float, ahead_y: float
) -> bool:
    """Return whether both sides of a corner lie on one side of a line through it."""
    back, ahead = dx * back_y - dy * back_x, dx * ahead_y - dy * ahead_x
    near = 1.5 * MARGIN_M
    return (back * ahead >= 0) | (abs(back) < near) | (abs(ahead) < near)


@kernel
def _corners_seen(walls: Walls, columns: Floats, point: Floats) -> Ints:
    """List the corners that a point sees along lines that graze both of them.

    `columns` are the corners transposed, so that the first, branchless pass is vectorised.
    """
    x, y, back_x, back_y, ahead_x, ahead_y = point
    count = columns.shape[1]
    is_tangent = np.empty(count, np.bool_)
    for c in range(count):
        dx, dy = x - columns[0, c], y - columns[1, c]
        at_corner = _grazes(dx, dy, columns[2, c], columns[3, c], columns[4, c], columns[5, c])
        is_tangent[c] = at_corner & _grazes(dx, dy, back_x, back_y, ahead_x, ahead_y)
    seen, tangent = np.empty(count + 1, np.int64), 0
    for c in range(count):
        seen[tangent] = c
        tangent += is_tangent[c]
    # Corners come in order along their rings, so the last walls in the way usually still are.
    segments, found, last, last_but_one = walls.segments, 0, 0, 0
    for k in range(tangent):
        cx, cy = columns[0, seen[k]], columns[1, seen[k]]
        if crosses(segments, last, x, y, cx, cy) or crosses(segments, last_but_one, x, y, cx, cy):
            continue
        wall = blocker(walls, x, y, cx, cy)
        if wall < 0:
            seen[found] = seen[k]
            found += 1
        else:
            last, last_but_one = wall, last
    return seen[:found]


@kernel
def _sight_lines(walls: Walls, columns: Floats, points: Floats) -> tuple[Ints, Ints]:
    counts = np.zeros(len(points), np.int64)
    found = []
    for p in range(len(points)):
        for c in _corners_seen(walls, columns, points[p]):
            found.append(c)
            counts[p] += 1
    return counts, np.array(found)


@kernel
def _plain_point(x: float, y: float) -> Floats:
    """Return a point in the form of a corner that has no sides."""
    return np.array([x, y, 0.0, 0.0, 0.0, 0.0])


@kernel
def _spread(
    walls: Walls, graph: Targets, x: float, y: float, ahead: Floats, goal: Bools
) -> tuple[Floats, Ints, int]:
    """A* from a point: the distance to each corner, the corner before it, and the last corner.

    `ahead` is the least that can be left to go from each corner. The search stops at the best
    corner that is a `goal`, so with none it reaches them all. Corners are taken in bands of
    distance, and again if a shorter walk turns up, which is several times quicker than a heap.
    """
    corners, columns, first, neighbour, length = graph
    distance, before = np.full(len(corners), np.inf), np.full(len(corners), -1)
    waiting, is_waiting = np.empty(len(corners), np.int64), np.zeros(len(corners), np.bool_)
    taken, count = np.empty(len(corners), np.int64), 0
    for c in _corners_seen(walls, columns, _plain_point(x, y)):
        distance[c] = math.hypot(corners[c, 0] - x, corners[c, 1] - y)
        waiting[count], is_waiting[c], count = c, True, count + 1
    last, shortest, band_end = -1, np.inf, 0.0
    while count:
        taken_count, kept, least = 0, 0, np.inf
        for k in range(count):
            c = waiting[k]
            bound = distance[c] + ahead[c]
            least = min(least, bound)
            taken[taken_count], waiting[kept] = c, c
            taken_count, kept = taken_count + (bound <= band_end), kept + (bound > band_end)
        if least >= shortest:
            break
        count, band_end = kept, max(band_end, least + _BAND_M)
        for c in taken[:taken_count]:
            is_waiting[c], so_far = False, distance[c]
            if goal[c] and so_far + ahead[c] < shortest:
                last, shortest = c, so_far + ahead[c]
            for k in range(np.uint64(first[c]), np.uint64(first[c + 1])):
                other, further = neighbour[k], so_far + length[k]
                if further < distance[other]:
                    distance[other], before[other] = further, c
                    if not is_waiting[other]:
                        waiting[count], is_waiting[other], count = other, True, count + 1
    return distance, before, last


@kernel
def _distances(walls: Walls, graph: Targets, x: float, y: float, targets: Targets) -> Floats:
    count = len(graph.points)
    to_corner = _spread(walls, graph, x, y, np.zeros(count), np.zeros(count, np.bool_))[0]
    points, _, first, corner, length = targets
    segments = walls.segments
    result = np.empty(len(points), np.float32)
    last = -1
    for p in range(len(points)):
        px, py = points[p, 0], points[p, 1]
        if last < 0 or not crosses(segments, last, x, y, px, py):
            last = blocker(walls, x, y, px, py)
        best = math.hypot(px - x, py - y) if last < 0 else np.inf
        if last >= 0:
            for k in range(np.uint64(first[p]), np.uint64(first[p + 1])):
                best = min(best, to_corner[corner[k]] + length[k])
        result[p] = best
    return result


@kernel
def shortest_line(
    walls: Walls, graph: Targets, ax: float, ay: float, bx: float, by: float
) -> Floats:
    """Return the shortest walk from a to b with its two ends. It is empty if there is none."""
    if blocker(walls, ax, ay, bx, by) < 0:
        return np.array([(ax, ay), (bx, by)])
    corners = graph.points
    ahead, goal = np.empty(len(corners)), np.zeros(len(corners), np.bool_)
    for c in range(len(corners)):
        ahead[c] = math.sqrt((corners[c, 0] - ax) ** 2 + (corners[c, 1] - ay) ** 2)
    for c in _corners_seen(walls, graph.columns, _plain_point(ax, ay)):
        goal[c] = True
    _, before, bend = _spread(walls, graph, bx, by, ahead, goal)
    if bend < 0:
        return np.empty((0, 2))
    line = [(ax, ay)]
    while bend >= 0:
        line.append((corners[bend, 0], corners[bend, 1]))
        bend = before[bend]
    line.append((bx, by))
    return np.array(line)
