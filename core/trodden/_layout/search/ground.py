"""The site as a map of prices, and what a straight leg across it costs to walk and to build."""

import math
from typing import NamedTuple

import numpy as np

from trodden._base.arrays import Floats
from trodden._base.kernels import inner, kernel
from trodden._geometry.cells import Grid, lattice_position, square_at
from trodden._geometry.walls import Walls, blocker
from trodden._layout.search.prices import Prices

_PRICE_SAMPLE_M = 1.2
_SLOPE_SAMPLE_M = 2.5
_ROUND_A_TRUNK_M = 2.0  # more than a step round it adds to a walk
_BITS = 24
_PARTS, _PART = 2**_BITS, np.float32(2.0**-_BITS)  # of a cell


class PricedGround(NamedTuple):
    """All that compiled code needs to know of a site in order to price a path."""

    prices: Prices
    grid: Grid
    surcharge: Floats  # [row, column], added to each metre of path
    terrain: Grid
    level: Floats  # [row, column] of `terrain`, with the bumps that grading removes evened out
    gradient_limit: float  # infinite where there is none to keep
    least_radius_m: float
    least_lawn_m2: float
    half_width_m: float  # of a path
    walls: Walls  # of the ground that a centre line may take, trunks included
    solid: Walls  # the same without trunks, which take only a small step to go round
    kerbs: Walls  # a leg that crosses these runs well into the existing paving
    lawn: Walls  # of the ground that is neither paved nor taken by anything


@inner
def share_along(px: float, py: float, ax: float, ay: float, bx: float, by: float) -> float:
    """Return the share of the way from a to b at which that segment is nearest to point p."""
    dx, dy = bx - ax, by - ay
    return min(max(((px - ax) * dx + (py - ay) * dy) / (dx * dx + dy * dy + 1e-12), 0.0), 1.0)


@inner
def gap_to(px: float, py: float, ax: float, ay: float, bx: float, by: float) -> float:
    """Return the distance from point p to the segment between a and b."""
    along = share_along(px, py, ax, ay, bx, by)
    return math.sqrt((ax + along * (bx - ax) - px) ** 2 + (ay + along * (by - ay) - py) ** 2)


@inner
def value_at(grid: Grid, field: Floats, x: float, y: float) -> float:
    """Return a field's value at a point, interpolated between the four cells round it."""
    row, column, u, v = square_at(grid, x, y)
    u, v = min(max(u, 0.0), 1.0), min(max(v, 0.0), 1.0)
    below = field[row, column] * (1 - u) + field[row, column + 1] * u
    above = field[row + 1, column] * (1 - u) + field[row + 1, column + 1] * u
    return float(below * (1 - v) + above * v)


@inner
def ramp_length(ground: PricedGround, ax: float, ay: float, bx: float, by: float) -> float:
    """Return the least length of a path from a to b that keeps the gradient limit."""
    length = math.sqrt((bx - ax) ** 2 + (by - ay) ** 2)
    if ground.gradient_limit == np.inf:
        return length
    low = value_at(ground.terrain, ground.level, ax, ay)
    high = value_at(ground.terrain, ground.level, bx, by)
    climb = abs(high - low) / ground.gradient_limit
    return climb if climb > length else length  # also where a level is unknown


@inner
def _steepness(
    ground: PricedGround, ax: float, ay: float, dx: float, dy: float, length: float
) -> tuple[float, float]:
    """Return what the slopes under a leg add to its cost of walking, and of building.

    A leg that is too steep counts as a longer walk than the ramp that would climb as high, so
    that the ramp wins however busy the path is.
    """
    count = int(length / _SLOPE_SAMPLE_M) + 1
    step = length / count
    walk, build = 0.0, 0.0
    before = value_at(ground.terrain, ground.level, ax, ay)
    for k in range(1, count + 1):
        here = value_at(ground.terrain, ground.level, ax + k / count * dx, ay + k / count * dy)
        share_over = abs(here - before) / (step * ground.gradient_limit) - 1
        if share_over > 0:
            walk += 2 * share_over * step
            build += ground.prices.too_steep * min(8 * share_over, 0.7 + 0.3 * share_over) * step
        before = here
    return walk, build


