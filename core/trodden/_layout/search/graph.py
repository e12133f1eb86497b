"""The planner's working form of a layout: vertices joined by straight legs.

A graph is never changed. An edit makes a `Sketch` and passes it through `tidied`, which returns
a graph with a junction at every crossing and with no loose ends.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from trodden._base.arrays import Bools, Floats, Ints, Whole
from trodden._base.kernels import inner, kernel, lean
from trodden._geometry.walls import Walls, blocker

FREE = -1  # in place of a spot: a junction or a bend, which may move anywhere
STRAIGHT = 0.03  # radians: a bend of less is no bend
_ONE_JUNCTION_M = 3.0  # neighbouring vertices nearer than this become one

Sketch: TypeAlias = tuple[Floats, Ints, Ints]  # the `xy`, `spot` and `edges` of a graph to be


class Graph(NamedTuple):
    """The first vertices are the doors, then come ports (joins with the paving) and free ones.

    Vertex v reaches `neighbour[k]` by `edge[k]`, for each arm k from `first[v]` to `first[v + 1]`.
    """

    xy: Floats
    spot: Ints  # each vertex's place among the paving's spots, or FREE
    edges: Ints  # (m, 2) vertices
    first: Ints
    neighbour: Ints
    edge: Ints
    stretch: Ints  # for each edge, which run between doors, ports and junctions it is part of
    stretch_count: int


class Stretch(NamedTuple):
    """The vertices and the edges of one run between doors, ports and junctions, in order."""

    vertices: list[int]
    edges: list[int]


@inner
def distance(xy: Floats, a: int, b: int) -> float:
    """Return the metres between two vertices."""
    return math.sqrt((xy[a, 0] - xy[b, 0]) ** 2 + (xy[a, 1] - xy[b, 1]) ** 2)


@inner
def cosine_at(xy: Floats, a: int, v: int, b: int) -> float:
    """Return the cosine of the angle at a vertex between the ways to two others."""
    ux, uy = xy[a, 0] - xy[v, 0], xy[a, 1] - xy[v, 1]
    wx, wy = xy[b, 0] - xy[v, 0], xy[b, 1] - xy[v, 1]
    return float((ux * wx + uy * wy) / math.sqrt((ux * ux + uy * uy) * (wx * wx + wy * wy) + 1e-18))


@inner
def sweep_at(xy: Floats, a: int, v: int, b: int) -> float:
    """Return a number from 0 to 4 that rises with the angle at v, anticlockwise from a to b."""
    ux, uy = xy[a, 0] - xy[v, 0], xy[a, 1] - xy[v, 1]
    wx, wy = xy[b, 0] - xy[v, 0], xy[b, 1] - xy[v, 1]
    return 1 - cosine_at(xy, a, v, b) if ux * wy >= uy * wx else 3 + cosine_at(xy, a, v, b)


@inner
def has_path(graph: Graph, v: int) -> bool:
    """Return whether any edge ends at a vertex."""
    return bool(graph.first[v + 1] > graph.first[v])


@inner
def is_bend(graph: Graph, v: int) -> bool:
    """Return whether a vertex is only a bend within a stretch."""
    return bool(graph.spot[v] == FREE and graph.first[v + 1] - graph.first[v] == 2)


@inner
def ends_of_stretch(graph: Graph, edge: Whole) -> tuple[int, int]:
    """Return the vertices at the two ends of the stretch that an edge is part of."""
    a, b = graph.edges[edge, 0], graph.edges[edge, 1]
    return _end_beyond(graph, edge, a), _end_beyond(graph, edge, b)


@lean
def _end_beyond(graph: Graph, edge: Whole, v: int) -> int:
    for _ in range(len(graph.edges)):  # a ring with no junction has no end
        if not is_bend(graph, v):
            break
        arm = graph.first[v]
        if graph.edge[arm] == edge:
            arm += 1
        v, edge = graph.neighbour[arm], graph.edge[arm]
    return v


@inner
def root_of(parent: Ints, item: int) -> int:
    """Return the item that stands for a set in a union-find forest."""
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


@kernel
def graph_of(xy: Floats, spot: Ints, edges: Ints) -> Graph:
    """Index vertices and edges as they are."""
    first = np.zeros(len(xy) + 1, np.int64)
    for e in range(len(edges)):
        first[edges[e, 0] + 1] += 1
        first[edges[e, 1] + 1] += 1
    for v in range(len(xy)):
        first[v + 1] += first[v]
    neighbour, edge = np.empty(2 * len(edges), np.int64), np.empty(2 * len(edges), np.int64)
    filled = first.copy()
    for e in range(len(edges)):
        for side in range(2):
            v = edges[e, side]
            neighbour[filled[v]], edge[filled[v]] = edges[e, 1 - side], e
            filled[v] += 1

    parent = np.arange(len(edges))
    for v in range(len(xy)):
        if spot[v] == FREE and first[v + 1] - first[v] == 2:
            parent[root_of(parent, edge[first[v]])] = root_of(parent, edge[first[v] + 1])
    stretch, count = np.empty(len(edges), np.int64), 0
    for e in range(len(edges)):
        if parent[e] == e:
            stretch[e] = count
            count += 1
    for e in range(len(edges)):
        stretch[e] = stretch[root_of(parent, e)]
    return Graph(xy, spot, edges, first, neighbour, edge, stretch, count)


def stretches_of(graph: Graph) -> list[Stretch]:
    """List the stretches by their numbers. A ring with no junction starts anywhere."""
    first, neighbour, edge = graph.first.tolist(), graph.neighbour.tolist(), graph.edge.tolist()
    bends = ((graph.spot == FREE) & (np.diff(graph.first) == 2)).tolist()
    found: dict[int, Stretch] = {}
    for start in sorted(range(len(bends)), key=bends.__getitem__):
        for arm in range(first[start], first[start + 1]):
            number = int(graph.stretch[edge[arm]])
            if number in found:
                continue
            vertices, edges = found[number] = Stretch([start, neighbour[arm]], [edge[arm]])
            while bends[vertices[-1]] and vertices[-1] != start:
                onward = first[vertices[-1]]
                if edge[onward] == edges[-1]:
                    onward += 1
                vertices.append(neighbour[onward])
                edges.append(edge[onward])
    return [found[number] for number in range(graph.stretch_count)]


@kernel
def gaps_to(xy: Floats, edges: Ints, x: Floats, y: Floats) -> Floats:
    """Return the distance from each point (x, y) to the nearest of these edges."""
    squares = np.full(len(x), np.inf)
    for e in range(len(edges)):
        ax, ay = xy[edges[e, 0], 0], xy[edges[e, 0], 1]
        dx, dy = xy[edges[e, 1], 0] - ax, xy[edges[e, 1], 1] - ay
        per_square = 1 / (dx * dx + dy * dy + 1e-12)
        for k in range(len(x)):  # with no division and no root, this loop is vectorised
            along = min(max(((x[k] - ax) * dx + (y[k] - ay) * dy) * per_square, 0.0), 1.0)
            square = (ax + along * dx - x[k]) ** 2 + (ay + along * dy - y[k]) ** 2
            squares[k] = min(squares[k], square)
    for k in range(len(x)):
        squares[k] = math.sqrt(squares[k])
    return squares


def spans_of(graph: Graph) -> Floats:
    """Return the length of each edge."""
    return np.asarray(np.hypot(*(graph.xy[graph.edges[:, 0]] - graph.xy[graph.edges[:, 1]]).T))


@kernel
def sketch_without(graph: Graph, is_dropped: Bools) -> Sketch:
    """Return a graph's sketch without the stretches that are marked."""
    edges, count = np.empty_like(graph.edges), 0
    for e in range(len(edges)):
        if not is_dropped[graph.stretch[e]]:
            edges[count, 0], edges[count, 1] = graph.edges[e, 0], graph.edges[e, 1]
            count += 1
    return graph.xy, graph.spot, edges[:count]


