"""One site made ready for planning, and the stages in which its layout is found.

Each stage takes the lines of the stages before it as fixed, like the designer's locked paths and
the bridges, which are a part of the site by now:

1. the paths along the designer's guides;
2. the strolling loop, if one is asked for;
3. the step-free network;
4. direct links with steps, if they are allowed.
"""

from dataclasses import dataclass, field
from functools import partial

import shapely
from shapely import LineString

from trodden._base.errors import TroddenError
from trodden._base.kernels import awaited
from trodden._base.progress import Reporter
from trodden._geometry.region import STAGE
from trodden._layout.brief.schemes import Earlier
from trodden._layout.measure.built_ways import as_walked, joined
from trodden._layout.measure.direct_walks import yardstick
from trodden._layout.measure.summary import Marks, drawn_paths, summary
from trodden._layout.questions import USUAL_DETOUR, Questions
from trodden._layout.result import Layout
from trodden._layout.search.starts import keeping_ways_round
from trodden._layout.search.wishes import Wishes
from trodden._layout.search.workspace import Task, Workspace, lawns_of, workspace_for
from trodden._layout.setting_out import Drawing, Fixed
from trodden._layout.standards import Standards
from trodden._layout.stroll.circuit import stroll
from trodden._layout.stroll.guides import guided_lines
from trodden._layout.stroll.keeping import as_present
from trodden._site.model import Feature, footprint, is_bridge, with_role
from trodden._site.proposed import additions
from trodden._site.survey import Survey
from trodden._trails.result import Trail

_LOOP_TOLERANCE = 0.1  # of its length: a present loop this near to what is asked for is kept
_RAMPS_BESIDE_STEPS = 1.5  # times the detour over 1 that the step-free network is allowed
_EFFORT_BESIDE_STEPS = 0.6


@dataclass(frozen=True, kw_only=True)
class Brief:
    """What kind of layout is wanted, apart from its target."""

    flowing: bool = False
    loop_m: float | None = None
    steps: bool = False
    bridges: int | None = None  # in all; without a number, those of the design stay as they are
    cap: float | None = None  # on the detour of every single trip
    seed: int = 0
    present: tuple[Feature, ...] = ()  # the unlocked design, to start from
    schemes: int = 1
    earlier: Earlier = field(default_factory=Earlier)  # the schemes to differ from


