"""Hops: the walks over the existing paving between those vertices of a graph that stand on it.

The paving is not part of the graph. Its exact distances come from a table with a row for each
spot that has been asked for. A row takes longer to work out than a whole move, and most moves are
thrown away, so a move makes do with the rows of the graph that it began with. A walk is as long one
way as the other, so those give every hop but the few between two new spots, which are estimated.
"""

from typing import NamedTuple

import numpy as np

from trodden._base.arrays import Bools, Floats, Ints
from trodden._base.kernels import kernel, lean
from trodden._layout.measure.paving_distances import Paving
from trodden._layout.search.graph import FREE, Graph, distance, has_path
from trodden._layout.search.trips import whole_vectors

UNKNOWN = -1  # in place of a row


class Rows(NamedTuple):
    """Some rows of the paving's table of distances."""

    metres: Floats  # [row, spot]
    row_of: Ints  # for each spot, or UNKNOWN


class Hops(NamedTuple):
    """The metres by paving between a graph's vertices."""

    paved: Ints  # the vertices on the paving or the street: path ends, other sources, the rest
    metres: Floats  # [source, paved]; a source is one at which a walk can step onto the paving
    is_exact: bool  # whether the row of every source was known


def rows_for(paving: Paving, graph: Graph, origins: Ints) -> Rows:
    """Return the rows that make a graph's hops exact, and work out those that are new."""
    paved, source_count = _on_paving(graph, paving.paved, origins)
    spots, row_of = graph.spot[paved[:source_count]], np.full(len(paving.spots), UNKNOWN)
    metres, row_of[spots] = paving.rows(spots)
    return Rows(metres, row_of)


@kernel
def hops_of(graph: Graph, rows: Rows, is_paved: Bools, piece: Ints, origins: Ints) -> Hops:
    """Look up a graph's hops. `is_paved` and `piece` describe each spot."""
    paved, source_count = _on_paving(graph, is_paved, origins)
    width = whole_vectors(len(paved))
    spot, metres = np.empty_like(paved), np.empty((source_count, width), np.float32)
    row = np.empty_like(paved)
    for k, v in enumerate(paved):
        spot[k], row[k] = graph.spot[v], rows.row_of[graph.spot[v]]
    for source in range(source_count):
        for k in range(len(paved) if row[source] != UNKNOWN else 0):
            metres[source, k] = rows.metres[row[source], np.uint64(spot[k])]
        for k in range(len(paved), width):
            metres[source, k] = np.inf
    is_exact = True
    for source in range(source_count):
        if row[source] == UNKNOWN:
            is_exact = False
            _estimate(graph, paved, row, piece, metres, source)
            for k in range(len(paved)):
                if row[k] != UNKNOWN:
                    metres[source, k] = rows.metres[row[k], spot[source]]
    return Hops(paved, metres, is_exact)


@lean
def _estimate(graph: Graph, paved: Ints, row: Ints, piece: Ints, metres: Floats, new: int) -> None:
    """Fill in the least that the hops from a new source can be.

    A hop is no shorter than the straight line, or than the difference between the walks to its two
    ends from anywhere else.
    """
    is_reached = False
    for source in range(len(metres)):
        is_reached |= row[source] != UNKNOWN and metres[source, new] < np.inf
    for k, v in enumerate(paved):
        may_be_joined = is_reached or piece[graph.spot[v]] == piece[graph.spot[paved[new]]]
        metres[new, k] = distance(graph.xy, paved[new], v) if may_be_joined else np.inf
    for source in range(len(metres)):
        if row[source] != UNKNOWN:
            to_new = metres[source, new]
            for k in range(len(paved)):
                least = abs(
                    metres[source, k] - to_new
                )  # NaN, and so ignored, if it reaches neither
                metres[new, k] = least if least > metres[new, k] else metres[new, k]


@kernel
def _on_paving(graph: Graph, is_paved: Bools, origins: Ints) -> tuple[Ints, int]:
    """Return `Hops.paved`, and how many of them are sources."""
    rank = np.full(len(graph.spot), 2)
    for origin in origins:
        rank[origin] = 1
    paved, count, source_count = np.empty_like(graph.spot), 0, 0
    for wanted in range(3):
        source_count = count
        for v, spot in enumerate(graph.spot):
            if spot != FREE and is_paved[spot] and (0 if has_path(graph, v) else rank[v]) == wanted:
                paved[count] = v
                count += 1
    return paved[:count], source_count
