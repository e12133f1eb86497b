"""The last step of a search: a layout is brought to just meet its target."""

import math
from dataclasses import replace

import numpy as np

from trodden._layout.search.annealing import annealed
from trodden._layout.search.cost.terms import Candidate, assess
from trodden._layout.search.growth import grown
from trodden._layout.search.laying import without_edges
from trodden._layout.search.moves.editor import Editor
from trodden._layout.search.moves.settling import THOROUGH
from trodden._layout.search.target import TIGHT_GIVE, Outcome, Target
from trodden._layout.search.workspace import Workspace

_FITTING_ROUNDS, _FITTING_TRIALS = 3, 40
_DEAR_FIT = 0.01  # of the cost: a fit that loses more has jumped to a worse layout
_PRICE_STEPS = (1.2, 1.3, 1.4, 1.6, 2, 2, 3, 3, 3)  # factors, while the target is not yet passed
_BLENDS = 3
_CAP_ROUNDS = 25
_CAP_PULL = 2.5  # the pull that a trip gains in one round, for each unit of detour over its cap
_UNDER_CAP = 0.004  # of detour, aimed for so that the cap is passed and not only neared


def fitted(editor: Editor, start: Outcome) -> Outcome:
    """Bring a layout to just meet the target, with more links or moves if settling cannot do it."""
    target = replace(start.target, give=TIGHT_GIVE)
    best = start.candidate
    fair_merit = target.merit(best) + _DEAR_FIT * best.figures.cost
    for _ in range(_FITTING_ROUNDS):
        fit, price = _settled_to_fit(editor, target, start.candidate)
        if target.wanted(fit) > TIGHT_GIVE:
            start = grown(editor, start)
            fit, price = _settled_to_fit(editor, target, start.candidate)
        if fit.terms.over_cap:
            fit = _within_cap(editor, target.at_price(price), fit)
        best = min(best, fit, key=target.rank)
        if target.is_met(best) and target.merit(best) <= fair_merit:
            break
        nearer = target.at_price(math.sqrt(price * target.price))
        start = annealed(editor, Outcome(fit, nearer), _FITTING_TRIALS, (0, 0))
    return Outcome(best, target.at_price(math.sqrt(price * target.price)))


def polished(editor: Editor, start: Outcome) -> Outcome:
    """Settle a layout with care and towards the target, so that it can be compared with others."""
    strict = replace(start.target, give=TIGHT_GIVE)
    fit = _settled_to_fit(editor, strict, start.candidate)[0]
    return start._replace(candidate=strict.better(start.candidate, fit))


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
