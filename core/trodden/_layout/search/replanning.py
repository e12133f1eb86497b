"""Searching on from a design that is there, so that only what pays is changed."""

from typing import NamedTuple

from trodden._base.progress import Reporter
from trodden._layout.search.cost.terms import Candidate
from trodden._layout.search.fitting import fitted
from trodden._layout.search.moves.editor import Editor
from trodden._layout.search.rounds import STAGE, search
from trodden._layout.search.target import Outcome
from trodden._layout.search.workspace import Workspace

# Of a design's cost. Two seeds can differ by nearly as much, and a small edit must not swap them.
_WORTH_A_CHANGE = 0.06
_MENDING_PRICE = 40.0  # of a unit of detour, in widths of the site: about where a search ends
_FIRST_SPELL = 0.012  # of a fresh search's trials; each further spell is twice as long


class Replan(NamedTuple):
    """What a design has become, and how much that is worth."""

    outcome: Outcome
    is_only_settled: bool  # nothing needed mending, and no move paid
    settling_pays: bool


def replanned(
    workspace: Workspace, design: Outcome, guided_m: float, trials: int, seed: int, report: Reporter
) -> Replan:
    """Mend a design and fit it to the target, and go on changing it only while that pays well.

    `guided_m` is the length of its paths along guides, which are not in its graph.
    """
    editor = Editor(workspace, [seed], report.named(STAGE).part(0, 0))
    present, target = design
    price = _MENDING_PRICE * workspace.site_width_m
    joined = editor.joined_up(present, target.price)
    # At the highest price there is, only the paths that are of next to no use are dropped.
    mended = editor.off_dear_ground(editor.pruned(joined, target.most_price), price)
    best = settled = fitted(editor, Outcome(mended, target))
    worth = _WORTH_A_CHANGE * (settled.candidate.figures.cost + guided_m)
    spent, spell = 0, max(round(_FIRST_SPELL * trials), 1)
    while spent < trials:
        part = report.part(spent / trials, (spent + spell) / trials)
        starts = [best.candidate.graph] * 2
        rival = search(workspace, starts, best.target, spell, seed + spent, part, 0)
        was_short, before = best.target.rank(best.candidate)
        is_short, after = best.target.rank(rival.candidate)
        if (is_short, after + worth) >= (was_short, before):
            break
        best, spent, spell = rival, spent + spell, 2 * spell
    saving = _build_cost(present) - _build_cost(settled.candidate)
    return Replan(
        outcome=best,
        is_only_settled=mended is present and best is settled,
        settling_pays=saving > worth,
    )


def _build_cost(candidate: Candidate) -> float:
    return candidate.terms.length + candidate.terms.ground
