"""Finding the straight links that save the most walking for each metre built."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trodden._arrays import Floats, Ints
from trodden._geometry.walls import Walls, blocker
from trodden._kernels import in_parallel, kernel
from trodden._layout.groundwork import Groundwork
from trodden._layout.network import Network
from trodden._layout.relax import ISLAND_M
from trodden._layout.tidy import tidy
from trodden._layout.traffic import Traffic
from trodden._progress import Reporter

LINK_M = 3.0  # a link costs this much beyond its length: two joins, and one more thing to build
_UNREACHED = 1e5
_POINTS_A_TASK = 1500


@dataclass(frozen=True, eq=False)
class Landings:
    """Points where a link can start: spots, the network's vertices, and points along its edges."""

    xy: Floats
    spot: Ints  # or -1
    vertex: Ints  # or -1
    edge: Ints  # or -1
    distance: Floats  # (points, doors asked for), float32


class Shortcut(NamedTuple):
    start: int  # among the landings
    end: int
    length: float
    gain: float


def landings(work: Groundwork, traffic: Traffic, doors: Ints) -> Landings:
    network, graph = traffic.network, traffic.graph
    to_vertex = np.minimum(traffic.distance[doors], _UNREACHED).astype(np.float32)
    spots = work.landings[work.landings >= work.door_count]
    to_spot = _onward(
        to_vertex[:, graph.paved], work.paving.between(network.spot[graph.paved], spots)
    )
    steps = np.ceil(network.spans / max(4 * work.spacing, network.spans.sum() / 400)).astype(int)
    inner = np.maximum(steps - 1, 0)
    edge = np.repeat(np.arange(len(steps)), inner)
    share = (np.arange(len(edge)) - np.repeat(np.cumsum(inner) - inner, inner) + 1) / steps[edge]
    a, b = network.edges[edge].T
    length = graph.length[edge]
    to_edge = np.minimum(to_vertex[:, a] + share * length, to_vertex[:, b] + (1 - share) * length)
    along = network.xy[a] + share[:, None] * (network.xy[b] - network.xy[a])
    none = [np.full(len(part), -1) for part in (spots, network.xy, edge)]
    return Landings(
        xy=np.vstack([work.paving.spots[spots], network.xy, along]),
        spot=np.concatenate([spots, none[1], none[2]]),
        vertex=np.concatenate([none[0], np.arange(len(network.xy)), none[2]]),
        edge=np.concatenate([none[0], none[1], edge]),
        distance=np.ascontiguousarray(np.hstack([to_spot, to_vertex, to_edge]).T, np.float32),
    )


def shortcuts(
    work: Groundwork,
    points: Landings,
    trips: Floats,
    walked: Floats,
    enough: Floats,
    most: float,
    count: int,
    report: Reporter,
) -> list[Shortcut]:
    """Up to `count` links, best first, each judged with the ones before it in place.

    The matrices are between the doors of `points`. Nothing is gained by shortening a walk below
    `enough`, or by saving more than `most` in all.
    """
    walked = np.minimum(walked, _UNREACHED).astype(np.float32)
    trips, enough = (trips + trips.T).astype(np.float32), enough.astype(np.float32)
    reach = max(math.sqrt(work.yardstick.found.outline.area * 1000 / len(points.xy)), 80.0)
    walls, heights = work.open_ground.walls, work.climb_at(points.xy)
    partner, worth = np.full(len(points.xy), -1), np.zeros(len(points.xy))

    def screen(start: int) -> None:
        end = min(start + _POINTS_A_TASK, len(points.xy))
        _best_partners(
            walls, points.xy, heights, points.distance, trips, walked, enough, most, reach,
            start, end, partner, worth,
        )  # fmt: skip

    starts = range(0, len(points.xy), _POINTS_A_TASK)
    for _ in in_parallel(screen, starts) if len(starts) > 1 else [screen(0)]:
        report("Trying shortcuts", 1.0)
    ranked = np.argsort(-worth, kind="stable")[: min(np.count_nonzero(worth), 40 * count)]
    pairs = np.column_stack([ranked, partner[ranked]])
    spans = np.hypot(*(points.xy[pairs[:, 0]] - points.xy[pairs[:, 1]]).T)
    spans = np.fmax(spans, np.abs(heights[pairs[:, 0]] - heights[pairs[:, 1]]))
    chosen = _pick(points.distance, trips, walked, enough, most, pairs, spans, count)
    return [Shortcut(*pairs[k].tolist(), float(spans[k]), gain) for k, gain in chosen]


