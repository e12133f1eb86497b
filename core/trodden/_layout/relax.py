"""Moving junctions and ports to their best places, while everybody keeps their route.

At a *price* of p metres of path for one unit of detour, an edge with flow f costs 1 + p·f a
metre. A junction belongs where the pulls of its edges balance: Weber's problem.
"""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from trodden._arrays import Bools, Floats, Ints
from trodden._geometry.walls import Walls, blocker
from trodden._kernels import kernel
from trodden._layout.groundwork import Groundwork
from trodden._layout.network import FREE, Network
from trodden._layout.tidy import SHORTEST_M
from trodden._layout.traffic import BY_PAVING, Traffic

_SWEEPS = 60
_SLIDE_SPACINGS = 10  # how far a port looks along the paving
ISLAND_M = 4.0  # a lawn island is at least this deep, between centre lines


def leaves_island(length: Floats, way_round: Floats) -> Bools:
    """Whether a link is far enough from the way it cuts short: the depth of that triangle."""
    return way_round**2 - length**2 >= (2 * ISLAND_M) ** 2


def relaxed(
    work: Groundwork, traffic: Traffic, price: float, slack: float | None = None
) -> tuple[Network, float]:
    """The network with its ports and junctions moved, and the price that was used.

    Given a `slack`, the price is let float so that the detour grows by just that much.
    """
    network, change = _slid(work, traffic, price)
    network, flow = _with_stems(network, traffic, price)
    free = network.spot == FREE
    if not free.any():
        return network, price
    walk = float(traffic.flow @ traffic.network.spans) - change + (slack or 0.0)
    reach = 1.0 if slack is None else 8.0
    xy = network.xy.copy()
    walls = work.open_ground.walls
    price = _balance(walls, xy, network.edges, free, flow, walk, price / reach, price * reach)
    return replace(network, xy=xy), price


def _slid(work: Groundwork, traffic: Traffic, price: float) -> tuple[Network, float]:
    """Each port at its best spot nearby, and the change in the walking done on paving."""
    network, graph, paving = traffic.network, traffic.graph, work.paving
    ports = np.flatnonzero(network.spot >= work.door_count)
    if not len(ports):
        return network, 0.0
    xy, spot = network.xy.copy(), network.spot.copy()
    hop_flow = _hop_flows(graph.rank, len(graph.paved), traffic.before, traffic.by, traffic.load)
    rows = paving.rows(spot[graph.paved])
    reach = _SLIDE_SPACINGS * work.spacing
    moved = np.zeros(len(graph.paved), bool)
    change = 0.0
    for v in ports.tolist():
        rank = graph.rank[v]
        partners = np.flatnonzero(hop_flow[rank])
        if (moved[partners] & (graph.hops[rank, partners] < 2 * reach)).any():
            continue  # its distances to that port no longer hold
        near = np.flatnonzero(rows[rank][work.door_count :] < reach) + work.door_count
        on_paving = np.zeros(len(near))
        for partner in partners.tolist():
            on_paving += hop_flow[rank, partner] * rows[partner][near]
        cost = price * on_paving
        own = slice(graph.first[v], graph.first[v + 1])
        for other, edge in zip(graph.neighbour[own], graph.edge[own], strict=True):
            span = np.hypot(*(paving.spots[near] - xy[other]).T)
            cost += (1 + price * traffic.flow[edge]) * span
            if graph.rank[other] >= 0:
                sliver = ~leaves_island(span, rows[graph.rank[other]][near])
                cost[sliver & (near != spot[v])] = np.inf
        now = np.searchsorted(near, spot[v])
        best = _first_in_sight(
            work.open_ground.walls,
            paving.spots[near],
            np.argsort(cost),
            now,
            xy[graph.neighbour[own]],
        )
        if best != now and near[best] not in spot:
            change += on_paving[best] - on_paving[now]
            xy[v], spot[v], moved[rank] = paving.spots[near[best]], near[best], True
    return Network(xy, spot, network.edges), change


