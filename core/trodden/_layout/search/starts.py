"""The graphs that a search starts from: the walkers' trails, or the design that is there."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely
from shapely import LineString

from trodden._base.arrays import Floats
from trodden._geometry.walls import all_clear
from trodden._layout.measure.areas import THRESHOLD_M
from trodden._layout.search.cost.terms import assess
from trodden._layout.search.graph import Graph
from trodden._layout.search.ground import legs
from trodden._layout.search.laying import doors_only, with_lines, without_edges
from trodden._layout.search.wishes import allowing
from trodden._layout.search.workspace import Workspace
from trodden._trails.result import Trail

_TRAIL_TOLERANCE_M = 3.0  # a trail's wobbles are smaller than this
_DESIGN_TOLERANCE_M = 0.4


def from_trails(workspace: Workspace, trails: Sequence[Trail], count: int) -> list[Graph]:
    """Return starts that range from all the trails to none, by leaving out the faintest."""
    by_flow = [trail.line for trail in sorted(trails, key=lambda trail: -trail.flow)]
    lines = _reaching_the_ways(workspace, by_flow, _TRAIL_TOLERANCE_M)
    lines = [_round_the_walls(workspace, line) for line in lines]
    starts = []
    for share in np.linspace(1, 0, count):
        graph = with_lines(workspace, doors_only(workspace), lines[: round(share * len(lines))])
        build_m = legs(workspace.ground, *graph.xy[graph.edges.T])[1]
        starts.append(
            without_edges(workspace, graph, build_m > workspace.ground.prices.through_wall)
        )
    return starts


def _round_the_walls(workspace: Workspace, corners: Floats) -> Floats:
    """Move a line's corners onto the open ground, and take its legs round what stands between."""
    if all_clear(workspace.ground.solid, corners[:-1], corners[1:]).all():
        return corners
    open_ground = workspace.areas.open_ground.area
    shapely.prepare(open_ground)
    steps = shapely.shortest_line(open_ground, shapely.points(corners))
    corners = shapely.get_coordinates(steps)[::2]
    line = [corners[:1]]
    for start, end in pairwise(corners):
        way = workspace.shortest_route(start, end)
        line.append(end[None] if way is None else way[1:])
    return np.vstack(line)


def from_design(workspace: Workspace, lines: Sequence[LineString]) -> Graph:
    """Return the graph that runs along these centre lines, and round any wall in their way."""
    corners = _reaching_the_ways(workspace, lines, _DESIGN_TOLERANCE_M)
    corners = [_round_the_walls(workspace, line) for line in corners]
    return with_lines(workspace, doors_only(workspace), corners)


def keeping_ways_round(workspace: Workspace) -> Workspace:
    """Return the workspace in which the present design undoes none of the rejections.

    To reject a shortcut is not to reject the way round it, however little longer that is.
    """
    if not (workspace.task.wishes.present and len(workspace.rejected)):
        return workspace
    present = assess(workspace, from_design(workspace, workspace.task.wishes.present))
    eased = allowing(workspace.rejected, present.graph, present.hops, present.edge_costs.walk_m)
    return replace(workspace, rejected=eased)


def _reaching_the_ways(
    workspace: Workspace, lines: Sequence[LineString], tolerance_m: float
) -> list[Floats]:
    """Reduce lines to their corners, and carry each end that stops at a kerb onto the paving."""
    ways = workspace.areas.ways
    shapely.prepare(ways)
    reduced = []
    for line in lines:
        xy = shapely.get_coordinates(line.simplify(tolerance_m))
        for end in (0, -1):
            point = shapely.Point(xy[end])
            if ways.dwithin(point, THRESHOLD_M):
                xy[end] = shapely.shortest_line(ways, point).coords[0]
        reduced.append(xy)
    return reduced