def with_links(
    work: Groundwork, network: Network, points: Landings, links: list[tuple[int, int]]
) -> Network:
    """The network with links between these pairs of landings, routed round any obstacle."""
    draft = work.draft(network)
    vertex, last_on_edge = {}, {}
    for point in sorted({point for link in links for point in link}):
        if points.spot[point] >= 0:
            vertex[point] = draft.at_spot(int(points.spot[point]))
        elif points.vertex[point] >= 0:
            vertex[point] = int(points.vertex[point])
        else:
            edge = int(points.edge[point])
            (a, b), (x, y) = network.edges[edge].tolist(), points.xy[point].tolist()
            vertex[point] = last_on_edge[edge] = draft.split(last_on_edge.get(edge, a), b, (x, y))
    for start, end in links:
        draft.link(vertex[start], vertex[end])
    return tidy(work, draft.finish())


@kernel
def _onward(to_vertex: Floats, hops: Floats) -> Floats:
    """The min-plus product: from each door, by the best vertex, along the paving to each spot."""
    result = np.full((len(to_vertex), hops.shape[1]), _UNREACHED, np.float32)
    for k in range(len(hops)):
        for door in range(len(to_vertex)):
            so_far, row, onward = to_vertex[door, k], result[door], hops[k]
            for spot in range(len(row)):
                row[spot] = min(row[spot], so_far + onward[spot])
    return result


@kernel
def _gain(
    distance: Floats, u: int, v: int, span: float, trips: Floats, walked: Floats, enough: Floats
) -> float:
    total = 0.0
    for i in range(len(trips)):
        so_far = distance[u, i] + span
        if so_far < distance[v, i]:
            for j in range(len(trips)):
                saved = walked[i, j] - max(so_far + distance[v, j], enough[i, j])
                total += trips[i, j] * max(saved, 0.0)
    return total


@kernel
def _best_partners(
    walls: Walls,
    xy: Floats,
    heights: Floats,
    distance: Floats,
    trips: Floats,
    walked: Floats,
    enough: Floats,
    most: float,
    reach: float,
    start: int,
    end: int,
    partner: Ints,
    worth: Floats,
) -> None:
    """For each point, the earlier point in sight whose link gains most a metre."""
    busy = trips.sum(axis=1)
    record = 0.0
    for u in range(start, end):
        for v in range(u):
            squared = (xy[u, 0] - xy[v, 0]) ** 2 + (xy[u, 1] - xy[v, 1]) ** 2
            if squared > reach**2 or squared < 0.01:
                continue
            span = np.fmax(math.sqrt(squared), abs(heights[u] - heights[v]))
            # A door's trips save no more than the link shortens that door's walk to its far end.
            one_way = other_way = way_round = 0.0
            for i in range(len(busy)):
                lead = distance[v, i] - distance[u, i]
                one_way += busy[i] * max(lead - span, 0.0)
                other_way += busy[i] * max(-lead - span, 0.0)
                way_round = max(way_round, abs(lead))
            to_beat = max(worth[u], record / 5) * (span + LINK_M)
            if min(one_way, other_way, most) <= to_beat:
                continue
            if way_round**2 - span**2 < (2 * ISLAND_M) ** 2:
                continue
            gain = min(_gain(distance, u, v, span, trips, walked, enough), most)
            if gain > to_beat and blocker(walls, xy[u, 0], xy[u, 1], xy[v, 0], xy[v, 1]) < 0:
                partner[u], worth[u] = v, gain / (span + LINK_M)
                record = max(record, worth[u])


@kernel
def _pick(
    distance: Floats,
    trips: Floats,
    walked: Floats,
    enough: Floats,
    most: float,
    pairs: Ints,
    spans: Floats,
    count: int,
) -> list[tuple[int, float]]:
    """Greedy choice. `walked` is updated, so that no saving is counted twice."""
    chosen = []
    for _ in range(count):
        best, best_gain, best_worth = -1, 0.0, 1e-12
        for k in range(len(pairs)):
            gain = _gain(distance, pairs[k, 0], pairs[k, 1], spans[k], trips, walked, enough)
            if min(gain, most) / (spans[k] + LINK_M) > best_worth:
                best, best_gain, best_worth = k, gain, min(gain, most) / (spans[k] + LINK_M)
        if best < 0:
            break
        chosen.append((best, best_gain))
        for i in range(len(walked)):
            for j in range(len(walked)):
                across = distance[pairs[best, 0], i] + spans[best] + distance[pairs[best, 1], j]
                walked[i, j] = walked[j, i] = min(walked[i, j], across - 1e-3)
    return chosen
