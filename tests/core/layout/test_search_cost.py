"""The cost that the search updates move by move is the one that a fresh look finds."""

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from sites import door, lawn, line, tree
from trodden import Standards
from trodden._base.progress import SILENT
from trodden._layout.planner import Brief, Planner
from trodden._layout.search.cost.shortest import ways_round
from trodden._layout.search.cost.terms import assess
from trodden._layout.search.graph import FREE, ends_of_stretch
from trodden._layout.search.laying import doors_only
from trodden._layout.search.moves.editor import Editor
from trodden._layout.search.moves.trials import any_trial
from trodden._site.survey import survey

PRICE = 8000.0  # high, so that the layouts have many links


@pytest.fixture(scope="module")
def workspace():
    """Eleven doors, of which five are on two bent ways that do not meet."""
    gates = [door(*xy) for xy in ((0, 10), (0, 100), (160, 8), (160, 95), (70, 110), (90, 0))]
    ways = [line("paved", (15, 30), (80, 45), (145, 25)), line("paved", (20, 85), (130, 70))]
    on_ways = [door(*xy) for xy in ((15, 30), (80, 45), (145, 25), (20, 85), (130, 70))]
    trees = [tree(x, 58, root_radius=5) for x in (40, 75, 110)]
    site = lawn(*gates, *ways, *on_ways, *trees, width=160, height=110)
    planner = Planner(survey(site), Standards(), SILENT)
    return planner.questions(Brief(), (), None, None, SILENT).workspace


@pytest.fixture(scope="module")
def proposals(workspace):
    """What 300 moves in a row propose, each accepted whatever it costs."""
    editor = Editor(workspace, [0], SILENT)
    current, found = editor.joined_up(assess(workspace, doors_only(workspace)), PRICE), []
    for _ in range(300):
        if (proposal := any_trial(editor, current, PRICE)) is not None:
            found.append(editor.settled_since(proposal, current, PRICE))
            current = editor.exact(found[-1])
    assert len(found) > 100
    return found


def metres_between(workspace, candidate, closed=()):
    """Return all shortest walks between the vertices, by scipy."""
    graph, paving = candidate.graph, workspace.paving
    direct = np.full((len(graph.xy),) * 2, np.inf)
    paved = np.flatnonzero((graph.spot != FREE) & paving.paved[graph.spot])
    direct[np.ix_(paved, paved)] = paving.between(graph.spot[paved], graph.spot[paved]) + 1e-6
    for edge, (a, b) in enumerate(graph.edges):
        if edge not in closed:
            direct[a, b] = direct[b, a] = min(direct[a, b], candidate.edge_costs.walk_m[edge])
    return shortest_path(direct)


def test_every_term_of_an_updated_cost_is_that_of_a_fresh_one(workspace, proposals):
    editor = Editor(workspace, [0], SILENT)
    for proposal in proposals:
        updated, fresh = editor.exact(proposal), assess(workspace, proposal.graph)
        assert updated.terms == pytest.approx(fresh.terms, abs=0.01)
        assert updated.figures.detour == pytest.approx(fresh.figures.detour)


def test_an_estimate_never_makes_the_walks_longer_than_they_are(workspace, proposals):
    estimated = [each for each in proposals if not each.figures.is_exact]
    assert len(estimated) > 10
    for proposal in estimated:
        assert proposal.figures.detour < assess(workspace, proposal.graph).figures.detour + 1e-4


def test_the_walks_are_the_shortest(workspace, proposals):
    origins = workspace.trips.origins
    for proposal in proposals[::5]:
        candidate = assess(workspace, proposal.graph)
        expected = metres_between(workspace, candidate)[:, origins]
        assert candidate.walks.distance[:, : len(origins)] == pytest.approx(expected, abs=0.02)


def test_the_way_round_each_stretch_is_the_shortest(workspace, proposals):
    candidate = assess(workspace, proposals[-1].graph)
    graph, walk_m = candidate.graph, candidate.edge_costs.walk_m
    longer_m = ways_round(graph, candidate.hops, walk_m)[0]
    for stretch in range(graph.stretch_count):
        edges = np.flatnonzero(graph.stretch == stretch)
        round_m = metres_between(workspace, candidate, edges)[ends_of_stretch(graph, edges[0])]
        assert longer_m[stretch] == pytest.approx(round_m - walk_m[edges].sum(), abs=0.02)