class Planner:
    """Holds all that depends only on the site, so that it serves any number of briefs."""

    def __init__(self, survey: Survey, standards: Standards, report: Reporter) -> None:
        self.survey, self._standards = survey, standards
        self._yardstick = yardstick(survey, report.part(0, 0.8))
        self._lawns = awaited(
            partial(lawns_of, self._yardstick, standards), STAGE, report.part(0.8, 1)
        )
        self._drawn = drawn_paths(survey, standards)
        self._locked = Fixed(self._drawn.lines, self._drawn.widths)
        self._guided: dict[bool, list[LineString]] = {}  # by whether the style is flowing
        self._last: Workspace | None = None

    @property
    def drawn_lines(self) -> tuple[LineString, ...]:
        """The lines that every layout for this site has: the locked paths and the bridges."""
        return self._drawn.lines

    def layout(self, drawing: Drawing) -> Layout:
        """Return a drawing with its widths, outline and quantities."""
        return summary(drawing.design, self._drawn, self._standards, drawing.whole.marks)

    def get_ready(self, brief: Brief, report: Reporter) -> None:
        """Do the work of the first stage that needs no trails, so that it can go on beside them."""
        if with_role(self.survey.site, "guide"):
            self._along_guides(brief.flowing, report)
        else:
            self._workspace(self._locked, self._first_task(brief), report)

    def questions(
        self,
        brief: Brief,
        trails: tuple[Trail, ...],
        detour: float | None,
        budget_m: float | None,
        report: Reporter,
    ) -> Questions:
        """Run every stage but the last, and return the last one ready to be asked."""
        fixed = self._locked
        if self.survey.bridges:
            self._check_budget(fixed, budget_m, "The bridges and locked paths are", "have fewer")
        self._check_budget(fixed, budget_m, "The locked paths alone are", "unlock some")
        paths = [f for f in brief.present if f.role == "path" and not is_bridge(f)]
        taken, taken_price = brief.earlier
        wishes = Wishes(rejected=self._rejected(), taken=taken, taken_price=taken_price)
        if brief.flowing and not taken:  # the trails would draw each scheme back to the first
            wishes = wishes._replace(trails=trails)
        task = self._first_task(brief)._replace(wishes=wishes)
        if with_role(self.survey.site, "guide"):
            fixed, paths = self._with_guides(fixed, brief, paths, report.part(0, 0.2))
            self._check_budget(fixed, budget_m, "With the guides, the paths are", "remove a guide")
            rings = (line for line in self._guided[brief.flowing] if line.is_closed)
            task = task._replace(to_reach=(*task.to_reach, *rings))
            report = report.part(0.2, 1)
        if brief.loop_m is not None:
            fixed = self._with_loop(fixed, brief, task, trails, report.part(0, 0.3))
            self._check_budget(fixed, budget_m, "With the loop, the paths are", "shorten the loop")
            task = task._replace(to_reach=(*task.to_reach, *fixed.marks.loop[:1]))
            paths = [path for path in paths if not _is_marked(path, "loop")]
            report = report.part(0.3, 1)

        ramps = [path for path in paths if not _is_marked(path, "steps")]
        if not brief.steps or self.survey.site.terrain is None:
            return self._stage(fixed, task, ramps, trails, brief.seed, report)
        step_free = self._stage(fixed, task._replace(cap=None), ramps, trails, brief.seed, report)
        relaxed = 1 + _RAMPS_BESIDE_STEPS * ((detour or USUAL_DETOUR) - 1)
        drawing = step_free.for_detour(relaxed, report.part(0.1, 0.9), _EFFORT_BESIDE_STEPS)
        if budget_m is not None and drawing.length_m > budget_m:
            return step_free
        flights = [path for path in paths if _is_marked(path, "steps")]
        task = Task(wishes=wishes._replace(trails=()), has_steps=True, cap=brief.cap)
        return self._stage(drawing.whole, task, flights, (), brief.seed, report.part(0.9, 1))

    def _first_task(self, brief: Brief) -> Task:
        """Return what is asked of the first search, apart from the wishes."""
        plazas = additions(self.survey.site, "plaza")
        rims = tuple(footprint(plaza.feature).boundary for plaza in plazas)
        return Task(to_reach=rims, flowing=brief.flowing, cap=brief.cap)

    def _stage(
        self,
        fixed: Fixed,
        task: Task,
        present: list[Feature],
        trails: tuple[Trail, ...],
        seed: int,
        report: Reporter,
    ) -> Questions:
        lines = joined(self._yardstick, _lines_of(present))
        task = task._replace(wishes=task.wishes._replace(present=lines))
        main_class = self._standards.classes[:2][-1].name
        main = _lines_of([path for path in present if path.properties.get("class") == main_class])
        workspace = keeping_ways_round(self._workspace(fixed, task, report))
        return Questions(workspace, fixed, trails, Marks(main=tuple(main)), seed)

    def _workspace(self, fixed: Fixed, task: Task, report: Reporter) -> Workspace:
        """Return the workspace for a task. The last one is kept, with its table of distances."""
        task = task._replace(locked=as_walked(self._yardstick, fixed.lines))
        last = self._last
        if last is None or last.task._replace(wishes=task.wishes) != task:
            last = workspace_for(self._yardstick, self._lawns, self._standards, task, report)
        elif last.task != task:
            last = awaited(partial(last.with_wishes, task.wishes), STAGE, report)
        self._last = last
        return last

    def _with_guides(
        self, fixed: Fixed, brief: Brief, paths: list[Feature], report: Reporter
    ) -> tuple[Fixed, list[Feature]]:
        """Fix a path along each guide, and return the present paths that are left to the search."""
        guided, present = self._along_guides(brief.flowing, report), [p.geometry for p in paths]
        lines, settled = as_present(self._yardstick, guided, present)
        fixed = fixed.plus(lines, self._standards.classes[0].width_m, Marks(guided=tuple(lines)))
        return fixed, [path for k, path in enumerate(paths) if k not in settled]

    def _along_guides(self, flowing: bool, report: Reporter) -> list[LineString]:
        """Return the paths that follow the guides in one style. They are kept for later briefs."""
        if flowing not in self._guided:
            workspace = self._workspace(self._locked, Task(flowing=flowing), report.part(0, 0.5))
            self._guided[flowing] = awaited(
                partial(guided_lines, workspace), "Following the guides", report.part(0.5, 1)
            )
        return self._guided[flowing]

    def _with_loop(
        self, fixed: Fixed, brief: Brief, task: Task, trails: tuple[Trail, ...], report: Reporter
    ) -> Fixed:
        """Keep the present loop if it still suits, and else lay out a new one."""
        assert brief.loop_m is not None
        wishes = task.wishes._replace(trails=trails)
        workspace = self._workspace(fixed, task._replace(wishes=wishes), report.part(0, 0.2))
        looped = [feature for feature in brief.present if _is_marked(feature, "loop")]
        marks = Marks(
            loop=tuple(_lines_of([each for each in looped if each.role == "path"])),
            loop_on_paving=tuple(_lines_of([each for each in looped if each.role != "path"])),
        )
        is_off = abs(marks.loop_m / brief.loop_m - 1) > _LOOP_TOLERANCE
        if is_off or workspace.build_cost(marks.loop) > marks.loop_m + self._dearest_loop(marks):
            find = partial(stroll, workspace, brief.loop_m)
            marks = awaited(find, "Laying out the loop", report.part(0.2, 1))
        return fixed.plus(list(marks.loop), self._standards.classes[0].width_m, marks)

    @staticmethod
    def _dearest_loop(marks: Marks) -> float:
        """Return the surcharge beyond which something new must be standing in a loop's way."""
        return min(marks.loop_m, 400.0)

    def _rejected(self) -> tuple[LineString, ...]:
        features = self.survey.site.features
        ghosts = [f for f in features if f.role == "other" and "rejected" in f.properties]
        return tuple(_lines_of(ghosts))

    def _check_budget(self, fixed: Fixed, budget_m: float | None, what: str, mend: str) -> None:
        if budget_m is None:
            return
        length_m = sum(line.length for line in joined(self._yardstick, fixed.lines))
        if length_m > budget_m:
            raise TroddenError(
                f"{what} {length_m:.1f} m long, which is over the budget of {budget_m:g} m. "
                f"Raise the budget, or {mend}."
            )


def _is_marked(feature: Feature, mark: str) -> bool:
    return feature.properties.get(mark) is True


def _lines_of(features: list[Feature]) -> list[LineString]:
    parts = (part for feature in features for part in shapely.get_parts(feature.geometry))
    return [part for part in parts if part.geom_type == "LineString" and part.length > 0]
