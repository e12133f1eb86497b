"""The search: many starts are improved by annealing, and the best of them go on.

Effort is counted in trials, never in seconds, and the starts are run in the same way on any
number of cores, so the same input and seed always give the same layout.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np

from trodden._base.kernels import side_by_side
from trodden._base.progress import Reporter
from trodden._layout.search.annealing import annealed
from trodden._layout.search.cost.terms import Candidate
from trodden._layout.search.fitting import fitted, polished
from trodden._layout.search.graph import Graph
from trodden._layout.search.growth import built_up
from trodden._layout.search.moves.editor import Editor
from trodden._layout.search.moves.landings import Circle
from trodden._layout.search.target import TIGHT_GIVE, Outcome, Target
from trodden._layout.search.workspace import Workspace

STAGE = "Improving the layout"

_ROUNDS, _LEAST_ROUND = 4, 80  # the most rounds, and the fewest trials in one
_MOST_TRIALS = 4200
_TRIALS_A_START = 700
_TRIALS_FOR_FULL_HEAT = 150  # for each stretch
_FEW_DOORS = 4  # a site with so many needs half of the most trials
_MANY_PAIRS, _MANY_PORTS = 1500, 3300  # with either, a site gets half of the trials that it needs

Step: TypeAlias = Callable[[Editor, Outcome], Outcome]


def trials_for(workspace: Workspace) -> int:
    """Return the trials that a fresh search gets.

    More doors need more of them, but each also takes longer, and the two balance at about a dozen.
    """
    doors, origins = workspace.door_count, len(workspace.trips.origins)
    needed = _MOST_TRIALS * doors**2 / (doors**2 + _FEW_DOORS**2)
    slowness = 1 + origins * doors / _MANY_PAIRS + (workspace.port_count / _MANY_PORTS) ** 2
    return round(needed / slowness)


def starts_for(trials: int) -> int:
    """Return how many starts so many trials are best spent on. It is even, for two cores."""
    return 2 * max(round(trials / _TRIALS_A_START / 2), 1)


def search(
    workspace: Workspace,
    starts: Sequence[Graph],
    target: Target,
    trials: int,
    seed: int,
    report: Reporter,
    heat: float = 1.0,
) -> Outcome:
    """Improve the starts side by side, in rounds that each drop the worst two, down to two.

    Every round gets the same share of the `trials`, and is cooler than the one before.
    """
    leads: list[Circle] = []
    donors: list[tuple[int, Candidate]] = []

    def lanes(stage: int, step: Step, runners: list[Outcome], done: float) -> list[Outcome]:
        def lane(number: int, pulse: Reporter) -> tuple[Outcome, list[Circle]]:
            others = [donor for own, donor in donors if own != number]
            editor = Editor(workspace, (seed, stage, number), pulse, others, leads)
            return step(editor, runners[number]), editor.leads

        report(STAGE, done)
        jobs = [partial(lane, number) for number in range(len(runners))]
        results = side_by_side(jobs, partial(report, STAGE, done))
        leads[:] = dict.fromkeys(lead for _, own in results for lead in own)
        return [outcome for outcome, _ in results]

    as_given = [Outcome.of(workspace, start, target) for start in starts]
    runners = lanes(0, built_up, as_given, 0.0)
    ranked, rounds = runners, min(math.ceil(trials / _LEAST_ROUND), _ROUNDS) or 1
    # Heat only pays if there are enough trials to undo what it spoils.
    stretches = min(runner.candidate.figures.stretch_count for runner in runners) + 1
    heat *= min(trials / stretches / _TRIALS_FOR_FULL_HEAT, 1.0)
    for done in range(rounds):
        warmth = heat * (1 - done / rounds), heat * (1 - (done + 1) / rounds)
        step = partial(_one_round, trials=trials // rounds // len(runners), warmth=warmth)
        donors = list(enumerate((each.candidate for each in (as_given[0], *ranked)), -1))
        runners = lanes(1 + done, step, runners, 0.1 + 0.8 * done / rounds)
        judge = _judge(runners)
        runners.sort(key=lambda runner: judge.merit(runner.candidate))
        ranked = runners + ranked[len(runners) :]
        runners = runners[: max(len(runners) - 2, 2)]
    runners = lanes(1 + rounds, fitted, runners, 0.9)
    return min(runners, key=lambda runner: judge.rank(runner.candidate))


def _one_round(editor: Editor, start: Outcome, trials: int, warmth: tuple[float, float]) -> Outcome:
    return polished(editor, annealed(editor, start, trials, warmth))


def refitted(workspace: Workspace, outcome: Outcome, seed: int, report: Reporter) -> Outcome:
    """Fit an outcome to a target that has shifted a little."""
    return fitted(Editor(workspace, [seed], report.named(STAGE)), outcome)


def _judge(runners: Sequence[Outcome]) -> Target:
    """Return one target to compare runners by, at the middle one of their prices."""
    price = float(np.median([runner.target.price for runner in runners]))
    return replace(runners[0].target.at_price(price), give=TIGHT_GIVE)
