"""Adding lines to a graph, and taking stretches out of it.

A line may be anything: a link that the search proposes, a worn trail or a path of the present
design. What lies on the paving is left out, and each end is tied to what it touches.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from trodden._base.arrays import Bools, Floats, Ints
from trodden._base.kernels import kernel, lean
from trodden._geometry.walls import Walls, blocker, crossings
from trodden._layout.search.board import Board, board_of
from trodden._layout.search.graph import FREE, Graph, Sketch, graph_of, tidied, with_room
from trodden._layout.search.ground import gap_to
from trodden._layout.search.workspace import Workspace

_TOUCH_M = 1.0  # an end this near to a door or to an edge is joined to it
_SHORTEST_M = 0.3  # of a piece of line between two kerbs
_ALONG_KERB_M = 6.0  # an end on a kerb moves this far at most, to come to a port


class _Ports(NamedTuple):
    """The paving's spots, of which those from `first` on are ports, and what may hide them."""

    spots: Floats
    first: int
    kerbs: Walls
    solid: Walls


def doors_only(workspace: Workspace) -> Graph:
    """Return the graph with no path in it."""
    spots = workspace.trips.doors
    return graph_of(workspace.paving.spots[spots], spots, np.empty((0, 2), np.int64))


def with_lines(workspace: Workspace, graph: Graph, lines: Iterable[Floats]) -> Graph:
    """Return the graph with these lines laid in it. A part that leads nowhere is left out."""
    board, sketch = board_of(workspace), (graph.xy, graph.spot, graph.edges)
    for line in lines:
        sketch = with_line(board, sketch, np.ascontiguousarray(line))
    return tidied(workspace.ground.walls, workspace.door_count, sketch)


def without_edges(workspace: Workspace, graph: Graph, is_dropped: Bools) -> Graph:
    """Return the graph without these edges, and without what then leads nowhere."""
    sketch = graph.xy, graph.spot, graph.edges[~is_dropped]
    return tidied(workspace.ground.walls, workspace.door_count, sketch)


@kernel
def with_line(board: Board, sketch: Sketch, line: Floats) -> Sketch:
    """Add the parts of a line that lie off the paving to a sketch."""
    ground, spots = board.ground, board.spots
    ports = _Ports(spots.xy, spots.first_port, ground.kerbs, ground.solid)
    for piece, from_kerb, to_kerb in _off_paving(board.paving_edge, line):
        sketch = _with_piece(sketch, piece, (from_kerb, to_kerb), ports)
    return sketch


@kernel
def _off_paving(kerbs: Walls, line: Floats) -> list[tuple[Floats, bool, bool]]:
    """Cut out the paving. Each piece comes with whether it starts, and ends, at a kerb."""
    west = kerbs.grid.x0 - 1.0
    on_paving = len(crossings(kerbs, line[0, 0], line[0, 1], west, line[0, 1] + 0.37)) % 2 == 1
    pieces = []
    points, from_kerb = [(line[0, 0], line[0, 1])], False
    for k in range(1, len(line)):
        ax, ay, bx, by = line[k - 1, 0], line[k - 1, 1], line[k, 0], line[k, 1]
        for share in crossings(kerbs, ax, ay, bx, by):
            kerb = ax + share * (bx - ax), ay + share * (by - ay)
            if not on_paving:
                points.append(kerb)
                pieces.append((np.array(points), from_kerb, True))
            points, from_kerb, on_paving = [kerb], True, not on_paving
        points.append((bx, by))
    if not on_paving:
        pieces.append((np.array(points), from_kerb, False))
    return pieces


@kernel
def _with_piece(sketch: Sketch, piece: Floats, at_kerb: tuple[bool, bool], ports: _Ports) -> Sketch:
    """Add one line that lies off the paving, with each end tied to a spot or to an edge."""
    last = len(piece) - 1
    if last == 1 and math.hypot(piece[1, 0] - piece[0, 0], piece[1, 1] - piece[0, 1]) < _SHORTEST_M:
        return sketch
    old_xy, old_spot, old_edges = sketch
    xy, spot, edges = with_room(sketch, piece, last + 2)
    vertex = np.arange(len(old_xy), len(xy))
    count = len(old_edges)
    for side, end in enumerate((0, last)):
        v = vertex[end]
        own = _spot_for(piece[end], piece[abs(end - 1)], at_kerb[side], old_spot, ports)
        if own != FREE:
            xy[v, 0], xy[v, 1], spot[v] = ports.spots[own, 0], ports.spots[own, 1], own
            for other in range(v - 1, -1, -1):
                if spot[other] == own:
                    vertex[end] = other
            continue
        touched, gap = nearest_edge(xy, edges[:count], xy[v, 0], xy[v, 1])
        if gap < _TOUCH_M:
            edges[count, 0], edges[count, 1], edges[touched, 1] = v, edges[touched, 1], v
            count += 1
    for k in range(last):
        edges[count + k, 0], edges[count + k, 1] = vertex[k], vertex[k + 1]
    return xy, spot, edges[: count + last]


@lean
def nearest_edge(xy: Floats, edges: Ints, x: float, y: float) -> tuple[int, float]:
    """Return the edge that is nearest to a point, and its distance. With no edge it is infinite."""
    nearest, least = -1, np.inf
    for e in range(len(edges)):
        a, b = edges[e, 0], edges[e, 1]
        gap = gap_to(x, y, xy[a, 0], xy[a, 1], xy[b, 0], xy[b, 1])
        if gap < least:
            nearest, least = e, gap
    return nearest, least


@lean
def _spot_for(end: Floats, onward: Floats, at_kerb: bool, in_use: Ints, ports: _Ports) -> int:
    """Return the door or port that an end is tied to, or FREE. One that is in use comes first.

    The nearest port may lie across the way or behind a wall, so one that faces `onward` is better.
    """
    spots, x, y = ports.spots, end[0], end[1]
    best, least = FREE, _TOUCH_M**2
    for own in in_use:
        if own != FREE and (spots[own, 0] - x) ** 2 + (spots[own, 1] - y) ** 2 < least:
            best, least = own, (spots[own, 0] - x) ** 2 + (spots[own, 1] - y) ** 2
    if best != FREE:
        return best
    reach = (_ALONG_KERB_M if at_kerb else 0.4 * _TOUCH_M) ** 2
    least = np.inf
    for own in range(ports.first, len(spots)):
        rank = (spots[own, 0] - x) ** 2 + (spots[own, 1] - y) ** 2
        if rank < min(reach, least):
            leg = spots[own, 0], spots[own, 1], onward[0], onward[1]
            rank += reach * (blocker(ports.kerbs, *leg) >= 0)
            rank += 2 * reach * (blocker(ports.solid, *leg) >= 0)
            if rank < least:
                best, least = own, rank
    return best
