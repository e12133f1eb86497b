"""The straight style: a graph's edges as straights, with a circular arc at each bend."""

import cmath
import math

import numpy as np
import shapely
from shapely import LineString

from trodden._geometry.arcs import arc_points
from trodden._layout.alignment.elastic import Points
from trodden._layout.search.graph import Graph, stretches_of
from trodden._layout.search.ground import PricedGround, legs
from trodden._layout.search.workspace import Workspace
from trodden._site.survey import BODY_M

_WIDEST_RADIUS_M = 40.0
_WORTH_A_WIDE_BEND_M = 0.4  # what a wider arc may add to the price of the ground


def straight_lines(workspace: Workspace, graph: Graph) -> list[LineString]:
    """Draw one line for each stretch."""
    return [_rounded(workspace, LineString(graph.xy[run.vertices])) for run in stretches_of(graph)]


def _rounded(workspace: Workspace, line: LineString) -> LineString:
    """Give each bend of a line its arc."""
    if len(line.coords) == 2:
        return line
    plain = line.simplify(0.12)
    z = shapely.get_coordinates(line if workspace.edges.intersects(plain) else plain) @ (1, 1j)
    steps = np.diff(z)
    lengths, turns = np.abs(steps), np.abs(np.angle(steps[1:] / steps[:-1]))
    tangent_per_radius = np.concatenate([[0], np.tan(np.minimum(turns, 3) / 2) + 1e-9, [0]])
    # Two bends share the leg between them so that they get the same radius.
    before, after = tangent_per_radius[:-1], tangent_per_radius[1:]
    radii = lengths / (before + after + 1e-9) * np.where(before * after, 1, 0.9)
    widest_m = max(_WIDEST_RADIUS_M, workspace.standards.least_radius_m)
    points = [z[:1]]
    for k in range(1, len(z) - 1):
        headings = steps[k - 1] / lengths[k - 1], steps[k] / lengths[k]
        radius_m = min(radii[k - 1], radii[k], widest_m)
        points.append(_bend(workspace, z[k], headings, tangent_per_radius[k], radius_m))
    return shapely.remove_repeated_points(_line(np.concatenate([*points, z[-1:]])), 0.002)


def _bend(
    workspace: Workspace,
    corner: complex,
    headings: tuple[complex, complex],
    tangent_per_radius: float,
    widest_m: float,
) -> Points:
    """Return the widest arc that keeps the clearance and costs little, or else the bare corner."""
    standards, edges, (back, ahead) = workspace.standards, workspace.edges, headings
    clearance_m = standards.classes[0].width_m / 2 + standards.clearance_m - BODY_M
    tangent, least = tangent_per_radius * widest_m, tangent_per_radius * standards.least_radius_m
    legs_there = np.array([corner - tangent * back, corner, corner + tangent * ahead])
    keep_m = min(clearance_m, 0.7 * edges.distance(_line(legs_there)))
    while tangent > 0.3 and abs(cmath.phase(ahead / back)) < 3:
        start, end = corner - tangent * back, corner + tangent * ahead
        arc = np.concatenate([[start], arc_points(start, back, end)])
        if tangent <= least:  # the least radius matters more than the ground and half the clearance
            if not edges.dwithin(_line(arc), min(keep_m, clearance_m / 2)):
                return arc
            tangent *= 0.75
            continue
        dearer_m = _surcharge(workspace.ground, arc)
        dearer_m -= _surcharge(workspace.ground, np.array([start, corner, end]))
        if dearer_m < _WORTH_A_WIDE_BEND_M and not edges.dwithin(_line(arc), keep_m):
            return arc
        tangent = max(0.75 * tangent, least)
    return np.array([corner])


def _line(z: Points) -> LineString:
    return LineString(np.column_stack([z.real, z.imag]))


def _surcharge(ground: PricedGround, z: Points) -> float:
    xy = np.column_stack([z.real, z.imag])
    return math.fsum(legs(ground, xy[:-1], xy[1:])[1] - np.abs(np.diff(z)))
