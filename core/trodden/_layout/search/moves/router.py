"""The cheapest route between two points, with few turns and none of them tight.

The search is A* over a lattice with 32 headings, which is laid along the line between the points
and scaled to its length, so a route takes about the same time on any site. A state is a point and
a heading, so that turning has a price and a least radius. Without that, a path would climb a
slope in teeth.
"""

import math

import numpy as np

from trodden._base.arrays import Floats
from trodden._base.heaps import pop, push
from trodden._base.kernels import kernel
from trodden._layout.search.graph import cosine_at
from trodden._layout.search.ground import PricedGround, leg, ramp_length

_STEPS = np.array([(i, j) for i in range(-3, 4) for j in range(-3, 4) if math.gcd(i, j) == 1])
_STEPS = np.ascontiguousarray(_STEPS[np.argsort(np.arctan2(_STEPS[:, 1], _STEPS[:, 0]))])
_ANGLES = np.arctan2(_STEPS[:, 1], _STEPS[:, 0])
_LENGTHS = np.hypot(_STEPS[:, 0], _STEPS[:, 1])
_HEADINGS = len(_STEPS)
_MOST_TURN = 4  # headings, in one step
_FINEST_SPACING_M = 2.0
_LEAST_MARGIN_M = 15.0  # that a route may stray from the straight line
_EAGERNESS = 1.12  # on the estimate of what is left, so that near ties are not all tried
_LONGEST_LEG = 14  # in points of the lattice route


@kernel
def route(ground: PricedGround, start: Floats, end: Floats, pull: float, cells: float) -> Floats:
    """Return the corners of the cheapest route, ends included. It is empty if none is found.

    A metre walked costs `pull`. The lattice has about `cells` points along the route.
    """
    points = _on_lattice(ground, complex(start[0], start[1]), complex(end[0], end[1]), pull, cells)
    return _corners(ground, points, pull) if len(points) else points


