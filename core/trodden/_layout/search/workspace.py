"""All that stays fixed while a layout is searched for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, LineString

from trodden._base.arrays import Bools, Floats, Ints
from trodden._base.kernels import both
from trodden._base.progress import Reporter
from trodden._geometry.region import STAGE, Region
from trodden._layout.brief.bridge_heads import bridge_ends, off_the_bridges
from trodden._layout.measure.areas import apart_from_trunks, buildable, grow, unbanned
from trodden._layout.measure.direct_walks import Yardstick
from trodden._layout.measure.paving_distances import Paving
from trodden._layout.search.connections import Connections, connections_needed
from trodden._layout.search.ground import PricedGround, legs
from trodden._layout.search.price_map import Areas, as_wished, priced_ground, with_free_paving
from trodden._layout.search.trips import Trips, weighed_trips
from trodden._layout.search.wishes import (
    NO_TRAILS,
    TrailPoints,
    Wishes,
    rejected_connections,
    trail_points,
)
from trodden._layout.standards import Standards
from trodden._site.model import areas_of, with_role
from trodden._site.street import GATE_REACH_M

_CAP_MARGIN = 0.97  # of the cap over 1, as the drawing differs a little from the graph
_STRAY_M = 0.5  # a path may run this far off the allowed ground, to reach a door in a wall
_FOCI_ON_KERBS = 6000
_LOCKED_STRIP_M = 0.02  # half the width that a locked path has as paving
_PORT_SPACING_M = 1.5, 9.0  # on the smallest and on the largest sites
_DEARER_SLOPES, _GENTLER_SLOPES = 3.0, 0.96  # factors, after a layout that could not be graded


class Lawns(NamedTuple):
    """Where a site has room for new paths. It does not depend on the paths that are locked."""

    allowed: Geometry  # the ground on which a centre line is allowed at all
    roomy: Geometry  # that, less the clearance wherever there is room for it
    trunks: Geometry  # trees that both leave in, for paths to step round


class Task(NamedTuple):
    """What one search is asked to do, apart from its target."""

    locked: Sequence[LineString] = ()  # these count as paving
    to_reach: Sequence[LineString] = ()  # locked lines that the paths must lead to
    wishes: Wishes = Wishes()
    flowing: bool = False
    has_steps: bool = False  # its paths may take any slope, as a step-free network is locked
    cap: float | None = None  # on the detour of every single trip


@dataclass(frozen=True, eq=False)
class Workspace:
    """One site made ready for the search."""

    yardstick: Yardstick
    standards: Standards
    task: Task
    lawns: Lawns
    areas: Areas
    edges: Geometry  # the rings of the ground on which a centre line is allowed at all
    paving: Paving  # its spots are the site's doors, and then ports along its edge
    trips: Trips
    connections: Connections
    is_gate: Bools  # for each door of a graph: it leads out or into a place, and has no paving
    bare_ground: PricedGround  # without the wishes
    ground: PricedGround
    route_ground: PricedGround  # the same with the paving free, for finding new links
    trail_points: TrailPoints
    rejected: Floats
    foci: Floats  # points to look for links round: all over the lawns, and along the kerbs
    unservable_share: float  # of all trips, that no path could give a way
    steep_share: float  # of the lawns, steeper than the gradient limit

    @property
    def door_count(self) -> int:
        """The number of vertices at the start of every graph that are doors."""
        return len(self.trips.doors)

    @property
    def first_port(self) -> int:
        """The first of the paving's spots that is not a door."""
        return self.paving.door_count

    @property
    def port_count(self) -> int:
        """The number of places at which a path can join the paving."""
        return len(self.paving.spots) - self.first_port

    @property
    def site_width_m(self) -> float:
        """The side of a square with the site's area."""
        return math.sqrt(self.yardstick.found.outline.area)

    def shortest_route(self, start: Floats, end: Floats) -> Floats | None:
        """Return the corners of the shortest line that could be built, whatever its price."""
        bends = self.areas.open_ground.route(tuple(start), tuple(end))
        return None if bends is None else np.array([start, *bends, end])

    def build_cost(self, lines: Sequence[LineString]) -> float:
        """Return what these lines cost for their length and their ground, in metres of path."""
        corners = [shapely.get_coordinates(line) for line in lines]
        return math.fsum(legs(self.ground, xy[:-1], xy[1:])[1].sum() for xy in corners)

    def has_room_for(self, lines: Sequence[LineString]) -> bool:
        """Return whether these centre lines keep to ground that a path may take."""
        drawn = shapely.MultiLineString(list(lines))
        strays = shapely.get_parts(drawn.difference(self.lawns.allowed).difference(self.areas.ways))
        is_at_a_trunk = self.lawns.trunks.dwithin(drawn, self.standards.classes[0].width_m / 4)
        return bool(shapely.length(strays).max(initial=0) < _STRAY_M and not is_at_a_trunk)

    def without_present_design(self) -> "Workspace":
        """Return the workspace with no price on changing the design that is there."""
        if not self.task.wishes.present:
            return self
        return self.with_wishes(self.task.wishes._replace(present=()))

    def stricter_on_slopes(self) -> "Workspace":
        """Return the workspace with a gentler gradient limit, and a higher price for passing it."""
        prices = self.ground.prices
        stricter = prices._replace(too_steep=_DEARER_SLOPES * prices.too_steep)
        limit = _GENTLER_SLOPES * self.ground.gradient_limit
        ground, route_ground = (
            each._replace(prices=stricter, gradient_limit=limit)
            for each in (self.ground, self.route_ground)
        )
        return replace(self, ground=ground, route_ground=route_ground)

    def with_wishes(self, wishes: Wishes) -> "Workspace":
        """Return the workspace priced for other wishes. The site is not measured again."""
        ground, ways = as_wished(self.bare_ground, wishes), self.areas.ways
        terrain = None if self.task.has_steps else self.yardstick.found.site.terrain
        return replace(
            self,
            task=self.task._replace(wishes=wishes),
            ground=ground,
            route_ground=with_free_paving(ground, ways),
            trail_points=trail_points(
                wishes.trails, ways, terrain, self.standards.climbing_gradient
            ),
            rejected=rejected_connections(wishes),
        )


