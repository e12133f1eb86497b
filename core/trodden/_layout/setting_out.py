"""From the search's graph to a drawing: aligned as straights and arcs, marked and measured."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import shapely
from shapely import LineString

from trodden._base.kernels import awaited
from trodden._base.progress import Reporter
from trodden._layout.alignment.curves import straight_lines
from trodden._layout.alignment.flowing import Guides, flowing_lines
from trodden._layout.alignment.through_routes import main_stretches, through_routes
from trodden._layout.brief.bridge_heads import onto_bridge_ends
from trodden._layout.measure.built_ways import Design, design
from trodden._layout.measure.summary import Marks, mean_detour, worst_detour
from trodden._layout.search.target import Outcome
from trodden._layout.search.workspace import Workspace
from trodden._layout.stroll.ties import tied_in

STAGE = "Drawing the paths"

_TRAIL_PULL, _DESIGN_PULL = 0.04, 0.12  # on the rods, as shares of their tension


@dataclass(frozen=True)
class Fixed:
    """The lines that a search must keep: the designer's locked paths, and earlier stages' work."""

    lines: tuple[LineString, ...] = ()
    widths_m: tuple[float, ...] = ()
    marks: Marks = field(default_factory=Marks)

    def plus(self, lines: list[LineString], width_m: float, marks: Marks) -> "Fixed":
        """Return these with some more lines, and with their marks."""
        return Fixed(
            (*self.lines, *lines),
            (*self.widths_m, *[width_m] * len(lines)),
            Marks(
                main=self.marks.main + marks.main,
                guided=self.marks.guided + marks.guided,
                loop=self.marks.loop + marks.loop,
                loop_on_paving=self.marks.loop_on_paving + marks.loop_on_paving,
                steps=self.marks.steps + marks.steps,
            ),
        )

    def with_changed(self, changes: Mapping[LineString, LineString]) -> "Fixed":
        """Return these with some guided lines in place of others."""
        lines = tuple(changes.get(line, line) for line in self.lines)
        guided = tuple(changes.get(line, line) for line in self.marks.guided)
        return Fixed(lines, self.widths_m, replace(self.marks, guided=guided))


@dataclass(frozen=True, eq=False)
class Drawing:
    """A layout as it would be built, with its true figures."""

    outcome: Outcome  # of the search, to start another from
    whole: Fixed  # all its lines, the fixed ones first
    design: Design
    length_m: float
    detour: float
    worst_detour: float
    trips_unserved: float


def set_out(workspace: Workspace, fixed: Fixed, outcome: Outcome, report: Reporter) -> Drawing:
    """Draw a search's outcome beside the fixed lines, and measure the whole."""
    lines, marks = awaited(lambda: _aligned(workspace, outcome), STAGE, report)
    lines = onto_bridge_ends(lines, workspace.yardstick.found)
    return measured(workspace, fixed, outcome, lines, marks, report)


def measured(
    workspace: Workspace,
    fixed: Fixed,
    outcome: Outcome,
    lines: list[LineString],
    marks: Marks,
    report: Reporter,
) -> Drawing:
    """Measure new lines beside the fixed ones, in the same way as any design is measured.

    The ends of guided paths that the lines leave loose are tied in first.
    """
    standards = workspace.standards
    lines = [line for line in lines if line.length > 0]
    if workspace.task.has_steps:  # each may have them, and grading decides which need them
        marks = replace(marks, steps=tuple(lines))
    whole = fixed.plus(lines, standards.classes[0].width_m, marks)
    built = design(workspace.yardstick, whole.lines, report.named(STAGE), whole.widths_m)
    if whole.marks.guided and built.network.loose_ends:
        find = partial(tied_in, workspace, built, whole.marks.guided)
        shortened, ties = awaited(find, STAGE, report)
        whole = whole.with_changed(shortened).plus(ties, standards.classes[0].width_m, Marks())
        built = design(workspace.yardstick, whole.lines, report.named(STAGE), whole.widths_m)
    detour, unserved = mean_detour(built.yardstick, built.traffic.walked)
    length_m = math.fsum(line.length for line in built.lines)
    return Drawing(outcome, whole, built, length_m, detour, worst_detour(built), unserved)


def _aligned(workspace: Workspace, outcome: Outcome) -> tuple[list[LineString], Marks]:
    candidate, wishes = outcome.candidate, workspace.task.wishes
    if not workspace.task.flowing:
        return straight_lines(workspace, candidate.graph), Marks()
    routes = through_routes(candidate, workspace.edges)
    guides = Guides([shapely.get_coordinates(trail.line) for trail in wishes.trails], _TRAIL_PULL)
    if wishes.present:
        guides = Guides([shapely.get_coordinates(line) for line in wishes.present], _DESIGN_PULL)
    walk_price = outcome.target.price * candidate.walks.flow
    lines = flowing_lines(workspace.ground, candidate.graph, routes, walk_price, guides)
    return lines, Marks(main=tuple(lines[k] for k in main_stretches(candidate, routes)))