def _with_stems(network: Network, traffic: Traffic, price: float) -> tuple[Network, Floats]:
    """Two edges that leave a vertex at a sharp angle share a stem, where that pays."""
    first, neighbour, edge = traffic.graph[:3]
    degree = np.diff(first)
    xy, edges, flow = network.xy.tolist(), network.edges.tolist(), traffic.flow.tolist()
    used: set[int] = set()
    for v in np.flatnonzero(degree >= np.where(network.spot >= 0, 2, 4)).tolist():
        best, choice = 0.02, None
        for k, m in combinations(range(first[v], first[v + 1]), 2):
            e, f, a, b = int(edge[k]), int(edge[m]), int(neighbour[k]), int(neighbour[m])
            spans = math.dist(xy[v], xy[a]), math.dist(xy[v], xy[b])
            if e in used or f in used or min(spans) < 2.5 * SHORTEST_M:
                continue
            stem = max(flow[e] + flow[f] - 2 * _through(traffic.by, traffic.load, v, a, e, b, f), 0)
            pulls = (1 + price * flow[e]) / spans[0], (1 + price * flow[f]) / spans[1]
            x, y = (
                pulls[0] * (xy[a][i] - xy[v][i]) + pulls[1] * (xy[b][i] - xy[v][i]) for i in (0, 1)
            )
            surplus = math.hypot(x, y) / (1 + price * stem) - 1
            if surplus > best:
                best, choice = surplus, (e, f, a, b, stem)
        if choice is not None:
            e, f, a, b, stem = choice
            used |= {e, f}
            edges[e], edges[f] = [a, len(xy)], [b, len(xy)]
            edges.append([v, len(xy)])
            flow.append(stem)
            xy.append(xy[v])
    spot = np.concatenate([network.spot, np.full(len(xy) - len(network.xy), FREE)])
    return Network(np.array(xy), spot, np.array(edges, np.int64).reshape(-1, 2)), np.array(flow)


@kernel
def _through(by: Ints, load: Floats, v: int, a: int, e: int, b: int, f: int) -> float:
    """The flow that passes v between a, by edge e, and b, by edge f."""
    total = 0.0
    for door in range(len(by)):
        if by[door, v] == e and by[door, b] == f:
            total += load[door, b]
        elif by[door, v] == f and by[door, a] == e:
            total += load[door, a]
    return total


@kernel
def _hop_flows(rank: Ints, count: int, before: Ints, by: Ints, load: Floats) -> Floats:
    flows = np.zeros((count, count))
    for door in range(len(before)):
        for v in range(len(rank)):
            if by[door, v] == BY_PAVING and before[door, v] >= 0:
                flows[rank[v], rank[before[door, v]]] += load[door, v]
                flows[rank[before[door, v]], rank[v]] += load[door, v]
    return flows


@kernel
def _first_in_sight(walls: Walls, spots: Floats, order: Ints, fallback: int, ends: Floats) -> int:
    for k in order:
        clear = True
        for end in ends:
            clear = clear and blocker(walls, spots[k, 0], spots[k, 1], end[0], end[1]) < 0
        if clear or k == fallback:
            return int(k)
    return fallback


@kernel
def _balance(
    walls: Walls,
    xy: Floats,
    edges: Ints,
    free: Bools,
    flow: Floats,
    walk: float,
    lowest: float,
    highest: float,
) -> float:
    """Weiszfeld's iteration, each sweep at the least price that keeps the walking to `walk`."""
    sums, trial = np.empty((len(xy), 6)), xy.copy()
    price = lowest
    for sweep in range(_SWEEPS):
        sums[:] = 0.0
        # A generous floor at first lets a stem of no length grow.
        floor = max(3.0 * 0.7**sweep, 0.05)
        for e in range(len(edges)):
            for side in range(2):
                v, other = edges[e, side], edges[e, 1 - side]
                pull = 1 / max(math.hypot(xy[v, 0] - xy[other, 0], xy[v, 1] - xy[other, 1]), floor)
                for k, weight in ((0, pull), (3, pull * flow[e])):
                    sums[v, k] += weight * xy[other, 0]
                    sums[v, k + 1] += weight * xy[other, 1]
                    sums[v, k + 2] += weight
        low, price = lowest, highest
        for _ in range(12 if highest > lowest else 0):
            middle = math.sqrt(low * price)
            if _step(sums, free, middle, trial, edges, flow) > walk:
                low = middle
            else:
                price = middle
        _step(sums, free, price, trial, edges, flow)
        for v in range(len(xy)):
            if free[v] and blocker(walls, xy[v, 0], xy[v, 1], trial[v, 0], trial[v, 1]) < 0:
                xy[v, 0], xy[v, 1] = trial[v, 0], trial[v, 1]
    return price


@kernel
def _step(sums: Floats, free: Bools, price: float, xy: Floats, edges: Ints, flow: Floats) -> float:
    """Put each junction at the weighted mean of its neighbours. Returns the walking done."""
    for v in range(len(xy)):
        if free[v]:
            weight = sums[v, 2] + price * sums[v, 5]
            xy[v, 0] = (sums[v, 0] + price * sums[v, 3]) / weight
            xy[v, 1] = (sums[v, 1] + price * sums[v, 4]) / weight
    walk = 0.0
    for e in range(len(edges)):
        a, b = edges[e, 0], edges[e, 1]
        walk += flow[e] * math.sqrt((xy[a, 0] - xy[b, 0]) ** 2 + (xy[a, 1] - xy[b, 1]) ** 2)
    return walk
