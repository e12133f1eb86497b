"""Building up a start: it is joined up, thinned, and grown until it is near to the target."""

from trodden._layout.search.cost.terms import Candidate
from trodden._layout.search.moves.editor import Editor
from trodden._layout.search.moves.settling import QUICK
from trodden._layout.search.target import TIGHT_GIVE, Outcome, Target

_MOST_GROWTH_ROUNDS = 30
_GROWTH_PRICE_STEP = 1.6  # a factor, after a round in which no link pays
_GOOD_PROGRESS = 0.3  # of what was missing: after such a round, the price stays
_WORTH_THINNING = 0.02  # of the cost: after a pass that gains less, there is no other


def built_up(editor: Editor, start: Outcome) -> Outcome:
    """Bring any start near to the target: join it up, prune it, and grow it until it is there."""
    target = start.target
    candidate = editor.joined_up(start.candidate, target.price)
    if not candidate.figures.is_joined:
        return Outcome(candidate, target)
    judge = target.at_flat_price() if target.wanted(candidate) > 0 else target
    return grown(editor, Outcome(_thinned(editor, judge, candidate), target))


def grown(editor: Editor, start: Outcome) -> Outcome:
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
            < target.merit(candidate) - _WORTH_THINNING * candidate.figures.cost
        ):
            return target.better(candidate, lighter)
        candidate = lighter
