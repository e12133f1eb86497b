"""The three questions that the search answers: a detour, a budget, and the curve between the two.

The search works on straight legs, and what is built has arcs. Each answer is therefore drawn and
measured, and the search's aim is corrected by what the drawing missed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from trodden._base.errors import TroddenError
from trodden._base.kernels import side_by_side
from trodden._base.progress import Reporter
from trodden._layout.measure.levels import missing_rise_m
from trodden._layout.measure.summary import Marks
from trodden._layout.search.cost.terms import Candidate
from trodden._layout.search.fitting import cut_back
from trodden._layout.search.replanning import replanned
from trodden._layout.search.rounds import STAGE, refitted, search, starts_for, trials_for
from trodden._layout.search.starts import from_design, from_trails
from trodden._layout.search.target import Outcome, Target, target_for
from trodden._layout.search.workspace import Workspace
from trodden._layout.setting_out import Drawing, Fixed, measured, set_out
from trodden._trails.result import Trail

USUAL_DETOUR = 1.10

# An effort is a share of the trials of a fresh search.
_CORRECTIONS = 4
_NEAR_ENOUGH = 0.002  # of detour: a drawing may have this slack, and settling mends such a miss
_LITTLE_SLACK = 0.006  # of detour: settling gets one try at spending this much
_EFFORT_A_MISS, _MOST_EFFORT_A_MISS = 60.0, 0.35  # for each unit of detour that a drawing misses
_OVERSHOOT = 3e-4  # of detour, by which a first correction aims past the target
_EFFORT_BEFORE_CURVES = 0.7  # the rest is left for when it is known what the curves add
_SEARCHES_FOR_A_CLIMB, _EFFORT_FOR_A_CLIMB = 3, 0.1
_NO_RISE_M = 0.005
_SPARE = 0.004  # of the detour over 1, kept in hand so that a small edit does not break the target
_SNUG = 0.008  # of detour: a design with no more slack than this only just meets its target
_CURVES_ADD = 0.07  # of the detour over 1, about, in the flowing style
_SIMPLIFYING_SAVES = 0.02  # of a design's length, at most; if more is lost, it had dead ends
_CURVE_POINTS, _COARSE_POINTS = 20, 6
_COARSE_END = 0.03  # of detour over 1: a printed curve does without its slow far end


@dataclass(frozen=True, eq=False)
class Questions:
    """One site and one brief, ready to be asked."""

    workspace: Workspace
    fixed: Fixed
    trails: Sequence[Trail]  # to start from, where there is no present design
    present_marks: Marks
    seed: int

    def for_detour(self, detour: float, report: Reporter, effort: float = 1.0) -> Drawing:
        """Return the cheapest layout that keeps this detour, or else the nearest to it."""
        workspace = self.workspace
        wanted, trials = target_for(workspace, detour=detour), round(effort * trials_for(workspace))
        spare = _SPARE * min(detour - 1, 0.15)
        with_spare = replace(wanted, detour=detour - spare)
        present = self._present(report.part(0, 0.05))
        searching, drawing_it = report.part(0.05, 0.85), report.part(0.85, 1)
        curves_add = _CURVES_ADD * min(detour - 1, 0.15) if workspace.task.flowing else 0.0
        if present is None:
            aim = replace(wanted, detour=detour - spare - curves_add)
            if workspace.task.flowing:
                trials = round(_EFFORT_BEFORE_CURVES * trials)
            starts = from_trails(workspace, self.trails, starts_for(trials))
            outcome = search(workspace, starts, aim, trials, self.seed, searching)
            return self._gradable(self._drawn(outcome, drawing_it), with_spare, drawing_it)

        start, is_sound = present.outcome.candidate, self._is_sound(present)
        aim = replace(wanted, detour=detour - curves_add)
        if is_sound:  # its graph is as far from the aim as it is from the target
            aim = wanted.tighter_than(start, present.detour - detour + curves_add)
        serves = is_sound and present.detour <= detour and not start.terms.rejections
        guided_m = math.fsum(line.length for line in self.fixed.marks.guided)
        replan = replanned(workspace, Outcome(start, aim), guided_m, trials, self.seed, searching)
        # Settling always finds something, if only because it straightens the design's arcs. That
        # is no reason to change a design that only just meets the target.
        is_snug = present.detour > detour - _SNUG
        if serves and replan.is_only_settled and (is_snug or not replan.settling_pays):
            return present
        drawing = self._gradable(self._drawn(replan.outcome, drawing_it), with_spare, drawing_it)
        return min(present, drawing, key=self._build_cost) if serves else drawing

    def for_budget(self, budget_m: float, report: Reporter) -> Drawing:
        """Return the layout with the least detour for this length.

        It is grown or thinned from the present design, or else from the layout for the usual
        detour, and is never worse than the one that it began with.
        """
        workspace = self.workspace
        anchor = self._anchor(report.part(0, 0.5))
        fixed_m = anchor.length_m - anchor.outcome.candidate.figures.length_m
        if workspace.task.wishes.present:
            fixed_m = math.fsum(line.length for line in self.fixed.lines)
        target = replace(anchor.outcome.target, detour=None, budget_m=budget_m - fixed_m)
        change = abs(budget_m - anchor.length_m) / max(budget_m, anchor.length_m, 1.0)
        effort = min(0.1 + 4 * change, 1.0)
        starts = [anchor.outcome.candidate.graph] * 2
        trials = round(effort * trials_for(workspace))
        outcome = search(
            workspace, starts, target, trials, self.seed, report.part(0.5, 0.9), effort
        )
        wanted, drawing_it = replace(target, budget_m=budget_m), report.part(0.9, 1)
        drawing = self._gradable(self._drawn(outcome, drawing_it), wanted, drawing_it)
        affordable = [each for each in (anchor, drawing) if each.length_m <= budget_m]
        if affordable:
            return min(affordable, key=lambda each: (each.trips_unserved, each.detour))
        return self._cut_back(drawing, budget_m, report.part(1, 1))

    def curve(self, report: Reporter, *, coarse: bool) -> list[Drawing]:
        """Return layouts from the minimal way system towards the direct one.

        They are grown and thinned in turn from the present design, or else from the layout for
        the usual detour, which so lies on the curve.
        """
        anchor = self._anchor(report.part(0, 0.3))
        free = replace(self, workspace=self.workspace.without_present_design())
        minimal = free._moved(anchor, math.inf, 0.25, report.part(0.3, 0.4))
        # With many doors the last hundredths take a path for every pair: nobody builds that.
        tightest = min(0.002 * max(self.workspace.door_count - 4, 0), _COARSE_END)
        count = _COARSE_POINTS if coarse else _CURVE_POINTS
        lowest = math.sqrt(_COARSE_END if coarse else tightest)
        detours = 1 + np.linspace(math.sqrt(minimal.detour - 1), lowest, count)[1:] ** 2

        def walk(detours: list[float], pulse: Reporter) -> list[Drawing]:
            drawings = [anchor]
            for detour in detours:
                drawings.append(free._moved(drawings[-1], detour, 0.05, pulse))
                if drawings[-1].detour > detour + 0.02:  # it will get no nearer
                    break
            return drawings

        sides = detours[detours > anchor.detour][::-1], detours[detours < anchor.detour]
        jobs = [partial(walk, side.tolist()) for side in sides]
        thinner, denser = side_by_side(jobs, partial(report, STAGE, 0.6))
        efficient: list[Drawing] = []
        for drawing in sorted([minimal, *thinner, *denser], key=lambda d: (d.length_m, d.detour)):
            if not efficient or drawing.detour < efficient[-1].detour - 1e-6:
                efficient.append(drawing)
        return efficient

    def _present(self, report: Reporter) -> Drawing | None:
        """Return the unlocked design, line for line, if there is one."""
        workspace, lines = self.workspace, list(self.workspace.task.wishes.present)
        if not lines:
            return None
        target = target_for(workspace, detour=USUAL_DETOUR)
        outcome = Outcome.of(workspace, from_design(workspace, lines), target)
        return measured(workspace, self.fixed, outcome, lines, self.present_marks, report)

    def _is_sound(self, present: Drawing) -> bool:
        """Return whether a design serves every door, and no path is blocked or leads nowhere."""
        candidate, lines = present.outcome.candidate, self.workspace.task.wishes.present
        lost_m = math.fsum(line.length for line in lines) - candidate.figures.length_m
        is_whole = (
            candidate.figures.is_joined and lost_m < _SIMPLIFYING_SAVES * candidate.figures.length_m
        )
        is_served = present.trips_unserved <= self.workspace.unservable_share + 1e-9
        cap = self.workspace.task.cap or math.inf
        is_clear = self.workspace.has_room_for(lines)
        return is_whole and is_served and is_clear and present.worst_detour <= cap

    def _build_cost(self, drawing: Drawing) -> float:
        """Return what the new lines of a drawing cost, with all their curves, in metres of path."""
        return self.workspace.build_cost(drawing.whole.lines[len(self.fixed.lines) :])

    def _anchor(self, report: Reporter) -> Drawing:
        """Return the present design if it is sound, and else the layout for the usual detour."""
        present = self._present(report.part(0, 0))
        if present is not None and self._is_sound(present):
            return present
        return self.for_detour(USUAL_DETOUR, report)

    def _moved(self, drawing: Drawing, detour: float, effort: float, report: Reporter) -> Drawing:
        """Return a layout for about this detour, by a short search from another."""
        candidate, target = drawing.outcome
        target = replace(target, detour=detour)
        if math.isinf(detour):
            target = target.at_price(target.least_price)
        return self._drawn(self._searched_on(candidate, target, effort, report), report.part(1, 1))

    def _drawn(self, outcome: Outcome, report: Reporter) -> Drawing:
        return set_out(self.workspace, self.fixed, outcome, report.part(0, 0))

    def _gradable(self, first: Drawing, wanted: Target, report: Reporter) -> Drawing:
        """Correct a drawing, and search on if a route in it is too short for its climb.

        The search only prices slopes, so it may keep a steep shortcut that no earthwork can mend.
        """
        stricter, done = self, report.part(1, 1)
        best = last = self._corrected(first, wanted, report)
        missing_m = self._missing_rise_m(best)
        for _ in range(_SEARCHES_FOR_A_CLIMB):
            if missing_m < _NO_RISE_M:
                break
            stricter = replace(self, workspace=stricter.workspace.stricter_on_slopes())
            candidate, target = last.outcome.candidate, first.outcome.target
            again = stricter._searched_on(candidate, target, _EFFORT_FOR_A_CLIMB, done)
            last = stricter._corrected(stricter._drawn(again, done), wanted, done)
            if (still_m := self._missing_rise_m(last)) < missing_m / 2:
                best, missing_m = last, still_m
        return best

    def _missing_rise_m(self, drawing: Drawing) -> float:
        workspace = self.workspace
        if math.isinf(workspace.ground.gradient_limit):
            return 0.0
        network, survey = drawing.design.network, workspace.yardstick.found
        return missing_rise_m(network, len(self.fixed.lines), survey, workspace.standards)

    def _corrected(self, first: Drawing, wanted: Target, report: Reporter) -> Drawing:
        """Correct the aim and draw again, until the drawing itself just meets what is wanted."""
        workspace = self.workspace

        def miss(drawing: Drawing) -> float:
            return wanted.miss_of(drawing.length_m, drawing.detour)

        drawings = [first]
        for attempt in range(1, _CORRECTIONS + 1):
            (candidate, aim), missed = drawings[-1].outcome, miss(drawings[-1])
            is_out_of_reach = aim.miss(candidate) > _NEAR_ENOUGH
            has_room_anyway = aim.miss(candidate) < -_NEAR_ENOUGH / 2
            will_do = missed > -_NEAR_ENOUGH * attempt or has_room_anyway
            was_met = any(-_LITTLE_SLACK < miss(earlier) <= 0 for earlier in drawings[:-1])
            if is_out_of_reach or was_met or (missed <= 0 and will_do):
                break
            aim = aim.tighter_than(candidate, missed + _OVERSHOOT * attempt**2)
            part = report.part(attempt / _CORRECTIONS, attempt / _CORRECTIONS)
            if -_LITTLE_SLACK < missed < _NEAR_ENOUGH:
                outcome = refitted(workspace, Outcome(candidate, aim), self.seed, part)
            else:
                effort = min(_EFFORT_A_MISS * abs(missed), _MOST_EFFORT_A_MISS)
                outcome = self._searched_on(candidate, aim, effort, part)
            drawings.append(self._drawn(outcome, part))
        met = [drawing for drawing in drawings if miss(drawing) <= 0]
        if met and wanted.budget_m is None:
            return min(met, key=self._build_cost)
        return max(met, key=miss) if met else min(drawings, key=miss)

    def _searched_on(
        self, candidate: Candidate, target: Target, effort: float, report: Reporter
    ) -> Outcome:
        """Run a short search from a layout, with this share of a fresh one's trials."""
        starts, trials = [candidate.graph] * 2, round(effort * trials_for(self.workspace))
        return search(self.workspace, starts, target, trials, self.seed, report)

    def _cut_back(self, drawing: Drawing, budget_m: float, report: Reporter) -> Drawing:
        """Give up doors until the rest can be joined for the budget."""
        while drawing.length_m > budget_m:
            candidate, target = drawing.outcome
            if not len(candidate.graph.edges):
                raise TroddenError(
                    f"The paths that must stay are {drawing.length_m:.1f} m long, which is over "
                    f"the budget of {budget_m:g} m. Raise the budget, or unlock some."
                )
            room_m = candidate.figures.length_m - (drawing.length_m - budget_m)
            outcome = Outcome(cut_back(self.workspace, candidate, room_m), target)
            drawing = set_out(self.workspace, self.fixed, outcome, report)
        return drawing
