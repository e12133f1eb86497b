"""The two areas that a layout is made of: the ways there are, and the ground free to build on."""

from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from trodden._base.arrays import Floats, Ints
from trodden._base.kernels import in_parallel
from trodden._geometry.region import jutting_corners
from trodden._geometry.walls import edges_of
from trodden._layout.standards import Standards
from trodden._network.surroundings import REACH_M
from trodden._site.building import guarded_ground
from trodden._site.model import areas_of, covered_by, with_role
from trodden._site.survey import BODY_M, Survey
from trodden._site.trees import root_zones

THRESHOLD_M = REACH_M  # a door this near to a way, or to another door, needs no path of its own
KERB_M = 0.15  # a path that cuts no deeper than this into the ways only brushes it
_CURVE_ROOM_M = 0.3  # kept beyond the clearance, for bends to be rounded in
HAIRLINE_M = 0.05  # half the widest gap between paved areas that is only a slip of the pen
_NARROWEST_M = 0.5  # paving narrower than this is no way
_CORNERS_AT_ONCE = 256  # each may be near hundreds of sides, and every pair takes memory
_FEW_TRUNKS = 100
_TRUNKS_GIRTH_M = 16.0  # round a trunk, or a few that touch


class _Room(NamedTuple):
    """The ground that is left when a margin is kept all round."""

    margin_m: float
    roomy: Geometry
    within_reach: Geometry  # that with its margin again, which leaves out the cramped corners
    narrows: list[Geometry]  # lines across the gaps that the margin shuts, and doors within it


def grow(area: Geometry, metres: float) -> Geometry:
    """Offset with sharp corners, which adds no vertices and is undone by the opposite offset."""
    with np.errstate(all="ignore"):  # GEOS divides by zero, harmlessly, at some straight angles
        return shapely.buffer(area, metres, join_style="mitre", mitre_limit=1.5)


def apart_from_trunks(found: Survey) -> tuple[Geometry, Geometry]:
    """The walkable ground as if trees that stand free were not there, and the holes they make.

    Stepping round one lengthens a walk by millimetres, but sight lines grow with the square of
    their number. A few that have no root zones are simply left in.
    """
    site, parts = found.site, shapely.get_parts(found.walkable)
    stems = [f.geometry for f in with_role(site, "obstacle") if f.geometry.geom_type == "Point"]
    if len(stems) <= _FEW_TRUNKS and not root_zones(site):
        return found.walkable, shapely.MultiPolygon()
    tree, kept, trunks = shapely.STRtree(stems), [], []
    for part in parts:
        rings = shapely.get_rings(part)
        holes = shapely.polygons(rings[1:])
        is_trunk = np.zeros(len(holes), bool)
        is_trunk[tree.query(holes, "contains")[0]] = True
        is_trunk &= shapely.length(holes) < _TRUNKS_GIRTH_M
        kept.append(shapely.Polygon(rings[0], list(rings[1:][~is_trunk])))
        trunks += list(holes[is_trunk])
    whole = shapely.MultiPolygon(kept)
    whole = whole if whole.is_valid else areas_of(shapely.union_all(kept))
    return whole, shapely.MultiPolygon(trunks)


def any_ground(found: Survey) -> Geometry:
    """Where the ideal walk can go: right up to the corners, but through no gap too narrow."""
    walkable = apart_from_trunks(found)[0]
    ground = areas_of(grow(walkable, 0.75 * BODY_M).intersection(found.outline))
    # Growing can make the ground on two sides of a pinch meet again.
    plugs = shapely.buffer(_pinches(ground, 2 * BODY_M), 0.05, cap_style="square")
    shut = ground.difference(areas_of(shapely.union_all(plugs)))
    return areas_of(shut.union(walkable))


def existing_ways(found: Survey) -> Geometry:
    """Where a walker's centre can be with both feet on the paving."""
    joined = grow(grow(found.paving, HAIRLINE_M), -HAIRLINE_M - _NARROWEST_M / 2).simplify(0.05)
    ways = grow(joined, _NARROWEST_M / 2 - BODY_M)
    return areas_of(ways.intersection(found.walkable))


def kerbed(found: Survey, ways: Geometry) -> Geometry:
    """Return the existing paving up to its kerbs, without the parts too narrow to be ways."""
    return areas_of(found.paving.intersection(grow(ways, 2 * BODY_M)).union(ways))


def thresholds(found: Survey, ways: Geometry) -> Geometry:
    """Thin strips that join doors to ways, and to each other, across a single step."""
    doors = shapely.points(found.doors)
    pieces = shapely.get_parts(ways)
    nearby = np.concatenate([pieces, doors])
    door, other = shapely.STRtree(nearby).query(doors, "dwithin", THRESHOLD_M)
    wanted = (other != door + len(pieces)) & ~shapely.contains(nearby[other], doors[door])
    wanted |= other > door + len(pieces)
    steps = shapely.shortest_line(doors[door[wanted]], nearby[other[wanted]])
    clear = steps[~shapely.intersects(found.obstacles, steps)]
    return areas_of(shapely.union_all(shapely.buffer(clear, 0.02, cap_style="square")))


