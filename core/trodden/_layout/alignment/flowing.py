"""The flowing style: a network relaxed as elastic rods along the trails, and set out as arcs."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely import LineString

from trodden._base.arrays import Floats, Ints
from trodden._geometry.walls import all_clear
from trodden._layout.alignment.biarcs import with_straights
from trodden._layout.alignment.elastic import Points, Rods, barriers_of, relaxed
from trodden._layout.alignment.through_routes import Route
from trodden._layout.search.graph import FREE, Graph, stretches_of
from trodden._layout.search.ground import PricedGround

_LINK_M = 3.0
_ROUNDS = 3  # the nodes are spaced evenly again between them
_STEPS = 45  # of the solver, in each round
_MEAN_TENSION = 5.0
_APART_M = 6.5
_FORK = 0.46  # two arms keep this gap for each metre along the ways between them: 55°
_GUIDE_REACH_M = 14.0
_DEAR_GROUND, _MORE_PUSH = 0.3, 5.0  # a surcharge, and the factor on what lies above it
_FIRM = 250.0
_TOLERANCES_M = (0.35, 0.2, 0.07, 0.02)  # of arcs from the rods; the first is for level ground


class Guides(NamedTuple):
    """Lines that the rods are drawn towards, where they run the same way."""

    lines: Sequence[Floats]
    pull: float  # for each metre of path, as a share of its tension


def flowing_lines(
    ground: PricedGround,
    graph: Graph,
    routes: list[Route],
    walk_price: Floats,
    guides: Guides,
) -> list[LineString]:
    """Draw one line for each stretch. A metre walked on edge e costs `walk_price[e]`."""
    stretches = stretches_of(graph)
    if not stretches:
        return []
    ends = np.array([(run.vertices[0], run.vertices[-1]) for run in stretches])
    lines = [graph.xy[run.vertices] @ (1, 1j) for run in stretches]
    guide = _along([xy @ (1, 1j) for xy in guides.lines])
    # Arcs stray a little from the rods, which therefore keep a gentler gradient.
    gentler = ground._replace(gradient_limit=0.96 * ground.gradient_limit)
    tension = 1 + walk_price[[run.edges[0] for run in stretches]]
    ease = min(_MEAN_TENSION / tension.mean(), 1)
    tension *= ease  # or ground and gaps would count for nothing
    # Stiffness presses a rod onto dear ground that the straight legs went round, so that ground
    # pushes back harder. Easing the tension has much the same effect, and takes its place.
    dear = np.maximum(ground.surcharge - np.float32(_DEAR_GROUND), 0)
    more = np.float32(max(_MORE_PUSH * ease - 1, 0))
    gentler = gentler._replace(surcharge=ground.surcharge + more * dear)
    vertex_count = len(graph.xy)
    for done in range(_ROUNDS):
        z, runs = _nodes(ground, lines, ends, vertex_count)
        is_fixed = np.zeros(len(z), bool)
        is_fixed[:vertex_count] = (graph.spot != FREE) | ~np.isin(np.arange(vertex_count), ends)
        chains = [_chain(runs, route) for route in routes]
        rods = _rods(ground, z, runs, chains, tension, vertex_count)
        for run, own_tension in zip(runs, tension, strict=True):
            _anchor(rods, z, run, guide, guides.pull * own_tension)
        if not done:  # corners are first opened by bending alone, which is easier to solve
            rods.follows[:] = -1
        z = relaxed(gentler, rods, z, is_fixed, _STEPS)
        lines = [z[run] for run in runs]
    drawn: dict[int, LineString] = {}
    for route, chain in zip(routes, chains, strict=True):
        drawn |= _set_out(ground, z, runs, route, chain)
    return [drawn[k] for k in range(len(runs))]


def _evenly(line: Points, count: int) -> Points:
    along = np.concatenate([[0], np.cumsum(np.abs(np.diff(line)))])
    return np.asarray(np.interp(np.linspace(0, along[-1], count + 1), along, line))


def _is_clear(ground: PricedGround, line: Points) -> bool:
    xy = _real(line)
    return bool(all_clear(ground.walls, xy[:-1], xy[1:]).all())


def _real(z: Points) -> Floats:
    return np.column_stack([z.real, z.imag])


def _nodes(
    ground: PricedGround, lines: list[Points], ends: Ints, count: int
) -> tuple[Points, list[Ints]]:
    """The network's vertices and then points along each line, and each line's own among them."""
    z, runs = [np.zeros(count, complex)], []
    for line, (a, b) in zip(lines, ends, strict=True):
        even = _evenly(line, max(round(np.abs(np.diff(line)).sum() / _LINK_M), 2))
        if not _is_clear(ground, even):  # it has cut a corner, so the corners stay
            legs = [
                _evenly(np.array(leg), max(round(abs(leg[1] - leg[0]) / _LINK_M), 1))
                for leg in pairwise(line)
            ]
            even = np.concatenate([line[:1], *(leg[1:] for leg in legs)])
        z[0][a], z[0][b] = line[0], line[-1]
        z.append(even[1:-1])
        runs.append(np.concatenate([[a], count + np.arange(len(even) - 2), [b]]))
        count += len(even) - 2
    return np.concatenate(z), runs


def _chain(runs: list[Ints], route: Route) -> Ints:
    """A route's nodes. Those of a closed one run on into its first stretch again."""
    parts = [runs[k] if forwards else runs[k][::-1] for k, forwards in route]
    if len(route) > 1 and route[0] == route[-1]:
        parts[-1] = parts[-1][:3]
    return np.concatenate([parts[0][:1], *(part[1:] for part in parts)])


