"""Everybody's shortest walk over a graph and the paving, and the flow on each edge."""

from typing import NamedTuple

import numpy as np

from trodden._base.arrays import Bools, Floats, Ints
from trodden._base.kernels import kernel, lean
from trodden._layout.search.cost.hops import Hops
from trodden._layout.search.cost.shortest import NO_LEG, before, seedlings, spread
from trodden._layout.search.graph import Graph, has_path
from trodden._layout.search.trips import Trips

CAP_WEIGHT = 0.2  # a trip over its cap pulls on its paths like this share of all trips


class Walks(NamedTuple):
    """Column k of each table is the tree of shortest walks from origin k, as in `Trees`."""

    distance: Floats  # [vertex, origin]
    by: Ints
    load: Floats  # the weight of the trips that reach or pass each vertex
    flow: Floats  # on each edge: what one more metre of it would add to the detour
    detour: float  # of the trips that have a way
    over_cap: float  # by how much single trips pass the cap on their detour, summed


@kernel
def walks_on(graph: Graph, hops: Hops, lengths: Floats, trips: Trips) -> Walks:
    """Walk every trip."""
    trees = seedlings(graph, len(trips.origins))
    for tree, origin in enumerate(trips.origins):
        trees.distance[origin, tree] = 0
    spread(graph, hops, lengths, trees)
    distance, by, _ = trees

    # Most doors of a town are on the paving, and their walks are added up where they step onto it.
    load, ending = np.zeros(by.shape, np.float32), np.zeros(by.shape, np.float32)
    detour, over_cap = 0.0, 0.0
    for door in range(len(trips.doors)):
        for tree in range(len(trips.origins)):
            weight, walked = trips.weights[door, tree], distance[door, tree]
            if by[door, tree] == NO_LEG:
                continue
            detour += weight * walked
            if walked > trips.longest_m[door, tree]:
                direct = max(trips.direct_m[door, tree], 1.0)
                over_cap += (walked - trips.longest_m[door, tree]) / direct / 2  # met both ways
                weight += CAP_WEIGHT / direct / 2
            if has_path(graph, door):
                ending[door, tree] += weight
            else:
                load[door, tree] = weight
                ending[before(graph, by[door, tree], door), tree] += weight
    flow = np.zeros(len(lengths))
    _carry_back(graph, by, ending, load, flow)
    return Walks(distance, by, load, flow, detour, over_cap)


@lean
def _carry_back(graph: Graph, by: Ints, ending: Floats, load: Floats, flow: Floats) -> None:
    """Add the weight of the walks that end at each vertex to the load and the flow on their way."""
    for end in range(len(by)):
        for tree in range(by.shape[1] if has_path(graph, end) else 0):
            v, weight = end, ending[end, tree]
            while weight != 0 and by[v, tree] != NO_LEG:
                load[v, tree] += weight
                if by[v, tree] >= 0:
                    flow[by[v, tree]] += weight
                v = before(graph, by[v, tree], v)
    for e in range(len(flow)):
        flow[e] = max(flow[e], 0.0)  # pooled trips have a few negative weights


@lean
def bouncing(graph: Graph, walks: Walks, is_gate: Bools) -> float:
    """Return the weight of the trips that come to a gate by one path and leave it by another."""
    weight = 0.0
    for gate in range(len(is_gate)):
        for arm in range(graph.first[gate], graph.first[gate + 1] if is_gate[gate] else 0):
            onward = graph.neighbour[arm]
            for tree in range(walks.by.shape[1]):
                if walks.by[gate, tree] >= 0 and walks.by[onward, tree] == graph.edge[arm]:
                    weight += walks.load[onward, tree]
    return max(weight, 0.0)
