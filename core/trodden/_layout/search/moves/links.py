"""Finding the new link that would pay best in one part of the site.

A link runs between two landings. What it saves follows exactly from the walks to those two points,
so hundreds can be compared before one is laid.
"""

import math
from typing import NamedTuple

import numpy as np

from trodden._base.arrays import Floats, Ints
from trodden._base.heaps import pop, push
from trodden._base.kernels import inner, kernel, lean, short
from trodden._geometry.region import shortest_line
from trodden._geometry.walls import blocker
from trodden._layout.search.board import Board
from trodden._layout.search.cost.shape import clutter
from trodden._layout.search.cost.terms import Candidate
from trodden._layout.search.cost.walks import CAP_WEIGHT
from trodden._layout.search.graph import Graph
from trodden._layout.search.ground import PricedGround, leg, ramp_length
from trodden._layout.search.moves.landings import UNREACHED_M, Circle, Landings, landings_near

ANY_PART = -1
_WALLED_WAYS_OUT = 3
_WORTH_PROBING = 0.35  # of its length: the least that a link must save on open ground
_LUCKY = 0.9
_PROBES = 16  # of the links that promise most, so many are tried on the ground
_PROBE_OFFSETS = (0.0, 0.08, -0.08, 0.2, -0.2, 0.4, -0.4)  # of a bend, as shares of the length
_SETTLED_SHARE = 0.5  # of the clutter that a link makes, what settling does not remove


class Luck(NamedTuple):
    """Chance errors in the estimates, which make one look differ from the next."""

    at: Floats  # a factor on the cost of the links at each landing
    avoidable: float  # the share of a line's dear ground that the router is hoped to get round
    phase: float  # from 0 to 1, shifts the landings along the ways


class Demand(NamedTuple):
    """The walks between origins as they are now, and what a metre saved on each is worth."""

    walk_m: Floats
    weight: Floats


class Link(NamedTuple):
    """A proposed path."""

    line: Floats  # its corners
    from_ends_m: Floats  # [end, origin]
    walk_m: float
    build_m: float
    saving: float  # of detour
    flow: float  # the weight of the trips that would take it


@kernel
def demand_on(board: Board, candidate: Candidate) -> Demand:
    """Weigh the present walks. A trip with no way counts as a long one, and not as endless."""
    trips, distance, width_m = board.trips, candidate.walks.distance, board.site_width_m
    walk_m, weight = np.zeros_like(trips.pair_weights), trips.pair_weights.copy()
    for k, origin in enumerate(trips.origins):
        for tree in range(len(trips.origins)):
            walked, direct = distance[origin, tree], trips.direct_m[origin, tree]
            if walked > trips.longest_m[origin, tree]:
                weight[k, tree] += CAP_WEIGHT / 2 / max(direct, 1.0)
            walk_m[k, tree] = min(3 * direct + width_m if walked == np.inf else walked, UNREACHED_M)
    return Demand(walk_m, weight)


