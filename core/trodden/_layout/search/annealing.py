"""One run of the search: a start is built up, improved by annealing, and fitted to the target."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trodden._layout.search.cost.terms import Candidate, assess
from trodden._layout.search.graph import Graph
from trodden._layout.search.laying import without_edges
from trodden._layout.search.moves.editor import Editor
from trodden._layout.search.moves.settling import QUICK, THOROUGH
from trodden._layout.search.moves.trials import any_trial
from trodden._layout.search.target import Target
from trodden._layout.search.workspace import Workspace

_TRIALS_A_PRICE = 20
_HEAT = 1.4  # of a mean stretch's cost: how much worse a layout is accepted at first, on average
_LOOSE_GIVE, TIGHT_GIVE = 0.03, 0.001
_MOST_GROWTH_ROUNDS = 30
_GROWTH_PRICE_STEP = 1.4  # after a round in which no link pays
_GOOD_PROGRESS = 0.3  # of what was missing: after such a round, the price stays
_FITTING_ROUNDS, _FITTING_TRIALS = 3, 15
_PRICE_STEPS = (1.2, 1.3, 1.4, 1.6, 2, 2, 3, 3, 3)  # factors, while the target is not yet passed
_BLENDS = 3
_CAP_ROUNDS, _CAP_PULL, _UNDER_CAP = 25, 2.5, 0.004
_PATIENCE = 15  # trials for each stretch without a gain, after which a run has nothing left to find
WORTH_A_CHANGE = 0.02  # of its cost
_HOPELESS = 5.0  # mean stretches: settling never makes up for a proposal that is this much worse


class Outcome(NamedTuple):
    """The best candidate of a run, and the target with the price that it has come to."""

    candidate: Candidate
    target: Target

    @staticmethod
    def of(workspace: Workspace, graph: Graph, target: Target) -> "Outcome":
        """Take a graph as it is."""
        return Outcome(assess(workspace, graph), target)


def built_up(editor: Editor, start: Outcome) -> Outcome:
    """Bring any start near to the target: join it up, prune it, and grow it until it is there."""
    target = start.target
    candidate = editor.joined_up(start.candidate, target.price)
    if not candidate.figures.is_joined:
        return Outcome(candidate, target)
    judge = target.at_flat_price() if target.wanted(candidate) > 0 else target
    return _grown(editor, Outcome(_thinned(editor, judge, candidate), target))


def _grown(editor: Editor, start: Outcome) -> Outcome:
    """Add links in rounds until the target is near, raising the price whenever few of them pay.

    The price comes from below, so that the links that save most for their cost are laid first.
    """
    candidate, target = start.candidate, start.target.at_flat_price()
    for _ in range(_MOST_GROWTH_ROUNDS):
        wanted = target.wanted(candidate)
        if wanted < TIGHT_GIVE:
            break
        candidate = _thinned(editor, target, editor.grown(candidate, target))
        progress = 1 - target.wanted(candidate) / wanted
        if progress <= 0 and target.price == target.most_price:
            break
        step = _GROWTH_PRICE_STEP ** max(1 - max(progress, 0.0) / _GOOD_PROGRESS, 0.0)
        target = target.at_price(step * target.price)
    return Outcome(candidate, start.target.at_price(target.price))


def _thinned(editor: Editor, target: Target, candidate: Candidate) -> Candidate:
    """Settle a candidate and prune it, for as long as that pays."""
    while True:
        price = target.price_at(candidate)
        lighter = editor.settled(editor.pruned(candidate, price), price, QUICK)
        if (
            not target.merit(lighter)
            < target.merit(candidate) - WORTH_A_CHANGE * candidate.figures.cost
        ):
            return _better(target, candidate, lighter)
        candidate = lighter


def annealed(editor: Editor, start: Outcome, trials: int, warmth: tuple[float, float]) -> Outcome:
    """Try moves at random. A worse layout is sometimes accepted, less often as the warmth falls."""
    current, target = start
    best, random, last_gain = current, editor.random, 0
    for trial in range(trials):
        if trial - last_gain > _PATIENCE * (current.figures.stretch_count + 2):
            break
        editor.pulse("", 0)
        heat = warmth[0] + (warmth[1] - warmth[0]) * trial / trials
        if trial % _TRIALS_A_PRICE == 0:
            give = TIGHT_GIVE + (_LOOSE_GIVE - TIGHT_GIVE) * heat
            target = replace(target, give=give).repriced(current)
            current = _better(target, current, editor.settled(current, target.price, QUICK))
        stretch_cost = current.figures.length_m / max(current.figures.stretch_count, 1)
        allowed = target.merit(current) + _HEAT * heat * stretch_cost * random.expovariate(1)

        proposal = any_trial(editor, current, target.price_at(current))
        if proposal is not None and target.merit(proposal) < allowed + _HOPELESS * stretch_cost:
            price = math.sqrt(target.price * target.price_at(proposal))
            proposal = editor.settled_since(proposal, current, price)
            if target.merit(proposal) < allowed:
                proposal = editor.exact(proposal)
            if target.merit(proposal) < allowed:
                current = proposal
                strict = replace(target, give=TIGHT_GIVE)
                gain = strict.merit(best) - strict.merit(current)
                best = current if gain > 0 else best
                last_gain = trial if gain > 1 else last_gain
    # Runs are compared by their best, so that is settled with care.
    polished = editor.settled(best, target.price, THOROUGH)
    return Outcome(_better(replace(target, give=TIGHT_GIVE), best, polished), target)


def fitted(editor: Editor, start: Outcome) -> Outcome:
    """Bring a layout to just meet the target, with more links or moves if settling cannot do it."""
    target = replace(start.target, give=TIGHT_GIVE)
    best = start.candidate
    for _ in range(_FITTING_ROUNDS):
        fit, price = _settled_to_fit(editor, target, start.candidate)
        if target.wanted(fit) > TIGHT_GIVE:
            start = _grown(editor, start)
            fit, price = _settled_to_fit(editor, target, start.candidate)
        if fit.terms.over_cap:
            fit = _within_cap(editor, target.at_price(price), fit)
        best = min(best, fit, key=target.rank)
        if target.is_met(best):
            break
        nearer = target.at_price(math.sqrt(price * target.price))
        start = annealed(editor, Outcome(fit, nearer), _FITTING_TRIALS, (0, 0))
    return Outcome(best, target.at_price(math.sqrt(price * target.price)))


def _settled_to_fit(
    editor: Editor, target: Target, candidate: Candidate
) -> tuple[Candidate, float]:
    """Settle at higher or lower prices until the target lies between two layouts, and blend those.

    Also returns the last price.
    """
    tried, price = [candidate], target.price
    for step in _PRICE_STEPS:
        editor.pulse("", 0)
        tried.append(editor.settled(tried[-1], price, THOROUGH))
        misses = target.miss(tried[-2]), target.miss(tried[-1])
        if len(tried) > 2 and min(misses) <= 0 < max(misses):
            break
        is_short = not target.is_met(tried[-1])
        needs_more_path = is_short if target.budget_m is None else not is_short
        price = target.at_price(price * step if needs_more_path else price / step).price
    spare, short = sorted(tried[-2:], key=target.miss)
    for _ in range(_BLENDS):
        low, high = target.miss(spare), target.miss(short)
        if not low < 0 < high:
            break
        tried.append(editor.blended(spare, short, 0.98 * low / (low - high)))
        spare, short = (tried[-1], short) if target.miss(tried[-1]) <= 0 else (spare, tried[-1])
    return min(tried, key=target.rank), price


def _within_cap(editor: Editor, target: Target, candidate: Candidate) -> Candidate:
    """Settle again and again, while each trip that is over its cap pulls harder on its paths.

    A trip that has come under the cap lets go again, so that the pulls find their balance.
    """
    workspace, trips, best = editor.workspace, editor.workspace.trips, candidate
    pull, direct_m = np.zeros_like(trips.weights), np.maximum(trips.direct_m, 1.0)
    for _ in range(_CAP_ROUNDS):
        walked_m = np.minimum(candidate.walks.distance[: workspace.door_count], 10 * direct_m)
        over = (walked_m - trips.longest_m) / direct_m + _UNDER_CAP
        pull = np.maximum(pull + _CAP_PULL * np.clip(over, -0.05, 0.05), 0)
        target = target.repriced(candidate)
        pulling = trips._replace(
            weights=trips.weights + pull / target.price, longest_m=np.full_like(pull, np.inf)
        )
        other = Editor(replace(workspace, trips=pulling), [0], editor.pulse)
        moved = other.settled(assess(other.workspace, candidate.graph), target.price, THOROUGH)
        candidate = assess(workspace, moved.graph)
        best = min(best, candidate, key=target.rank)
        if target.is_met(best):
            break
    return best


def _better(target: Target, candidate: Candidate, rival: Candidate) -> Candidate:
    return rival if target.merit(rival) < target.merit(candidate) else candidate


def cut_back(workspace: Workspace, candidate: Candidate, length_m: float) -> Candidate:
    """Drop the stretches that serve the fewest trips for each metre, down to this length."""

    def served(option: Candidate) -> float:
        has_way = np.isfinite(option.walks.distance[: workspace.door_count])
        return float(workspace.trips.weights[has_way].sum())

    while candidate.figures.length_m > length_m and len(candidate.graph.edges):
        graph, at_present = candidate.graph, (served(candidate), candidate.figures.length_m)
        options = [
            assess(workspace, without_edges(workspace, graph, graph.stretch == stretch))
            for stretch in range(graph.stretch_count)
        ]
        saved_m = np.array([at_present[1] - option.figures.length_m for option in options])
        lost = np.array([at_present[0] - served(option) for option in options])
        candidate = options[int(np.argmin((lost + 1e-12) / np.maximum(saved_m, 1e-6)))]
    return candidate