@kernel
def with_room(sketch: Sketch, points: Floats, edge_count: Whole) -> Sketch:
    """Return a copy with free vertices at these points, and so many more edges to be filled in."""
    old_xy, old_spot, old_edges = sketch
    xy, spot = np.empty((len(old_xy) + len(points), 2)), np.full(len(old_xy) + len(points), FREE)
    edges = np.empty((len(old_edges) + edge_count, 2), np.int64)
    for v in range(len(old_xy)):
        xy[v, 0], xy[v, 1], spot[v] = old_xy[v, 0], old_xy[v, 1], old_spot[v]
    for k in range(len(points)):
        xy[len(old_xy) + k, 0], xy[len(old_xy) + k, 1] = points[k, 0], points[k, 1]
    for e in range(len(old_edges)):
        edges[e, 0], edges[e, 1] = old_edges[e, 0], old_edges[e, 1]
    return xy, spot, edges


@kernel
def _split_at_crossings(sketch: Sketch) -> Sketch:
    """Put a junction wherever two edges cross."""
    e: Whole = np.int64(0)
    point = np.empty((1, 2))
    while True:
        e, f = _next_crossing(sketch[0], sketch[2], e, point)
        if f < 0:
            return sketch
        sketch = with_room(sketch, point, np.int64(2))
        junction, edges = len(sketch[0]) - 1, sketch[2]
        edges[-2, 0], edges[-2, 1], edges[e, 1] = junction, edges[e, 1], junction
        edges[-1, 0], edges[-1, 1], edges[f, 1] = junction, edges[f, 1], junction