@kernel
def best_link(
    board: Board, candidate: Candidate, circle: Circle, price: float, luck: Luck, part: int
) -> Link | None:
    """Return the link in a circle whose saving at this price most exceeds its cost, if any.

    Unless `part` is ANY_PART, the link must lead out of that part. The candidate must be exact.
    """
    ground, graph, demand = board.route_ground, candidate.graph, demand_on(board, candidate)
    landings = landings_near(board, candidate, circle, luck.phase)
    xy, walk_m, sums = landings.xy, landings.walk_m, np.empty(len(demand.walk_m), np.float32)
    regrets, pairs, size = _ranked_pairs(ground, landings, demand, price, luck, part)

    # The pairs that promise most are tried on the ground, while any can still beat the best.
    best, least_regret, probes = (0, 0, xy[:0], 0.0, 0.0), np.inf, 0.0
    walled = [(0, 0) for _ in range(0)]
    most_walled = 1 if part == ANY_PART else _WALLED_WAYS_OUT
    while True:
        if size and probes < _PROBES and regrets[0] < least_regret:
            a, b = divmod(pairs[0], len(xy))
            size = pop(regrets, pairs, size)
            line = _probe(ground, xy[a], xy[b])
            probes += 1.0 if len(line) else 0.3  # walls are quick to find
            if not len(line) and luck.at[a] * luck.at[b] < _LUCKY and len(walled) < most_walled:
                walled.append((a, b))  # the way round is dear to find, so few are tried
        elif walled:
            a, b = walled.pop()
            ends = xy[a, 0], xy[a, 1], xy[b, 0], xy[b, 1]
            line = shortest_line(ground.solid, board.sight_lines, *ends)
        else:
            break
        if len(line):
            length, build = _estimate(ground, graph, line, luck.avoidable)
            saving = _saving(demand, walk_m[a], walk_m[b], length, sums)
            regret = build * luck.at[a] * luck.at[b] - price * saving
            if regret < least_regret:
                best, least_regret = (a, b, line, length, build), regret
    if least_regret == np.inf:
        return None
    a, b, line, length, build = best
    from_ends_m = np.empty((2, len(sums)), np.float32)
    for origin in range(len(sums)):
        from_ends_m[0, origin], from_ends_m[1, origin] = walk_m[a, origin], walk_m[b, origin]
    return under(demand, Link(line, from_ends_m, length, build, 0.0, 0.0))


@short
def part_cut_off(board: Board, candidate: Candidate, chance: float) -> int:
    """Draw one of the parts that a candidate has yet to join, by a chance from 0 to 1."""
    connections, parts = board.connections, candidate.parts
    row, side = divmod(int(2 * chance * len(parts.unjoined)), 2)
    return int(parts.of_piece[connections.piece[connections.pairs[parts.unjoined[row], side]]])


@short
def under(demand: Demand, link: Link) -> Link:
    """Return a link with the saving and the flow that it has under this demand."""
    from_start_m, from_end_m, flow = link.from_ends_m[0], link.from_ends_m[1], 0.0
    saving = _saving(demand, from_start_m, from_end_m, link.walk_m, np.empty_like(from_start_m))
    for origin in range(len(from_start_m)):
        to_end_m = from_start_m[origin] + link.walk_m
        for other in range(len(from_end_m) if to_end_m < from_end_m[origin] else 0):
            if to_end_m + from_end_m[other] < demand.walk_m[origin, other]:
                flow += 2 * demand.weight[origin, other]
    return Link(link.line, link.from_ends_m, link.walk_m, link.build_m, saving, flow)


def with_link(demand: Demand, link: Link) -> Demand:
    """Return the walks as they would be once a link is laid."""
    by_link = link.from_ends_m[0, :, None] + np.float32(link.walk_m) + link.from_ends_m[1]
    walk_m = np.minimum(demand.walk_m, np.minimum(by_link, by_link.T), order="C")
    return demand._replace(walk_m=walk_m)


@inner
def _saving(demand: Demand, from_a: Floats, from_b: Floats, length: float, sums: Floats) -> float:
    """Return the detour that a link between two landings saves. `sums` is room to work in."""
    walk_m, weight, link_m, total = demand.walk_m, demand.weight, np.float32(length), 0.0
    # Every trip that takes it has one origin on each side, so those of the smaller side will do.
    more_on_a = 0
    for origin in range(len(sums)):
        sums[origin] = 0
        more_on_a += int(from_a[origin] + link_m < from_b[origin])
        more_on_a -= int(from_b[origin] + link_m < from_a[origin])
    near, far = (from_b, from_a) if more_on_a > 0 else (from_a, from_b)
    for origin in range(len(sums)):
        across_m = near[origin] + link_m
        if across_m < far[origin]:
            for other in range(len(sums)):  # a sum for each, so that this loop is vectorised
                saved_m = max(walk_m[origin, other] - across_m - far[other], np.float32(0))
                sums[other] += weight[origin, other] * saved_m
    for other in range(len(sums)):
        total += sums[other]
    return 2 * total  # as many walk it the other way


