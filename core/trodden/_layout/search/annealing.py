"""One run of simulated annealing: moves are tried at random, and the best layout is kept."""

import math
from dataclasses import replace

from trodden._layout.search.moves.editor import Editor
from trodden._layout.search.moves.settling import QUICK
from trodden._layout.search.moves.trials import any_trial
from trodden._layout.search.target import TIGHT_GIVE, Outcome

_TRIALS_A_PRICE = 20  # after so many, the price is moved and the whole layout is settled
_HEAT = 1.4  # of a mean stretch's length: how much worse a layout is accepted at first, on average
_LOOSE_GIVE = 0.03  # of detour, at full heat
_PATIENCE = 15  # trials for each stretch without a gain, after which a run has nothing left to find
_HOPELESS = 5.0  # mean stretches: settling never makes up for a proposal that is this much worse


def annealed(editor: Editor, start: Outcome, trials: int, warmth: tuple[float, float]) -> Outcome:
    """Try moves at random. A worse layout is sometimes accepted, less often as the warmth falls."""
    current, target = start
    best, random, last_gain, strict, merit = (
        current,
        editor.random,
        0,
        replace(target, give=TIGHT_GIVE),
        math.inf,
    )
    for trial in range(trials):
        if trial - last_gain > _PATIENCE * (current.figures.stretch_count + 2):
            break
        editor.pulse("", 0)
        heat = warmth[0] + (warmth[1] - warmth[0]) * trial / trials
        if trial % _TRIALS_A_PRICE == 0:
            give = TIGHT_GIVE + (_LOOSE_GIVE - TIGHT_GIVE) * heat
            target = replace(target, give=give).repriced(current)
            strict = replace(target, give=TIGHT_GIVE)
            current = target.better(current, editor.settled(current, target.price, QUICK))
            merit = target.merit(current)
        stretch_m = current.figures.length_m / max(current.figures.stretch_count, 1)
        allowed = merit + _HEAT * heat * stretch_m * random.expovariate(1)

        proposal = any_trial(editor, current, target.price_at(current))
        if proposal is None or not target.merit(proposal) < allowed + _HOPELESS * stretch_m:
            continue
        price = math.sqrt(target.price * target.price_at(proposal))
        proposal = editor.settled_since(proposal, current, price)
        if not target.merit(proposal) < allowed:
            continue
        proposal = editor.exact(proposal)
        if (exact_merit := target.merit(proposal)) < allowed:
            current, merit = proposal, exact_merit
            gain = strict.merit(best) - strict.merit(current)
            best = current if gain > 0 else best
            last_gain = trial if gain > 1 else last_gain
    return Outcome(best, target)