def _rods(
    ground: PricedGround,
    z: Points,
    runs: list[Ints],
    chains: list[Ints],
    tension: Floats,
    vertices: int,
) -> Rods:
    links = np.vstack([np.column_stack([run[:-1], run[1:]]) for run in runs])
    pull = np.repeat(tension, [len(run) - 1 for run in runs])
    rest = np.maximum(np.abs(z[links[:, 1]] - z[links[:, 0]]), 0.05)
    at_node = np.zeros(len(z))
    np.maximum.at(at_node, links.ravel(), np.repeat(pull, 2))
    joints = np.vstack([np.column_stack([c[:-2], c[1:-1], c[2:]]) for c in chains])
    follows = np.arange(len(joints)) - 1
    follows[np.flatnonzero((joints[follows, 1:] != joints[:, :2]).any(axis=1))] = -1
    span = np.maximum(np.abs(np.diff(z[joints], axis=1)).mean(axis=1), 0.3)
    stiffness = (
        np.maximum(at_node[joints].min(axis=1), 1) * span * np.minimum(span / _LINK_M, 1) ** 3
    )
    starts, stops = _real(z[links[:, 0]]), _real(z[links[:, 1]])
    is_clear = np.column_stack([all_clear(walls, starts, stops) for walls in barriers_of(ground)])
    even = joints[:, 1] >= vertices
    return Rods(
        links, pull, rest, is_clear, joints, span, stiffness, _FIRM * stiffness, even, follows,
        *_gaps(z, runs), z.copy(), np.zeros_like(z), np.zeros(len(z)),
    )  # fmt: skip


