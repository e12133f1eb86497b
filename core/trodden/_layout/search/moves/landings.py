"""Landings: the doors, ports and points on the paths at which a new link may begin or end."""

from typing import NamedTuple

import numpy as np

from trodden._base.arrays import Floats, Ints
from trodden._base.kernels import inner, kernel
from trodden._layout.search.board import Board, Spots
from trodden._layout.search.cost.hops import Hops, Rows
from trodden._layout.search.cost.shortest import NO_LEG
from trodden._layout.search.cost.terms import Candidate
from trodden._layout.search.cost.walks import Walks
from trodden._layout.search.graph import Graph, distance
from trodden._layout.search.trips import whole_vectors

UNREACHED_M = 1e5
_MOST_VERTICES, _MOST_BETWEEN, _MOST_PORTS = 20, 20, 32  # in one circle
MOST_LANDINGS = _MOST_VERTICES + _MOST_BETWEEN + _MOST_PORTS
_CLOSEST_M = 4.0  # between landings along a path

Circle = tuple[float, float, float]  # x, y and the radius in metres


class Landings(NamedTuple):
    """Some landings, and how everybody gets to them."""

    xy: Floats
    part: Ints  # of the graph and the paving
    walk_m: Floats  # [landing, origin]


@kernel
def landings_near(board: Board, candidate: Candidate, circle: Circle, phase: float) -> Landings:
    """Pick landings evenly within a circle. Another `phase`, from 0 to 1, picks others.

    The candidate must be exact.
    """
    graph, walks, parts, spots = candidate.graph, candidate.walks, candidate.parts, board.spots
    on_paths = _on_paths(graph, candidate.edge_costs.walk_m, circle, phase)
    ports, piece = _ports_within(spots, circle, phase), board.connections.piece
    count, first_port = len(on_paths) + len(ports), len(on_paths)
    xy, part = np.empty((count, 2)), np.empty(count, np.int64)
    walk_m = np.full((count, walks.by.shape[1]), UNREACHED_M, np.float32)
    for k, (a, b, share, length) in enumerate(on_paths):
        for axis in range(2):
            xy[k, axis] = graph.xy[a, axis] + share * (graph.xy[b, axis] - graph.xy[a, axis])
        part[k] = parts.of_vertex[a]
        from_a, from_b = np.float32(share * length), np.float32((1 - share) * length)
        for tree in range(walk_m.shape[1]):
            by_a, by_b = walks.distance[a, tree] + from_a, walks.distance[b, tree] + from_b
            walk_m[k, tree] = min(by_a, by_b, walk_m[k, tree])
    to_ports_m = _walks_to_ports(graph, candidate.hops, candidate.rows, walks, ports)
    for k, port in enumerate(ports):
        xy[first_port + k, 0], xy[first_port + k, 1] = spots.xy[port, 0], spots.xy[port, 1]
        part[first_port + k] = parts.of_piece[piece[port]]
        for tree in range(len(to_ports_m)):
            walk_m[first_port + k, tree] = to_ports_m[tree, k]
    return Landings(xy, part, walk_m)


@inner
def _is_within(circle: Circle, x: float, y: float) -> bool:
    return (x - circle[0]) ** 2 + (y - circle[1]) ** 2 <= circle[2] ** 2


@inner
def _evenly(k: int, count: int, most: int, phase: float) -> int:
    """Return the k-th of up to `most` things that are evenly spaced among `count`."""
    return int((k + phase) * max(count / most, 1.0))


@kernel
def _on_paths(
    graph: Graph, lengths: Floats, circle: Circle, phase: float
) -> list[tuple[int, int, float, float]]:
    """Pick some vertices, and some points along the edges.

    Each point is two vertices, the share of the way between them, and that way's length.
    """
    xy = graph.xy
    vertices = [(v, v, 0.0, 0.0) for v in range(len(xy)) if _is_within(circle, xy[v, 0], xy[v, 1])]
    between = [(0, 0, 0.0, 0.0) for _ in range(0)]
    for e in range(len(graph.edges)):
        a, b = graph.edges[e, 0], graph.edges[e, 1]
        count = int(distance(xy, a, b) / max(circle[2] / 8, _CLOSEST_M))
        for k in range(count):
            share = (k + 0.2 + 0.6 * phase) / count
            x = xy[a, 0] + share * (xy[b, 0] - xy[a, 0])
            if _is_within(circle, x, xy[a, 1] + share * (xy[b, 1] - xy[a, 1])):
                between.append((a, b, share, lengths[e]))
    points = []
    for found, most in ((vertices, _MOST_VERTICES), (between, _MOST_BETWEEN)):
        for k in range(min(len(found), most)):
            points.append(found[_evenly(k, len(found), most, phase)])
    return points


@kernel
def _ports_within(spots: Spots, circle: Circle, phase: float) -> Ints:
    ports, count = np.empty(len(spots.xy), np.int64), 0
    for spot in range(spots.first_port, len(spots.xy)):
        ports[count] = spot
        count += _is_within(circle, spots.xy[spot, 0], spots.xy[spot, 1])
    for k in range(min(count, _MOST_PORTS)):
        ports[k] = ports[_evenly(k, count, _MOST_PORTS, phase)]
    return ports[: min(count, _MOST_PORTS)]


@kernel
def _walks_to_ports(graph: Graph, hops: Hops, rows: Rows, walks: Walks, ports: Ints) -> Floats:
    """Return [origin, port]: the walk to the best vertex on the paving, and one hop from there."""
    walk_m = np.full((walks.by.shape[1], whole_vectors(len(ports))), UNREACHED_M, np.float32)
    hop_m = np.zeros(walk_m.shape[1], np.float32)
    for v in hops.paved[: len(hops.metres) if len(ports) else 0]:
        for k in range(len(ports)):
            hop_m[k] = rows.metres[rows.row_of[graph.spot[v]], ports[k]]
        for tree in range(len(walk_m)):
            if walks.by[v, tree] >= NO_LEG:  # one hop never follows another
                so_far = walks.distance[v, tree]
                for k in range(len(hop_m)):
                    walk_m[tree, k] = min(walk_m[tree, k], so_far + hop_m[k])
    return walk_m
