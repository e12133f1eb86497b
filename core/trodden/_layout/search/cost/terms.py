"""The one cost that every layout is judged by, as a list of named terms.

A new concern is a new term here, with its price in `prices`.
"""

from typing import NamedTuple

import numpy as np

from trodden._base.arrays import Bools, Floats
from trodden._base.kernels import kernel, lean
from trodden._base.records import Record
from trodden._layout.search.board import Board, board_of
from trodden._layout.search.connections import Parts, parts_of
from trodden._layout.search.cost.edges import NO_EDGES, EdgeCosts, edge_costs
from trodden._layout.search.cost.hops import Hops, Rows, hops_of, rows_for
from trodden._layout.search.cost.shape import (
    APART_M,
    are_near,
    bend_cost,
    crowding_cost,
    island_cost,
    junction_cost,
)
from trodden._layout.search.cost.walks import Walks, bouncing, walks_on
from trodden._layout.search.graph import Graph, Sketch, distance, is_bend, tidied
from trodden._layout.search.ground import PricedGround
from trodden._layout.search.wishes import missed_worth, rejections_undone
from trodden._layout.search.workspace import Workspace


class Terms(NamedTuple):
    """What a graph costs, in metres of path on open, level lawn."""

    length: float
    ground: float  # roots, beds, slopes and the rest of the price map
    stretches: float
    bends: float
    junctions: float
    crowding: float
    slivers: float
    islands: float
    gates: float
    bounces: float
    missed_trails: float
    rejections: float
    over_cap: float


class Figures(NamedTuple):
    """What a candidate is judged by."""

    cost: float  # the sum of the terms
    length_m: float
    stretch_count: int
    detour: float  # of the trips that have a way
    is_joined: bool  # every door has the way that it needs
    is_exact: bool  # none of its hops is estimated


class Candidate(Record):
    """A graph with its cost and its walks."""

    graph: Graph
    figures: Figures
    terms: Terms
    edge_costs: EdgeCosts
    blame_m: Floats  # about how much of the cost would go with each edge
    rows: Rows
    hops: Hops
    walks: Walks
    parts: Parts


def assess(workspace: Workspace, graph: Graph) -> Candidate:
    """Price a graph from nothing, and walk every trip on it exactly."""
    rows = rows_for(workspace.paving, graph, workspace.trips.origins)
    return assessed(board_of(workspace), graph, rows, NO_EDGES)


@kernel
def reshaped(board: Board, candidate: Candidate, sketch: Sketch) -> Candidate:
    """Make a sound graph of a change to a candidate, and price what has changed."""
    graph = tidied(board.ground.walls, board.door_count, sketch)
    return assessed(board, graph, candidate.rows, candidate.edge_costs)


@kernel
def assessed(board: Board, graph: Graph, rows: Rows, earlier: EdgeCosts) -> Candidate:
    """Price a graph with these rows of the paving's table, and with an earlier graph's edges."""
    ground, trips, connections = board.ground, board.trips, board.connections
    edges = edge_costs(ground, graph, earlier)
    hops = hops_of(graph, rows, board.spots.is_paved, connections.piece, trips.origins)
    walks, parts = walks_on(graph, hops, edges.walk_m, trips), parts_of(connections, graph)

    length, build, slivers, blame_m = 0.0, 0.0, 0.0, np.empty(len(graph.edges))
    for e in range(len(blame_m)):
        length += distance(graph.xy, graph.edges[e, 0], graph.edges[e, 1])
        build, slivers = build + edges.build_m[e], slivers + edges.slivers[e]
        blame_m[e] = edges.build_m[e] + edges.slivers[e]
    bends, junctions, gates = _vertex_costs(ground, graph, board.is_gate, blame_m)
    prices, bounced = ground.prices, bouncing(graph, walks, board.is_gate) / trips.total_weight
    undone = rejections_undone(board.rejected, graph, hops, edges.walk_m)
    terms = Terms(
        length=length,
        ground=build - length,
        stretches=prices.stretch * graph.stretch_count,
        bends=bends,
        junctions=junctions,
        crowding=_crowding(ground, graph, blame_m),
        slivers=slivers,
        islands=island_cost(ground, graph, blame_m),
        gates=gates,
        bounces=prices.all_trips_bouncing_off_a_gate * bounced,
        missed_trails=missed_worth(board.trail_points, graph),
        rejections=prices.rejected_connection * undone,
        over_cap=prices.trip_over_cap * walks.over_cap,
    )
    is_joined = len(parts.unjoined) == 0
    figures = Figures(
        sum(terms), length, graph.stretch_count, walks.detour, is_joined, hops.is_exact
    )
    return Candidate(graph, figures, terms, edges, blame_m, rows, hops, walks, parts)


@lean
def _crowding(ground: PricedGround, graph: Graph, blame_m: Floats) -> float:
    """Price all pairs of edges that run near each other, and add that to the blame of both."""
    crowding = 0.0
    for e in range(len(graph.edges)):
        for f in range(e):
            if are_near(graph, e, f, APART_M):
                own = crowding_cost(ground, graph, e, f)
                crowding += own
                blame_m[e] += own
                blame_m[f] += own
    return crowding


@lean
def _vertex_costs(
    ground: PricedGround, graph: Graph, is_gate: Bools, blame_m: Floats
) -> tuple[float, float, float]:
    """Return the terms for bends, junctions and gates, and add them to their edges' blame."""
    bends, junctions, gates = 0.0, 0.0, 0.0
    for v in range(len(graph.xy)):
        arms = graph.first[v + 1] - graph.first[v]
        if is_bend(graph, v):
            own = bend_cost(ground, graph, v)
            bends += own
        else:
            own = junction_cost(ground, graph, v)
            junctions += own
        if v < len(is_gate) and is_gate[v] and arms > 1:
            gates += ground.prices.second_path_at_gate * (arms - 1)
            own += ground.prices.second_path_at_gate * arms
        for arm in range(graph.first[v], graph.first[v + 1]):
            blame_m[graph.edge[arm]] += own / arms
    return bends, junctions, gates