@lean
def _next_crossing(xy: Floats, edges: Ints, start: Whole, point: Floats) -> tuple[int, int]:
    """Return an edge from `start` on and an earlier one that it crosses, or -1, and set `point`."""
    for e in range(start, len(edges)):
        ax, ay = xy[edges[e, 0], 0], xy[edges[e, 0], 1]
        ux, uy = xy[edges[e, 1], 0] - ax, xy[edges[e, 1], 1] - ay
        for f in range(e):
            c, d = np.uint64(edges[f, 0]), np.uint64(edges[f, 1])
            cx, cy, dx, dy = xy[c, 0] - ax, xy[c, 1] - ay, xy[d, 0] - ax, xy[d, 1] - ay
            side_c, side_d = ux * cy - uy * cx, ux * dy - uy * dx
            side_a = cx * dy - cy * dx
            side_b = side_a + side_c - side_d
            if (side_c * side_d < 0) & (side_a * side_b < 0) and abs(side_c - side_d) > 1e-6:
                along_e, along_f = side_a / (side_a - side_b), side_c / (side_c - side_d)
                if 1e-6 < along_e < 1 - 1e-6 and 1e-6 < along_f < 1 - 1e-6:
                    point[0, 0], point[0, 1] = ax + along_e * ux, ay + along_e * uy
                    return e, f
    return -1, -1


@kernel
def tidied(walls: Walls, door_count: int, sketch: Sketch) -> Graph:
    """Make a sound graph of a sketch, with no needless vertex. Doors keep their numbers."""
    xy, spot, edges = _split_at_crossings(sketch)
    graph = _merged(graph_of(xy, spot, edges), door_count, np.arange(len(xy)))
    while True:
        into = np.arange(len(graph.xy))
        disturbed = np.zeros(len(graph.xy), np.bool_)
        changed = False
        for v in range(door_count, len(graph.xy)):
            if not disturbed[v]:
                into[v] = _heir(walls, graph, v)
            if into[v] != v:
                changed = True
                for arm in range(graph.first[v], graph.first[v + 1]):
                    disturbed[graph.neighbour[arm]] = True
        if not changed:
            return graph
        graph = _merged(graph, door_count, into)


@lean
def _heir(walls: Walls, graph: Graph, v: int) -> int:
    """Return the neighbour that can take over a vertex's edges, or the vertex if it is needed."""
    xy, neighbour = graph.xy, graph.neighbour
    begin, end = graph.first[v], graph.first[v + 1]
    if graph.spot[v] != FREE or begin == end:
        return v
    if end - begin == 1:  # a loose end
        return int(neighbour[begin])
    is_straight = False
    if end - begin == 2:
        is_straight = cosine_at(xy, neighbour[begin], v, neighbour[begin + 1]) < -math.cos(STRAIGHT)
    for arm in range(begin, end):
        heir = neighbour[arm]
        gap = distance(xy, v, heir)
        # A junction stays where it is, and takes in the bends beside it.
        is_near = gap < _ONE_JUNCTION_M and (end - begin == 2 or not is_bend(graph, heir))
        if is_straight or is_near:
            is_clear = True
            for other in range(begin, end):
                w = neighbour[other]
                is_clear &= blocker(walls, xy[heir, 0], xy[heir, 1], xy[w, 0], xy[w, 1]) < 0
            if is_clear or gap < 1e-3:
                return int(heir)
    return v


@kernel
def _merged(graph: Graph, door_count: int, into: Ints) -> Graph:
    """Give each vertex's edges to `into[v]`, and drop double edges and unused vertices."""
    edges = np.empty_like(graph.edges)
    count = 0
    for e in range(len(edges)):
        a, b = into[graph.edges[e, 0]], into[graph.edges[e, 1]]
        a, b = min(a, b), max(a, b)
        is_new = a != b
        for f in range(count):
            is_new &= edges[f, 0] != a or edges[f, 1] != b
        if is_new:
            edges[count, 0], edges[count, 1] = a, b
            count += 1
    is_used: Bools = np.zeros(len(graph.xy), np.bool_)
    for e in range(count):
        is_used[edges[e, 0]] = is_used[edges[e, 1]] = True
    xy, spot, number = np.empty_like(graph.xy), np.empty_like(graph.spot), np.empty_like(graph.spot)
    kept = 0
    for v in range(len(xy)):
        if v < door_count or is_used[v]:
            xy[kept, 0], xy[kept, 1], spot[kept] = graph.xy[v, 0], graph.xy[v, 1], graph.spot[v]
            number[v] = kept
            kept += 1
    for e in range(count):
        edges[e, 0], edges[e, 1] = number[edges[e, 0]], number[edges[e, 1]]
    return graph_of(xy[:kept], spot[:kept], edges[:count])