@kernel
def _on_lattice(
    ground: PricedGround, start: complex, end: complex, pull: float, cells: float
) -> Floats:
    """Return every lattice point of the cheapest route. There are none if it finds no route."""
    chord = abs(end - start) + 1e-9
    ramp = ramp_length(ground, start.real, start.imag, end.real, end.imag)
    margin_m = _LEAST_MARGIN_M + 0.3 * ramp
    along = max(round(chord / max((ramp + _LEAST_MARGIN_M) / cells, _FINEST_SPACING_M)), 1)
    unit = (end - start) / along  # point (i, j) lies at start + unit · (i − margin, j − margin)
    margin = min(int(margin_m * along / chord) + 1, int(cells))
    columns, rows = along + 2 * margin + 1, 2 * margin + 1
    first, last = margin * rows + margin, (margin + along) * rows + margin
    turning = _turning_prices(ground, chord / along, pull)

    # A state is a point times the number of headings, plus the heading that it is reached on.
    count = columns * rows * _HEADINGS
    toll, spent = np.empty(count, np.float32), np.empty(count, np.float32)
    came_on, is_done = np.empty(count, np.int8), np.empty(count, np.bool_)
    least_spent = np.full(columns * rows, np.inf, np.float32)  # until finite, its states are unset
    keys, states, size = np.empty(2 * count), np.empty(2 * count, np.int64), 0
    least_spent[first] = 0.0
    for state in range(first * _HEADINGS, (first + 1) * _HEADINGS):
        toll[state], spent[state], came_on[state], is_done[state] = -1.0, 0.0, -1, False
        size = push(keys, states, size, 0.0, state)
    while size and states[0] // _HEADINGS != last and size < len(keys) - _HEADINGS:
        state = states[0]
        size = pop(keys, states, size)
        if is_done[state]:
            continue
        is_done[state] = True
        point, heading = divmod(state, _HEADINGS)
        i, j = divmod(point, rows)
        here = start + unit * complex(i - margin, j - margin)
        for change in range(2 * _MOST_TURN + 1):
            onward = (heading + change - _MOST_TURN) % _HEADINGS
            m, n = i + _STEPS[onward, 0], j + _STEPS[onward, 1]
            if not (0 <= m < columns and 0 <= n < rows) or turning[heading, change] == np.inf:
                continue
            there, next_point = start + unit * complex(m - margin, n - margin), m * rows + n
            step, next_state = point * _HEADINGS + onward, next_point * _HEADINGS + onward
            if toll[step] < 0:  # it is priced when it is first asked for
                walk, build = leg(ground, here.real, here.imag, there.real, there.imag)
                is_blocked = build > ground.prices.through_wall
                toll[step] = np.inf if is_blocked else max(build, 0.0) + pull * walk
            cost = spent[state] + turning[heading, change] + toll[step]
            # A heading cannot be worth more than it costs to turn right round.
            if not cost < least_spent[next_point] + 3 * turning[heading, _MOST_TURN + 1] + 8:
                continue
            if least_spent[next_point] == np.inf:
                for new in range(next_point * _HEADINGS, (next_point + 1) * _HEADINGS):
                    toll[new], spent[new], is_done[new] = -1.0, np.inf, False
            if cost < spent[next_state] and not is_done[next_state]:
                spent[next_state], came_on[next_state] = cost, heading
                least_spent[next_point] = min(least_spent[next_point], cost)
                left = ramp_length(ground, there.real, there.imag, end.real, end.imag)
                size = push(keys, states, size, cost + _EAGERNESS * (1 + pull) * left, next_state)
    if not size or states[0] // _HEADINGS != last:
        return np.empty((0, 2))

    point, heading = divmod(states[0], _HEADINGS)
    points = [(end.real, end.imag)]
    while came_on[point * _HEADINGS + heading] >= 0:
        step = _STEPS[heading, 0] * rows + _STEPS[heading, 1]
        point, heading = point - step, np.int64(came_on[point * _HEADINGS + heading])
        here = start + unit * complex(point // rows - margin, point % rows - margin)
        points.append((here.real, here.imag))
    return np.array(points[::-1])


@kernel
def _turning_prices(ground: PricedGround, spacing_m: float, pull: float) -> Floats:
    """Price [heading, change]. A change that is too tight for the least radius is infinite."""
    prices = np.full((_HEADINGS, 2 * _MOST_TURN + 1), np.inf)
    for heading in range(_HEADINGS):
        for change in range(-_MOST_TURN, _MOST_TURN + 1):
            onward = (heading + change) % _HEADINGS
            turn = abs(_ANGLES[onward] - _ANGLES[heading])
            turn = min(turn, math.tau - turn)
            room_m = spacing_m * (_LENGTHS[heading] + _LENGTHS[onward]) / 2
            if abs(change) <= 1 or turn * ground.least_radius_m <= room_m:
                price = 1.5 * ground.prices.bend_per_radian * turn + 0.4 * min(abs(change), 1)
                prices[heading, change + _MOST_TURN] = (1 + 0.1 * pull) * price
    return prices


@kernel
def _corners(ground: PricedGround, xy: Floats, pull: float) -> Floats:
    """Keep the few points that leave a route cheap, by dynamic programming over its last leg."""
    prices = ground.prices
    total = np.full((len(xy), len(xy)), np.inf)  # [j, i]: to point j, with a last leg from i
    earlier = np.zeros((len(xy), len(xy)), np.int64)
    for j in range(1, len(xy)):
        for i in range(max(j - _LONGEST_LEG, 0), j):
            best = 0.0 if i == 0 else np.inf
            for h in range(max(i - _LONGEST_LEG, 0), i):
                if total[i, h] + prices.bend < best:
                    turn = math.acos(min(max(-cosine_at(xy, h, i, j), -1.0), 1.0))
                    cost = total[i, h] + prices.bend + prices.bend_per_radian * turn
                    cost += (20 + 10 * pull) * max(turn - 1.3, 0.0) ** 2  # a hairpin takes two
                    if cost < best:
                        best, earlier[j, i] = cost, h
            walk, build = leg(ground, xy[i, 0], xy[i, 1], xy[j, 0], xy[j, 1])
            total[j, i] = best + build + pull * walk
    j, i = len(xy) - 1, int(np.argmin(total[-1]))
    kept = [(xy[j, 0], xy[j, 1])]
    while j > 0:
        j, i = i, earlier[j, i]
        kept.append((xy[j, 0], xy[j, 1]))
    return np.array(kept[::-1])