def buildable(allowed: Geometry, doors: Floats, standards: Standards) -> Geometry:
    """Where a new centre line may run: within `allowed` by the clearance, where there is room.

    In gates and narrow passages, and in front of doors, the clearance gives way in two steps,
    so it never cuts a walk that exists.
    """
    half_width = standards.classes[0].width_m / 2
    clearances = half_width, half_width + standards.clearance_m + _CURVE_ROOM_M
    margins = [clearance - BODY_M for clearance in clearances if clearance > BODY_M]
    tight = allowed
    for room in in_parallel(partial(_room_within, allowed, doors), margins):
        tight = _kept_back(tight, room)
    return tight


def unbanned(found: Survey, walkable: Geometry, ways: Geometry) -> Geometry:
    """The ground outside the no-build areas and the closed surfaces.

    A surface that is closed only by the habit of its kind gives way where it shuts a door in.
    """
    closed = [patch for patch in guarded_ground(found.site) if patch.closed]
    banned = [covered_by(found.site, "no_build"), *(p.area for p in closed if p.firm)]
    allowed = areas_of(walkable.difference(grow(shapely.union_all(banned), BODY_M)))
    beds = grow(np.array([patch.area for patch in closed if not patch.firm], object), BODY_M)
    if not len(beds):
        return allowed
    doors = shapely.points(found.doors)
    wanted = _piece_of_each(allowed.union(ways), doors)[1]
    while len(beds):
        ground = areas_of(allowed.difference(shapely.union_all(beds)))
        pieces, piece = _piece_of_each(ground.union(ways), doors)
        shut_in = []
        for group in np.unique(wanted[wanted >= 0]):
            own = piece[wanted == group]
            main = np.argmax(np.bincount(own + 1)[1:]) if (own >= 0).any() else -2
            for door in np.flatnonzero((wanted == group) & (piece != main)):
                shut_in.append(pieces[piece[door]] if piece[door] >= 0 else doors[door])
        opened = shapely.dwithin(beds, shapely.GeometryCollection(shut_in), 0.05)
        if not opened.any():
            return ground
        beds = beds[~opened]
    return allowed


def _piece_of_each(area: Geometry, doors: np.ndarray) -> tuple[np.ndarray, Ints]:
    pieces = shapely.get_parts(areas_of(area))
    door, found = shapely.STRtree(pieces).query(doors, "dwithin", 0.005)
    piece = np.full(len(doors), -1)
    piece[door] = found
    return pieces, piece


def _room_within(allowed: Geometry, door_xy: Floats, margin_m: float) -> _Room:
    roomy = grow(allowed, -margin_m).simplify(0.1)
    doors = shapely.points(door_xy)
    shapely.prepare(roomy)
    narrows = [*_pinches(allowed, 2.5 * margin_m + 0.2), *doors[~shapely.contains(roomy, doors)]]
    return _Room(margin_m, roomy, grow(roomy, margin_m + 0.15), narrows)


def _kept_back(tight: Geometry, room: _Room) -> Geometry:
    """Return the roomy part of some ground, and what it takes to keep every narrow way open."""
    cramped = shapely.get_parts(areas_of(grow(tight.difference(room.within_reach), -0.02)))
    reach_m = 1.5 * room.margin_m + 0.3
    openings = shapely.buffer(
        [*cramped, *room.narrows], reach_m, cap_style="square", join_style="mitre", mitre_limit=1.5
    )
    return areas_of(tight.intersection(shapely.union_all([room.roomy, *openings])).simplify(0.005))


def _pinches(area: Geometry, width: float) -> np.ndarray:
    """Find the lines across gaps of at most this width between a jutting corner and a side."""
    corners = jutting_corners(area)
    sides = shapely.STRtree(shapely.linestrings(edges_of(area).reshape(-1, 2, 2)))
    batches = np.array_split(corners, 1 + len(corners) // _CORNERS_AT_ONCE)
    return np.concatenate([_pinches_at(batch, sides, width) for batch in batches])


def _pinches_at(corners: Floats, sides: shapely.STRtree, width: float) -> np.ndarray:
    points = shapely.points(corners[:, :2])
    corner, side = sides.query(points, "dwithin", width)
    lines = shapely.shortest_line(points[corner], sides.geometries[side])
    across = shapely.get_coordinates(lines)[1::2] - corners[corner, :2]
    back, ahead = ((across * corners[corner, k : k + 2]).sum(axis=1) for k in (2, 4))
    return np.asarray(lines[(np.maximum(back, ahead) < 0.01) & (np.minimum(back, ahead) < -0.01)])