def _gaps(z: Points, runs: list[Ints]) -> tuple[Ints, Floats]:
    """Nodes that are near each other, and the gap that suits how far apart they are by path."""
    node = np.concatenate([run[1:-1] for run in runs])
    own = np.repeat(np.arange(len(runs)), [len(run) - 2 for run in runs])
    alongs = [np.cumsum(np.abs(np.diff(z[run]))) for run in runs]
    to_end = np.vstack([np.column_stack([s[:-1], s[-1] - s[:-1]]) for s in alongs])
    vertices, ends = np.unique([(run[0], run[-1]) for run in runs], return_inverse=True)
    between = np.full((len(vertices),) * 2, 1e3, np.float32)
    for (a, b), along in zip(ends, alongs, strict=True):
        between[a, b] = between[b, a] = min(along[-1], between[a, b])
    np.fill_diagonal(between, 0)
    i, j = cKDTree(_real(z[node])).query_pairs(2 * _APART_M, output_type="ndarray").T
    by_ends = between[ends[own[i]][:, :, None], ends[own[j]][:, None]]
    walk = (to_end[i][:, :, None] + by_ends + to_end[j][:, None]).min(axis=(1, 2), initial=1e3)
    walk = np.where(own[i] == own[j], np.minimum(np.abs(to_end[i, 0] - to_end[j, 0]), walk), walk)
    return np.column_stack([node[i], node[j]]), np.minimum(_FORK * walk, _APART_M)


def _along(lines: list[Points]) -> tuple[Points, Points, cKDTree] | None:
    """Points about a metre apart on the lines, with their headings."""
    rows = [_evenly(line, int(np.abs(np.diff(line)).sum()) + 1) for line in lines]
    if not rows:
        return None
    points, steps = (np.concatenate(parts) for parts in (rows, [np.gradient(row) for row in rows]))
    return points, steps / np.maximum(np.abs(steps), 1e-9), cKDTree(_real(points))


def _anchor(
    rods: Rods, z: Points, run: Ints, guide: tuple[Points, Points, cKDTree] | None, strength: float
) -> None:
    """Draw a stretch's nodes towards a line that runs their way, if there is one near."""
    if guide is None:
        return
    points, headings, tree = guide
    steps = np.gradient(z[run])
    gap, nearest = tree.query(_real(z[run]))
    parallel = np.abs((steps * headings[nearest].conj()).real) / np.maximum(np.abs(steps), 1e-9)
    weight = np.clip(5 * (parallel - 0.75), 0, 1) * np.clip(3 * (1 - gap / _GUIDE_REACH_M), 0, 1)
    rods.anchor[run], rods.across[run] = points[nearest], 1j * headings[nearest]
    rods.hold[run] = strength * np.abs(steps) * weight


def _set_out(
    ground: PricedGround, z: Points, runs: list[Ints], route: Route, chain: Ints
) -> dict[int, LineString]:
    """The stretches of one route share its heading where they meet."""
    steps = np.diff(z[chain])
    lengths, angles = np.abs(steps) + 1e-9, np.unwrap(np.angle(steps))
    inner = (angles[:-1] * lengths[1:] + angles[1:] * lengths[:-1]) / (lengths[:-1] + lengths[1:])
    first, last = (2 * angles[k] - inner[k] if len(inner) else angles[k] for k in (0, -1))
    headings = np.exp(1j * np.concatenate([[first], inner, [last]]))
    closed = len(route) > 1 and route[0] == route[-1]
    if closed:
        headings[0] = headings[-3]
    drawn, start = {}, 0
    for k, forwards in route[: len(route) - closed]:
        own = slice(start, start + len(runs[k]))
        line, start = z[chain[own]], own.stop - 1
        plain = LineString(_real(line))
        if np.abs(np.diff(line)).min() < 0.01:  # a door and a port on one spot, say
            drawn[k] = plain if forwards else plain.reverse()
            continue
        free = not closed and own.start == 0, not closed and own.stop == len(chain)
        options = (
            with_straights(line, headings[own], t, ground.least_radius_m, free)
            for t in _TOLERANCES_M[bool(np.isfinite(ground.gradient_limit)) :]
        )
        if len(route) == 1 and len(plain.simplify(_TOLERANCES_M[0]).coords) == 2:
            options = (xy for xy in (_real(line[[0, -1]]), *options))
        best = next((LineString(xy) for xy in options if _is_clear(ground, xy @ (1, 1j))), plain)
        drawn[k] = shapely.remove_repeated_points(best if forwards else best.reverse(), 0.002)
    return drawn