def lawns_of(yardstick: Yardstick, standards: Standards) -> Lawns:
    """Find the ground that paths may be built on."""
    survey = yardstick.found
    walkable, trunks = apart_from_trunks(survey)
    allowed = unbanned(survey, walkable, yardstick.ways.area)
    has_trips = (survey.trips + survey.trips.T).any(axis=1)
    openings = survey.doors[has_trips]
    if survey.bridges:
        allowed = off_the_bridges(allowed, survey)
        openings = np.vstack([openings, bridge_ends(survey)])
    return Lawns(allowed, buildable(allowed, openings, standards), trunks)


def workspace_for(
    yardstick: Yardstick, lawns: Lawns, standards: Standards, task: Task, report: Reporter
) -> Workspace:
    """Measure the paving, weigh the trips and price the ground."""
    survey = yardstick.found
    ways, joinable = yardstick.ways, yardstick.paved
    if task.locked:
        strips = shapely.MultiLineString(list(task.locked)).buffer(
            _LOCKED_STRIP_M, cap_style="square", join_style="mitre"
        )
        strips = areas_of(strips.difference(survey.obstacles))
        ways = Region(areas_of(ways.area.union(strips)), report.part(0, 0.3))
        joinable = areas_of(joinable.union(strips))
    open_ground = areas_of(lawns.roomy.union(ways.area))
    terrain = None if task.has_steps else survey.site.terrain

    def walks(pulse: Reporter) -> tuple[Paving, Floats, Bools, Connections]:
        paving = Paving(ways, survey.doors, _ports(joinable, lawns.roomy), pulse, yardstick.street)
        return paving, *connections_needed(yardstick, paving, open_ground, task.to_reach)

    def prices(pulse: Reporter) -> tuple[Areas, PricedGround]:
        lawn = areas_of(lawns.allowed.difference(ways.area))
        # No new path runs along a bridge: it would count as the way to the far end.
        free = areas_of(open_ground.difference(survey.decks)) if survey.bridges else open_ground
        areas = Areas(ways.area, Region(free, pulse), lawn, lawns.trunks)
        # The flowing style's main routes are of the second class, and any path may become one.
        widest = standards.classes[:2][-1] if task.flowing else standards.classes[0]
        pulse(STAGE, 0.5)
        return areas, priced_ground(survey, areas, standards, widest.width_m / 2, terrain)

    walked, priced = both(walks, prices, partial(report, STAGE, 0.6))
    areas, ground = priced
    paving, per_day, is_used, connections = walked
    cap = None if task.cap is None else 1 + _CAP_MARGIN * (task.cap - 1)
    trips = weighed_trips(per_day, yardstick.direct, is_used, cap)
    ports, doors = paving.spots[paving.door_count :], survey.doors[trips.doors]
    on_outline = shapely.dwithin(survey.outline.boundary, shapely.points(doors), GATE_REACH_M)
    leads_into_place = trips.doors >= len(with_role(survey.site, "door"))
    lawn_points = _points_within(lawns.roomy, ways.area)
    edges = shapely.multilinestrings(
        shapely.get_rings(shapely.get_parts([lawns.allowed, lawns.trunks]))
    )
    shapely.prepare(edges)
    return Workspace(
        yardstick=yardstick,
        standards=standards,
        task=task,
        lawns=lawns,
        areas=areas,
        edges=edges,
        paving=paving,
        trips=trips,
        connections=connections,
        is_gate=(on_outline | leads_into_place) & ~paving.on_ways[trips.doors],
        bare_ground=ground,
        ground=ground,
        route_ground=ground,
        trail_points=NO_TRAILS,
        rejected=rejected_connections(Wishes()),
        foci=np.vstack([lawn_points, ports[:: len(ports) // _FOCI_ON_KERBS + 1], doors]),
        unservable_share=1 - float(per_day.sum() / (2 * survey.trips.sum())),
        steep_share=_steep_share(ground, lawn_points),
    ).with_wishes(task.wishes)


def _ports(ways: Geometry, lawn: Geometry) -> Floats:
    """Return points along the paving's edge that face the lawn, in order along each kerb."""
    spacing_m = float(np.clip(math.sqrt(ways.length) / 40, *_PORT_SPACING_M))
    rings = shapely.segmentize(shapely.get_rings(shapely.get_parts(ways)), spacing_m)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    along = np.cumsum(np.hypot(*np.diff(xy, axis=0, prepend=xy[:1]).T))
    facing = grow(lawn, 0.03)
    shapely.prepare(facing)
    closes_ring = np.diff(ring, append=-1) != 0
    usable: Ints = np.flatnonzero(shapely.contains_xy(facing, *xy.T) & ~closes_ring)
    place = along[usable] // (spacing_m / 2) + ring[usable]
    return np.asarray(xy[usable[np.unique(place, return_index=True)[1]]])


def _points_within(lawn: Geometry, ways: Geometry) -> Floats:
    if lawn.is_empty:
        return np.empty((0, 2))
    x0, y0, x1, y1 = lawn.bounds
    x, y = np.meshgrid(np.linspace(x0, x1, 66)[1:-1], np.linspace(y0, y1, 66)[1:-1])
    shapely.prepare([lawn, ways])
    inside = shapely.contains_xy(lawn, x, y) & ~shapely.contains_xy(ways, x, y)
    return np.column_stack([x[inside], y[inside]])


def _steep_share(ground: PricedGround, points: Floats) -> float:
    if math.isinf(ground.gradient_limit) or not len(points):
        return 0.0
    slope = np.hypot(*np.gradient(ground.level, ground.terrain.cell))
    return float(np.mean(ground.terrain.raster(slope).at(points) > ground.gradient_limit))