@inner
def open_leg(
    ground: PricedGround, ax: float, ay: float, bx: float, by: float
) -> tuple[float, float]:
    """Return `leg` as it would be if no wall stood in the way."""
    dx, dy = bx - ax, by - ay
    length = math.sqrt(dx * dx + dy * dy)
    count = int(length / _PRICE_SAMPLE_M) + 1
    walk, build = length, length * (1 + _mean_along(ground, ax, ay, bx, by, count))
    if ground.gradient_limit < np.inf and length > 0:
        more_walk, more_build = _steepness(ground, ax, ay, dx, dy, length)
        walk, build = walk + more_walk, build + more_build
    return walk, build


@inner
def _mean_along(
    ground: PricedGround, ax: float, ay: float, bx: float, by: float, count: int
) -> float:
    """Return the mean surcharge at so many points along a leg, each between four cells.

    This is the planner's innermost loop. It counts in whole parts of a cell, as that halves its
    time, and its indices are unsigned, as those need no check.
    """
    field, (u, v) = ground.surcharge, _within(ground.grid, ax, ay)
    end_u, end_v = _within(ground.grid, bx, by)
    step_u, step_v = int((end_u - u) / count), int((end_v - v) / count)
    u, v, total = u + step_u // 2, v + step_v // 2, np.float32(0)
    for _ in range(count):
        left, low = np.uint64(u >> _BITS), np.uint64(v >> _BITS)
        right, high = left + np.uint64(1), low + np.uint64(1)
        across, up = np.float32(u & (_PARTS - 1)) * _PART, np.float32(v & (_PARTS - 1)) * _PART
        below = field[low, left] + (field[low, right] - field[low, left]) * across
        above = field[high, left] + (field[high, right] - field[high, left]) * across
        total += below + (above - below) * up
        u, v = u + step_u, v + step_v
    return float(total / count)


@inner
def _within(grid: Grid, x: float, y: float) -> tuple[int, int]:
    """Return the nearest column and row that have cells on all sides, in parts of a cell."""
    u, v = lattice_position(grid, x, y)
    u, v = min(max(u, 0.001), grid.columns - 1.001), min(max(v, 0.001), grid.rows - 1.001)
    return int(u * _PARTS), int(v * _PARTS)


@inner
def obstruction(
    ground: PricedGround, ax: float, ay: float, bx: float, by: float
) -> tuple[float, float]:
    """Return what trunks and walls in the way add to a leg's cost of walking, and of building.

    Both lengthen the walk too, so that no saving in walking can ever pay for crossing them.
    """
    prices = ground.prices
    if blocker(ground.walls, ax, ay, bx, by) < 0:
        return 0.0, 0.0
    if blocker(ground.solid, ax, ay, bx, by) < 0:
        return _ROUND_A_TRUNK_M, prices.through_trunk
    return prices.through_wall, prices.through_trunk + prices.through_wall


@inner
def leg(ground: PricedGround, ax: float, ay: float, bx: float, by: float) -> tuple[float, float]:
    """Return the metres that a straight leg counts as to a walker, and its cost to build."""
    walk, build = open_leg(ground, ax, ay, bx, by)
    more_walk, more_build = obstruction(ground, ax, ay, bx, by)
    return walk + more_walk, build + more_build


@kernel
def legs(ground: PricedGround, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Return `leg` for each start and its end."""
    walk, build = np.empty(len(starts)), np.empty(len(starts))
    for k in range(len(starts)):
        walk[k], build[k] = leg(ground, starts[k, 0], starts[k, 1], ends[k, 0], ends[k, 1])
    return walk, build
