"""Painting the prices of the ground onto a grid: roots, beds, the fence, trails and earthwork.

A new price on ground is one more layer in `priced_ground`.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry
from shapely.ops import substring

from trodden._base.arrays import Bools, Floats, Raster
from trodden._base.kernels import kernel
from trodden._geometry.cells import Grid, square_at
from trodden._geometry.region import Region
from trodden._geometry.walls import MARGIN_M, edges_of, walls_along
from trodden._layout.measure.areas import KERB_M, grow
from trodden._layout.search.ground import PricedGround, gap_to
from trodden._layout.search.prices import PRICES
from trodden._layout.search.wishes import Wishes
from trodden._layout.standards import Standards
from trodden._site.building import guarded_ground
from trodden._site.model import areas_of
from trodden._site.street import streets
from trodden._site.survey import BODY_M, Survey
from trodden._site.trees import root_zones
from trodden._trails.result import Trail

FENCE_BAND_M = 7.5
_PAVING_BAND_M = 5.0
_TRAIL_BAND_M = 6.0
_DESIGN_BAND_M, _DESIGN_RAMP_M = 8.5, 4.5  # so that a path is free to step round a new tree
_REJECTED_BAND_M = 16.0  # at most, to each side
_TAKEN_BAND_M, _TAKEN_RAMP_M = 16.0, 13.0  # wide, so that moving aside a little gains little
_HELD_WITHIN_M = 1.0, 25.0  # straying from a line is free up to the first, and dearest at the last
_ROOT_DEPTH_M = 6.0  # this far inside a root zone, its price has doubled
_ARC_ROOM = 0.45  # arcs stray from their legs by about this share of a path's half width
_TRUNK_ROOM = 0.6  # of the narrowest path's half width: a centre line any nearer hits the trunk
_GRADED_OVER_M = 8.0  # bumps shorter than this are dug through, not gone round
_DOOR_HOLD, _DOOR_REACH_M = 0.95, 30.0
_SLOPE_MARGIN = 0.96  # legs keep a little under the limit, as rounding their bends shortens them
_FINEST_CELL_M = 0.5
_MOST_CELLS = 1_500_000


class Areas(NamedTuple):
    """The parts of a site that decide where a centre line can go."""

    ways: Geometry  # existing paving and locked paths, as walkers take them
    open_ground: Region  # where a centre line may run, the ways included
    lawn: Geometry  # all that may be built on and is not paved, right up to its edges
    trunks: Geometry  # trees that `open_ground` leaves in, for paths to step round


def priced_ground(
    survey: Survey,
    areas: Areas,
    standards: Standards,
    half_width_m: float,
    terrain: Raster | None,
) -> PricedGround:
    """Price a site for paths of this half width. Without `terrain`, slopes cost nothing."""
    x0, y0, x1, y1 = np.add(survey.outline.bounds, (-2, -2, 2, 2)).tolist()
    cell = max(_FINEST_CELL_M, math.sqrt((x1 - x0) * (y1 - y0) / _MOST_CELLS))
    grid = Grid(x0, y0, cell, int((y1 - y0) / cell) + 2, int((x1 - x0) / cell) + 2)
    reach_m = half_width_m * (1 + _ARC_ROOM)
    trunk_room_m = half_width_m + standards.clearance_m - BODY_M
    graded = None if terrain is None else _graded(terrain, survey.doors)

    surcharge = PRICES.root_zone * _roots(grid, survey, reach_m)
    trunks = _band(grid, areas.trunks.boundary, trunk_room_m + 0.3, trunk_room_m)
    surcharge += PRICES.closed_surface * trunks
    surcharge += _surfaces(grid, survey, reach_m)
    surcharge += _fence(grid, survey)
    surcharge += PRICES.beside_paving * _band(grid, areas.ways.boundary, _PAVING_BAND_M, 4.0)
    if terrain is not None and graded is not None:
        depth_m = np.nan_to_num(np.abs(grid.resample(terrain) - grid.resample(graded)))
        volume_m3 = 2 * half_width_m * depth_m + depth_m**2 / standards.bank_gradient
        surcharge += PRICES.earthwork_per_m3 * volume_m3

    solid = clear_of_trunks = areas.open_ground.walls
    if not areas.trunks.is_empty:
        least_room_m = _TRUNK_ROOM * standards.classes[0].width_m / 2
        taken = grow(shapely.get_parts(areas.trunks), least_room_m - MARGIN_M)
        clear_of_trunks = walls_along(
            np.vstack([np.unique(solid.segments, axis=0), edges_of(taken)])
        )
    terrain_grid, level = _level_grid(graded)
    return PricedGround(
        prices=PRICES,
        grid=grid,
        surcharge=surcharge,
        terrain=terrain_grid,
        level=level,
        gradient_limit=math.inf if terrain is None else _SLOPE_MARGIN * standards.climbing_gradient,
        least_radius_m=float(standards.least_radius_m),
        least_lawn_m2=float(standards.least_lawn_m2),
        half_width_m=float(half_width_m),
        walls=clear_of_trunks,
        solid=solid,
        kerbs=walls_along(edges_of(grow(areas.ways, MARGIN_M - KERB_M))),
        lawn=walls_along(edges_of(areas.lawn)),
    )


def as_wished(ground: PricedGround, wishes: Wishes) -> PricedGround:
    """Return the ground with the prices of the designer's wishes added."""
    grid = ground.grid
    surcharge = _trails(grid, wishes.trails)
    surcharge += ground.surcharge
    if wishes.present:
        surcharge += PRICES.off_present_design * (1 - _near_design(grid, wishes))
    if wishes.rejected:
        surcharge += PRICES.beside_rejected_path * _beside_rejected(grid, wishes)
    if wishes.taken:
        taken = shapely.MultiLineString(list(wishes.taken))
        surcharge += wishes.taken_price * _band(grid, taken, _TAKEN_BAND_M, _TAKEN_RAMP_M)
    return ground._replace(surcharge=surcharge)