@kernel
def _ranked_pairs(
    ground: PricedGround, landings: Landings, demand: Demand, price: float, luck: Luck, part: int
) -> tuple[Floats, Ints, int]:
    """Return a heap of the pairs of landings, by how much more a link would cost than it saves.

    The ground is taken to be open, so each of these regrets is about the least that it can be.
    """
    xy, walk_m, sums = landings.xy, landings.walk_m, np.empty(len(demand.walk_m), np.float32)
    regrets, pairs, size = np.empty(len(xy) ** 2 + 1), np.empty(len(xy) ** 2 + 1, np.int64), 0
    for a in range(len(xy)):
        for b in range(a):
            if part != ANY_PART and (landings.part[a] == part) == (landings.part[b] == part):
                continue
            length = ramp_length(ground, xy[a, 0], xy[a, 1], xy[b, 0], xy[b, 1])
            if part != ANY_PART or _is_shortcut(walk_m, a, b, length):
                saving = _saving(demand, walk_m[a], walk_m[b], length, sums)
                regret = length * luck.at[a] * luck.at[b] - price * saving
                if part != ANY_PART or price * saving > _WORTH_PROBING * length:
                    size = push(regrets, pairs, size, regret, a * len(xy) + b)
    return regrets, pairs, size


@inner
def _is_shortcut(walk_m: Floats, a: int, b: int, length: float) -> bool:
    """Return whether a link of this length is clearly shorter for anybody than the present way."""
    gainers, least_m = 0, np.float32(1.04 * length + 1)
    for origin in range(walk_m.shape[1]):
        gainers += abs(walk_m[a, origin] - walk_m[b, origin]) > least_m
    return gainers > 0


@kernel
def _probe(ground: PricedGround, start: Floats, end: Floats) -> Floats:
    """Return the cheapest of a few lines with one bend. It is empty if they all hit walls."""
    ax, ay, bx, by = start[0], start[1], end[0], end[1]
    line, least = np.array([(ax, ay), (ax, ay), (bx, by)]), ground.prices.through_wall
    for offset in _PROBE_OFFSETS:
        x, y = (ax + bx) / 2 - offset * (by - ay), (ay + by) / 2 + offset * (bx - ax)
        if least < 2.2 * math.hypot(x - ax, y - ay):
            break
        if max(blocker(ground.solid, ax, ay, x, y), blocker(ground.solid, x, y, bx, by)) < 0:
            build = 0.0
            for end_x, end_y in ((ax, ay), (bx, by)):
                build += leg(ground, end_x, end_y, x, y)[1]
            if build < least:
                line[1, 0], line[1, 1], least = x, y, build
    return line if least < ground.prices.through_wall else line[:0]


@lean
def _estimate(
    ground: PricedGround, graph: Graph, line: Floats, avoidable: float
) -> tuple[float, float]:
    """Estimate a line's length and its cost, once it has been routed and its ends have settled."""
    length, build = 0.0, 0.0
    for k in range(1, len(line)):
        ax, ay, bx, by = line[k - 1, 0], line[k - 1, 1], line[k, 0], line[k, 1]
        length += math.hypot(bx - ax, by - ay)
        build += leg(ground, ax, ay, bx, by)[1]
    surcharge = build - length
    if surcharge > 0:
        surcharge *= 1 - avoidable
    length = max(length, ramp_length(ground, line[0, 0], line[0, 1], line[-1, 0], line[-1, 1]))
    start, end = complex(line[0, 0], line[0, 1]), complex(line[-1, 0], line[-1, 1])
    shape = ground.prices.stretch + ground.prices.bend * max(len(line) - 3, 0)
    return length, length + surcharge + shape + _SETTLED_SHARE * clutter(ground, graph, start, end)
