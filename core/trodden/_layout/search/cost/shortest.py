"""Trees of shortest walks over a graph and the paving, many at a time.

The method is Bellman and Ford's: shorten every walk that an edge or a hop can shorten, until none
can. On graphs as small as a park's it beats Dijkstra's, as one vector instruction takes the same
edge in many trees at once.
"""

from typing import NamedTuple

import numpy as np

from trodden._base.arrays import Bools, Floats, Ints, Whole
from trodden._base.kernels import inner, kernel, lean
from trodden._layout.search.cost.hops import Hops
from trodden._layout.search.graph import Graph, ends_of_stretch, has_path
from trodden._layout.search.trips import whole_vectors

NO_LEG = -1  # in place of an edge, at a tree's root and where it does not reach
_FIRST_HOP = -2  # a hop from vertex v is written as _FIRST_HOP - v
_TIE_M = 0.001  # added to a hop, so that one hop is always shorter than two in line


class Trees(NamedTuple):
    """Each column is one tree."""

    distance: Floats  # [vertex, tree]
    by: Ints  # the last leg of that walk: an edge if it is 0 or more, and else a hop or NO_LEG
    closed: Ints  # for each tree, an edge that it may not take, or NO_LEG


class _BestHops(NamedTuple):
    """The shortest walks that end in a hop. Each row is one tree, so that a row is one vector."""

    distance: Floats  # [tree, paved]
    by: Ints
    is_new: Bools  # whether a tree has hopped since it last landed


@kernel
def seedlings(graph: Graph, count: int) -> Trees:
    """Return at least so many trees that reach nowhere. A root is any vertex given a distance."""
    shape = len(graph.xy), whole_vectors(count)
    distance, by = np.full(shape, np.inf, np.float32), np.full(shape, NO_LEG, np.int32)
    return Trees(distance, by, np.full(shape[1], NO_LEG, np.int32))


@inner
def before(graph: Graph, by: int, v: int) -> int:
    """Return the vertex at which a leg that ends at `v` begins, or -1 for NO_LEG."""
    if by >= 0:
        return int(graph.edges[by, 0] + graph.edges[by, 1] - v)
    return int(_FIRST_HOP - by)


@kernel
def spread(graph: Graph, hops: Hops, lengths: Floats, trees: Trees) -> None:
    """Grow the trees from their roots, in place."""
    shape = len(trees.closed), hops.metres.shape[1]
    best = _BestHops(
        np.full(shape, np.inf, np.float32), np.empty(shape, np.int32), np.zeros(shape[0], np.bool_)
    )
    is_awake = np.ones(len(graph.xy), np.bool_)  # some walk to it is shorter than when last passed
    may_hop = is_awake.copy()  # the same by an edge, since walks last hopped from it
    path_ends = 0
    while path_ends < len(hops.paved) and has_path(graph, hops.paved[path_ends]):
        path_ends += 1
    while True:
        _hop_onwards(hops, trees, best, may_hop)
        _land(hops.paved[:path_ends], np.int64(0), trees, best, is_awake)
        if not _follow_edges(graph, lengths, trees, is_awake, may_hop):
            break
    best.is_new[:] = True
    _land(hops.paved, path_ends, trees, best, is_awake)  # no walk goes on from these


@lean
def _hop_onwards(hops: Hops, trees: Trees, best: _BestHops, may_hop: Bools) -> None:
    """Update the shortest walks that end in a hop.

    Only a source that a tree reaches sooner by an edge than by a hop can shorten any.
    """
    metres, (by_hop_m, hop, is_new) = hops.metres, best
    for source in range(len(metres)):
        v = hops.paved[source]
        from_here = np.int32(_FIRST_HOP - v)
        tree_count, may_hop[v] = len(by_hop_m) if may_hop[v] else 0, False
        for tree in range(tree_count):
            so_far = trees.distance[v, tree] + np.float32(_TIE_M)
            if so_far < by_hop_m[tree, source]:
                for k in range(metres.shape[1]):
                    further, least = so_far + metres[source, k], by_hop_m[tree, k]
                    hop[tree, k] = from_here if further < least else hop[tree, k]
                    by_hop_m[tree, k] = further if further < least else least
                by_hop_m[tree, source], is_new[tree] = so_far, True


@lean
def _land(paved: Ints, first: Whole, trees: Trees, best: _BestHops, is_awake: Bools) -> None:
    """Take the hops that shorten the walks to the paved vertices from `first` on."""
    by_hop_m, hop, is_new = best
    for tree in range(len(is_new)):
        for k in range(np.uint64(first), np.uint64(len(paved) if is_new[tree] else 0)):
            v = np.uint64(paved[k])
            if by_hop_m[tree, k] < trees.distance[v, tree]:
                trees.distance[v, tree], trees.by[v, tree] = by_hop_m[tree, k], hop[tree, k]
                is_awake[v] = True
        is_new[tree] = False


@lean
def _follow_edges(
    graph: Graph, lengths: Floats, trees: Trees, is_awake: Bools, may_hop: Bools
) -> bool:
    """Sweep up and down the vertices until no edge shortens a walk, and return whether any did."""
    distance, by, closed = trees
    count, sweep, is_changing = len(is_awake), 0, True
    while is_changing:
        is_changing = False
        for step in range(count):
            v = count - 1 - step if sweep % 2 else step
            if not is_awake[v]:
                continue
            is_awake[v] = False
            for arm in range(graph.first[v], graph.first[v + 1]):
                w, edge = graph.neighbour[arm], np.int32(graph.edge[arm])
                length, gains = np.float32(lengths[edge]), False
                # Half of the edges gain nothing, and to look is quicker than to write.
                for tree in range(len(closed)):
                    is_shorter = distance[v, tree] + length < distance[w, tree]
                    gains |= is_shorter & (closed[tree] != edge)
                for tree in range(len(closed) if gains else 0):
                    further, least = distance[v, tree] + length, distance[w, tree]
                    is_shorter = (further < least) & (closed[tree] != edge)
                    by[w, tree] = edge if is_shorter else by[w, tree]
                    distance[w, tree] = further if is_shorter else least
                is_awake[w] |= gains
                may_hop[w] |= gains
                is_changing |= gains
        sweep += 1
    return sweep > 1


@kernel
def ways_round(graph: Graph, hops: Hops, lengths: Floats) -> tuple[Floats, Bools]:
    """Close each stretch alone, and find the shortest walk between its ends.

    Returns the metres that each walk is longer than its stretch, and [stretch, other], the other
    stretches that it takes.
    """
    count = graph.stretch_count
    trees, longer = seedlings(graph, count), np.zeros(count)
    for e in range(len(lengths)):
        trees.closed[graph.stretch[e]] = e
        longer[graph.stretch[e]] -= lengths[e]
    for stretch in range(count):
        trees.distance[ends_of_stretch(graph, np.int64(trees.closed[stretch]))[0], stretch] = 0
    spread(graph, hops, lengths, trees)
    takes = np.zeros((count, count), np.bool_)
    for stretch in range(count):
        v = ends_of_stretch(graph, np.int64(trees.closed[stretch]))[1]
        longer[stretch] += trees.distance[v, stretch]
        while v >= 0:
            by = trees.by[v, stretch]
            if by >= 0:
                takes[stretch, graph.stretch[by]] = True
            v = before(graph, by, v)
    return longer, takes