def with_free_paving(ground: PricedGround, ways: Geometry) -> PricedGround:
    """Return the same ground with the ways costing nothing, for routes that may cross them."""
    surcharge = ground.surcharge.copy()
    surcharge[_filled(ground.grid, edges_of(ways))] = -0.95
    return ground._replace(surcharge=surcharge)


def held_to(ground: PricedGround, line: Geometry, price_per_m: float) -> PricedGround:
    """Return the same ground with a surcharge that rises with each metre away from a line."""
    ramp_m = _HELD_WITHIN_M[1] - _HELD_WITHIN_M[0]
    nearness = _band(ground.grid, line, _HELD_WITHIN_M[1], ramp_m)
    return ground._replace(surcharge=ground.surcharge + price_per_m * ramp_m * (1 - nearness))


def _trails(grid: Grid, trails: Sequence[Trail]) -> Floats:
    """Return the discount on the trails, which is greater the busier they are."""
    layer = np.zeros(grid.shape, np.float32)
    busiest = max((trail.flow for trail in trails), default=0.0)
    for trail in trails:
        price = PRICES.on_busiest_trail * math.sqrt(trail.flow / busiest)
        _stamp(layer, grid, _segments_of(trail.line), _TRAIL_BAND_M, 3.5, price)
    return layer


def _near_design(grid: Grid, wishes: Wishes) -> Floats:
    lines = shapely.MultiLineString(list(wishes.present))
    return _band(grid, lines, _DESIGN_BAND_M, _DESIGN_RAMP_M)


def _beside_rejected(grid: Grid, wishes: Wishes) -> Floats:
    """Return 1 round the middle half of each rejected path, but not under the paths that stay."""
    layer = np.zeros(grid.shape, np.float32)
    for line in wishes.rejected:
        middle = substring(line, 0.25, 0.75, normalized=True)
        reach_m = min(line.length / 6, _REJECTED_BAND_M)
        _stamp(layer, grid, _segments_of(middle), reach_m, reach_m / 4, 1.0)
    return layer * (1 - _near_design(grid, wishes))


def _roots(grid: Grid, survey: Survey, reach_m: float) -> Floats:
    """Return 1 where half a path's width is in a root zone, and more towards the stem.

    So a path that only grazes a zone pays more than its share, as a small step would spare it.
    """
    zones = [(zone.x, zone.y, zone.x, zone.y, zone.radius) for zone in root_zones(survey.site)]
    circles = np.array(zones, float).reshape(-1, 5)
    covered, depth = np.zeros((2, *grid.shape), np.float32)
    _stamp(covered, grid, circles, reach_m, reach_m, 1.0)
    _stamp(depth, grid, circles, 0.0, _ROOT_DEPTH_M, 1.0)
    return np.asarray(covered + depth)


def _surfaces(grid: Grid, survey: Survey, reach_m: float) -> Floats:
    layer = np.zeros(grid.shape, np.float32)
    patches = guarded_ground(survey.site)
    for closed, price in ((False, PRICES.dear_surface), (True, PRICES.closed_surface)):
        area = areas_of(shapely.union_all([p.area for p in patches if p.closed == closed]))
        if not area.is_empty:
            edge = _band(grid, area.boundary, reach_m, reach_m)
            layer += price * np.maximum(_filled(grid, edges_of(area)), edge)
    return layer


def _fence(grid: Grid, survey: Survey) -> Floats:
    street = shapely.MultiLineString([ring.coords for ring in streets(survey.site)])
    by_fence = PRICES.beside_fence * _band(grid, survey.outline.boundary, FENCE_BAND_M, 2.0)
    by_street = PRICES.beside_street * _band(grid, street, FENCE_BAND_M, 2.0)
    return np.asarray(np.maximum(by_fence, by_street))


