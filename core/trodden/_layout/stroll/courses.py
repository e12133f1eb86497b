"""From waypoints to a course over the priced ground, and from a course to straights and arcs."""

import math
from collections.abc import Sequence

import numpy as np
from shapely import LineString

from trodden._base.arrays import Floats
from trodden._geometry.walls import blocker
from trodden._layout.alignment.flowing import Guides, flowing_lines
from trodden._layout.alignment.through_routes import Arm
from trodden._layout.search.graph import FREE, Graph, graph_of, stretches_of
from trodden._layout.search.ground import PricedGround, value_at
from trodden._layout.search.moves.router import route

WAYPOINT_M = 32.0  # between the points that a course is routed by
_LATTICE_CELLS = 18.0
_SWEEP = 3.0  # its rods are as taut and as stiff as those of a path with this price of walking
_HOLD = 0.15  # and are held to their course by this share of their tension


def cheapest_near(ground: PricedGround, x: float, y: float) -> Floats:
    """Return the cheapest ground within a few steps of a point."""
    options = []
    for radius_m in (0.0, 2.5, 5.0, 8.0):
        for angle in np.arange(12) * math.pi / 6:
            there = x + radius_m * math.cos(angle), y + radius_m * math.sin(angle)
            price = value_at(ground.grid, ground.surcharge, *there) + 0.1 * radius_m
            options.append((blocker(ground.walls, x, y, *there) >= 0, price, there))
    return np.array(min(options)[2])


def cheapest_way(ground: PricedGround, start: Floats, end: Floats) -> Floats | None:
    """Return the corners of the way that is cheapest to build, or None if none is near."""
    corners = route(ground, np.array(start), np.array(end), 0.0, _LATTICE_CELLS)
    return corners if len(corners) else None


def swept(ground: PricedGround, graph: Graph, course: Floats) -> list[LineString]:
    """Draw the graph of a course as sweeping curves, one line for each stretch."""
    is_ring = [run.vertices[0] == run.vertices[-1] for run in stretches_of(graph)]
    routes = [[Arm(k, True)] * (1 + closed) for k, closed in enumerate(is_ring)]
    sweep, hold = np.full(len(graph.edges), _SWEEP), Guides([course], _HOLD)
    return flowing_lines(ground, graph, routes, sweep, hold)


def swept_on(ground: PricedGround, behind: Floats, course: Floats) -> LineString:
    """Draw a course as a curve that carries on, with no kink, from a point behind its start."""
    graph = graph_along(np.vstack([behind, course]), held=(0, 1, -1))
    routes, sweep = [[Arm(0, True), Arm(1, True)]], np.full(len(graph.edges), _SWEEP)
    return flowing_lines(ground, graph, routes, sweep, Guides([], 0.0))[1]


def graph_along(course: Floats, held: Sequence[int] = (0, -1)) -> Graph:
    """Return the graph of one course that meets nothing. An open one has some corners `held`."""
    if (course[0] != course[-1]).any():
        vertices, spots = np.arange(len(course)), np.full(len(course), FREE)
        spots[list(held)] = 0  # any spot holds a vertex in its place
        edges = np.column_stack([vertices[:-1], vertices[1:]])
        return graph_of(np.ascontiguousarray(course), spots, edges)
    # A ring begins in the middle of a leg, so that every corner gets its arc.
    corners = course[:-1]
    longest = int(np.argmax(np.hypot(*(corners - np.roll(corners, 1, axis=0)).T)))
    corners = np.roll(corners, -longest, axis=0)
    xy = np.vstack([(corners[0] + corners[-1]) / 2, corners])
    vertices = np.arange(len(xy))
    return graph_of(xy, np.full(len(xy), FREE), np.column_stack([vertices, np.roll(vertices, -1)]))
