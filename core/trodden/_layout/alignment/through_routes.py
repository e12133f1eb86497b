"""Stretches strung into routes that run on through their junctions."""

import math
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np
from shapely import Geometry, Point

from trodden._base.arrays import Floats
from trodden._layout.search.cost.terms import Candidate
from trodden._layout.search.cost.walks import Walks
from trodden._layout.search.graph import FREE, Stretch, stretches_of


class Arm(NamedTuple):
    """A stretch, taken in one direction."""

    stretch: int
    forwards: bool


Route: TypeAlias = list[Arm]  # a closed one ends with the arm that it began with

_SHARPEST = math.radians(72)  # a route that must turn more than this ends there
_LOOK_M = 14.0  # an arm's heading is taken over this length
_IN_A_WALL_M = 1.5
_MAIN_SHARE = 0.45  # of all length, at most, is main path


def through_routes(candidate: Candidate, walls: Geometry) -> list[Route]:
    """Pair the arms that most people pass between at each junction, if they line up.

    No route runs through a door in one of the `walls`: it could not do so smoothly.
    """
    graph, stretches = candidate.graph, stretches_of(candidate.graph)
    arms: dict[int, list[Arm]] = {}
    for k, run in enumerate(stretches):
        arms.setdefault(run.vertices[0], []).append(Arm(k, True))
        arms.setdefault(run.vertices[-1], []).append(Arm(k, False))
    partner: dict[Arm, Arm] = {}
    for v, meeting in arms.items():
        if graph.spot[v] != FREE and walls.dwithin(Point(graph.xy[v]), _IN_A_WALL_M):
            continue
        pairs = [
            (_fit(candidate, _outwards(stretches, a), _outwards(stretches, b)), a, b)
            for a, b in combinations(meeting, 2)
        ]
        for fit, a, b in sorted(pairs, reverse=True):
            if fit > 0 and a not in partner and b not in partner:
                partner[a], partner[b] = b, a
    all_arms = [Arm(k, forwards) for k in range(len(stretches)) for forwards in (True, False)]
    routes, taken = [], set()
    for start in sorted(all_arms, key=partner.__contains__):  # open ends come first
        route: Route = []
        arm: Arm | None = start
        while arm is not None and arm.stretch not in taken:
            taken.add(arm.stretch)
            route.append(arm)
            arm = partner.get(Arm(arm.stretch, not arm.forwards))
        if route:
            routes.append([*route, route[0]] if arm == route[0] else route)
    return routes


def main_stretches(candidate: Candidate, routes: list[Route]) -> list[int]:
    """Choose the busy part of the busiest routes, where a wider path shows the main way."""
    stretches = stretches_of(candidate.graph)
    flow = np.array([candidate.walks.flow[run.edges[0]] for run in stretches])
    length = np.array([candidate.edge_costs.walk_m[run.edges].sum() + 1e-9 for run in stretches])
    cores = []
    for route in routes:
        own = np.array([arm.stretch for arm in route])
        busy = np.flatnonzero(flow[own] >= 0.4 * flow[own].max())
        cores.append(np.unique(own[busy[0] : busy[-1] + 1]))
    # Long routes count for more: a busy stub at a gate is no main route.
    cores.sort(key=lambda core: -(flow[core] @ length[core]) / math.sqrt(length[core].sum()))
    main: list[int] = []
    for core in cores:
        mean = np.average(flow[core], weights=length[core])
        has_room = length[main].sum() + length[core].sum() <= _MAIN_SHARE * length.sum()
        if mean > 0 and (not main or (has_room and mean >= 0.6 * flow[main].mean())):
            main += core.tolist()
        elif not has_room:
            break
    return main


def _fit(candidate: Candidate, a: Stretch, b: Stretch) -> float:
    """Rate two arms of one junction as a route. It is negative if they do not line up."""
    xy, walks = candidate.graph.xy, candidate.walks
    straightness = -float(_heading(xy[a.vertices]) @ _heading(xy[b.vertices]))
    passing = _flow_from(walks, a, b) + _flow_from(walks, b, a)
    share = max(passing, 0.0) / max(float(walks.flow.max()), 1e-12)
    return (straightness - math.cos(_SHARPEST)) * (share + 0.05)


def _flow_from(walks: Walks, inwards: Stretch, outwards: Stretch) -> float:
    """Return the flow that comes to a junction by one of its arms and leaves by another."""
    junction, onward = outwards.vertices[:2]
    comes = walks.by[junction] == inwards.edges[0]
    leaves = walks.by[onward] == outwards.edges[0]
    return float(walks.load[onward, comes & leaves].sum())


def _outwards(stretches: list[Stretch], arm: Arm) -> Stretch:
    run = stretches[arm.stretch]
    return run if arm.forwards else Stretch(run.vertices[::-1], run.edges[::-1])


def _heading(xy: Floats) -> Floats:
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(xy, axis=0).T))])
    step = np.array([np.interp(_LOOK_M, along, column) for column in xy.T]) - xy[0]
    return np.asarray(step / max(float(np.hypot(*step)), 1e-9))