def _graded(terrain: Raster, doors: Floats) -> Raster:
    """Return the ground as grading would leave it, with its bumps evened out and planes kept.

    A door stays at its true level, so the ground near it is raised or lowered nearly to it.
    """
    from scipy.ndimage import distance_transform_edt, gaussian_filter

    unknown = np.isnan(terrain.values)
    if unknown.all():
        return terrain
    nearest = distance_transform_edt(unknown, return_distances=False, return_indices=True)
    sigma = _GRADED_OVER_M / terrain.cell
    margin = int(4 * sigma) + 1
    # Mirroring the slope at the edges keeps a plane a plane right up to them.
    level = np.pad(terrain.values[tuple(nearest)], margin, "reflect", reflect_type="odd")
    level = gaussian_filter(level.astype(float), sigma)[margin:-margin, margin:-margin]
    smooth = replace(terrain, values=np.where(unknown, np.nan, level))

    cells = (doors - (terrain.x0, terrain.y0)) // terrain.cell
    columns, rows = np.clip(cells, 0, np.array(level.shape[::-1]) - 1).astype(int).T
    offset_m, is_far = np.zeros(level.shape), np.ones(level.shape, bool)
    offset_m[rows, columns] = np.nan_to_num(terrain.at(doors) - smooth.at(doors))
    is_far[rows, columns] = False
    gap, door_cell = distance_transform_edt(is_far, terrain.cell, return_indices=True)
    lift = _DOOR_HOLD * offset_m[tuple(door_cell)] * np.maximum(1 - gap / _DOOR_REACH_M, 0)
    return replace(smooth, values=smooth.values + gaussian_filter(lift, 2 / terrain.cell))


def _level_grid(terrain: Raster | None) -> tuple[Grid, Floats]:
    """Return the levels within a rim of unknown ones, so that no slope is made up beyond them."""
    if terrain is None:
        return Grid(0.0, 0.0, 1.0, 2, 2), np.zeros((2, 2), np.float32)
    level = np.pad(np.pad(terrain.values, 1, "edge"), 1, constant_values=np.nan)
    cell = float(terrain.cell)
    grid = Grid(float(terrain.x0 - 2 * cell), float(terrain.y0 - 2 * cell), cell, *level.shape)
    return grid, level.astype(np.float32)


def _band(grid: Grid, lines: Geometry | None, reach_m: float, ramp_m: float) -> Floats:
    """Return 1 near the lines, falling to 0 over the last `ramp_m` of their reach."""
    layer = np.zeros(grid.shape, np.float32)
    _stamp(layer, grid, _segments_of(lines), reach_m, ramp_m, 1.0)
    return layer


def _segments_of(lines: Geometry | None) -> Floats:
    """Return rows of x, y, x, y and a radius of 0, none of them long."""
    if lines is None or lines.is_empty:
        return np.empty((0, 5))
    parts = shapely.get_parts(shapely.segmentize(shapely.simplify(lines, 0.05), 12.0))
    xy, part = shapely.get_coordinates(parts, return_index=True)
    rows = np.column_stack([xy[:-1], xy[1:], np.zeros(len(xy) - 1)])
    return np.ascontiguousarray(rows[part[:-1] == part[1:]])


@kernel
def _stamp(
    layer: Floats, grid: Grid, segments: Floats, reach_m: float, ramp_m: float, value: float
) -> None:
    """Paint a value that starts `reach_m` beyond each segment's radius, and is full `ramp_m` in."""
    for k in range(len(segments)):
        ax, ay, bx, by, radius = segments[k]
        far = radius + reach_m
        low, left, _, _ = square_at(grid, min(ax, bx) - far, min(ay, by) - far)
        high, right, _, _ = square_at(grid, max(ax, bx) + far, max(ay, by) + far)
        for row in range(low, high + 2):
            for column in range(left, right + 2):
                x, y = grid.x0 + (column + 0.5) * grid.cell, grid.y0 + (row + 0.5) * grid.cell
                share = min(max(far - gap_to(x, y, ax, ay, bx, by), 0.0) / ramp_m, 1.0)
                if share * abs(value) > abs(layer[row, column]):
                    layer[row, column] = share * value


@kernel
def _filled(grid: Grid, edges: Floats) -> Bools:
    """Mark the cells whose centres lie within these rings, by the even-odd rule."""
    inside = np.zeros((grid.rows, grid.columns), np.bool_)
    for k in range(len(edges)):
        ax, ay, bx, by = edges[k]
        low = max(math.ceil((min(ay, by) - grid.y0) / grid.cell - 0.5), 0)
        high = min(math.ceil((max(ay, by) - grid.y0) / grid.cell - 0.5), grid.rows)
        for row in range(low, high):
            x = ax + (bx - ax) * (grid.y0 + (row + 0.5) * grid.cell - ay) / (by - ay)
            column = max(math.ceil((x - grid.x0) / grid.cell - 0.5), 0)
            if column < grid.columns:
                inside[row, column] = not inside[row, column]
    for row in range(grid.rows):
        is_inside = False
        for column in range(grid.columns):
            is_inside ^= inside[row, column]
            inside[row, column] = is_inside
    return inside
