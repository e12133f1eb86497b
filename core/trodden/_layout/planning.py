"""The paths worth building: `plan` and `trade_off`, as the library offers them."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from trodden._base.errors import TroddenError
from trodden._base.kernels import awaited, both
from trodden._base.progress import Progress, Reporter
from trodden._base.reuse import Shelf
from trodden._geometry.region import STAGE
from trodden._layout import shortfalls
from trodden._layout.brief.bridges import bridges_for
from trodden._layout.brief.schemes import MOST_SCHEMES, Earlier, Limits, further_schemes
from trodden._layout.measure.naming import with_names_from
from trodden._layout.planner import Brief, Planner
from trodden._layout.questions import USUAL_DETOUR, Questions
from trodden._layout.result import Layout, Schemes
from trodden._layout.setting_out import STAGE as DRAWING, Drawing
from trodden._layout.standards import Standards
from trodden._site.model import Feature, Site, is_bridge, with_role
from trodden._site.street import gates
from trodden._site.survey import Survey, shaping_paths, survey
from trodden._site.water import with_gaps_in_water
from trodden._trails.forecasting import forecast_on, forecast_with, sketch
from trodden._trails.result import Forecast, Trail
from trodden._trails.settings import ModelSettings

STYLES = ("straight", "flowing")
MOST_BRIDGES = 10
_SHORTEST_LOOP_M = 50
_FURTHER_EFFORT = 0.33  # of the search for the first scheme, for each try at another
_HILLY = 0.1  # the share of steep ground from which slopes are blamed for a missed detour

_planners: Shelf[Planner] = Shelf(room=1)


def plan(
    site: Site,
    *,
    detour: float | None = None,
    budget: float | None = None,
    worst: float | None = None,
    style: str = "straight",
    loop: float | None = None,
    steps: bool = False,
    bridges: int | None = None,
    afresh: bool = False,
    model: ModelSettings | None = None,
    standards: Standards | None = None,
    seed: int | None = None,
    cell: float | None = None,
    progress: Progress | None = None,
) -> Layout:
    """Find the least new path for an accepted detour, or the least detour for a budget.

    The detour is the distance walked on paving and new paths over that of the shortest walks on
    any ground, both summed over all trips. Locked `path` features are kept, and `no_build` areas
    avoided. Paths with `locked: false` are the start, and are changed only where that pays.

    Parameters
    ----------
    site : Site
        The site, in metres.
    detour : float, optional
        The accepted detour, 1 or more. It is 1.10 unless a budget is given.
    budget : float, optional
        The most path to build, in metres. It is never exceeded.
    worst : float, optional
        A cap on the detour of every single trip.
    style : {"straight", "flowing"}
        Straight runs with rounded bends, or curves along the forecast's trails.
    loop : float, optional
        The length in metres of a strolling circuit to add.
    steps : bool
        Whether direct flights may go beside a step-free network.
    bridges : int, optional
        How many bridges the design should have, with those that are drawn. The rest are the
        short, straight spans that save most walking. By default none is added or taken away.
    afresh : bool
        Whether to disregard the unlocked paths.
    model : ModelSettings, optional
        A project's settings for the forecast.
    standards : Standards, optional
        Widths, rates, clearance and the gradient limit.
    seed : int, optional
        The same input and seed give the same layout. By default it is the model's, which is 0.
    cell : float, optional
        The forecast's cell in metres. By default it is the model's.
    progress : callable, optional
        Called with updates several times a second. It may raise `Cancelled`.

    Returns
    -------
    Layout
        The paths and their figures. If a target cannot be met, it is the nearest, with a warning.

    Examples
    --------
    >>> from shapely import Point, box
    >>> doors = [Feature("door", Point(x, 20)) for x in (5, 85)]
    >>> round(plan(Site([Feature("site", box(0, 0, 90, 40)), *doors])).new_length_m)
    80
    """
    return plan_schemes(
        site,
        1,
        detour=detour,
        budget=budget,
        worst=worst,
        style=style,
        loop=loop,
        steps=steps,
        bridges=bridges,
        afresh=afresh,
        model=_model(model, seed, cell),
        standards=standards,
        progress=progress,
    ).layouts[0]


def plan_schemes(
    site: Site,
    count: int,
    *,
    detour: float | None = None,
    budget: float | None = None,
    worst: float | None = None,
    style: str = "straight",
    loop: float | None = None,
    steps: bool = False,
    bridges: int | None = None,
    afresh: bool = False,
    model: ModelSettings | None = None,
    standards: Standards | None = None,
    progress: Progress | None = None,
) -> Schemes:
    """Find up to `count` different layouts for one brief. The first is the one that `plan` gives.

    The options are those of `plan`.
    """
    if detour is not None and budget is not None:
        raise TroddenError("Both a detour and a budget were given. Give one; the other follows.")
    _check_ratio("detour", detour)
    if budget is not None and not 0 <= budget < math.inf:
        raise TroddenError(f"The budget is {budget}. Give a length of 0 m or more.")
    if count not in range(1, MOST_SCHEMES + 1):
        raise TroddenError(
            f"The number of schemes is {count}. Give a whole number from 1 to {MOST_SCHEMES}."
        )
    if budget is None and detour is None:
        detour = USUAL_DETOUR
    model, report = _model(model, None, None), Reporter(progress)
    brief = _brief(site, style, loop, steps, bridges, worst, model.seed, afresh)
    brief, first = replace(brief, schemes=count), report.part(0, 1 / count)
    with _prepared(site, brief, model, standards, first.part(0, 0.25)) as ready:
        planner = ready.planner

        def answer(questions: Questions, part: Reporter, effort: float = 1.0) -> Drawing:
            if detour is not None:
                return questions.for_detour(detour, part, effort)
            return questions.for_budget(budget or 0.0, part)

        def search(earlier: Earlier, number: int, part: Reporter) -> Drawing:
            other = replace(brief, present=(), earlier=earlier, seed=brief.seed + number)
            asked = planner.questions(other, ready.trails, detour, budget, part.part(0, 0.1))
            return answer(asked, part.part(0.1, 1), _FURTHER_EFFORT)

        questions = planner.questions(brief, ready.trails, detour, budget, first.part(0.25, 0.35))
        drawing = answer(questions, first.part(0.35, 0.98))
        limits = Limits(planner.drawn_lines + drawing.whole.marks.guided, detour, worst)
        rest = report.part(0.98 / count, 0.98)
        drawings, shortfall = further_schemes(drawing, count, limits, search, rest)
        layouts = [_layout_of(each, ready, site, model, report.part(0.98, 1)) for each in drawings]
    report("Done", 1.0)

    def warned(layout: Layout) -> Layout:
        on_a_hill = questions.workspace.steep_share > _HILLY or layout.step_free_detour is not None
        warnings = (
            *shortfalls.detour_missed(layout, detour, on_a_hill),
            *shortfalls.budget_too_small(layout, budget),
            *shortfalls.cap_missed(layout, worst, budget),
            *shortfalls.loop_missed(layout, loop),
            *shortfalls.guides_missed(layout),
            *ready.warnings,
            *layout.warnings,
        )
        return replace(layout, warnings=warnings)

    return Schemes(tuple(map(warned, layouts)), shortfall)


def trade_off(
    site: Site,
    *,
    worst: float | None = None,
    style: str = "straight",
    steps: bool = False,
    model: ModelSettings | None = None,
    standards: Standards | None = None,
    seed: int | None = None,
    cell: float | None = None,
    coarse: bool = False,
    progress: Progress | None = None,
) -> tuple[Layout, ...]:
    """Find layouts from the minimal way system to the direct one: each longer, with less detour.

    The curve runs through the site's unlocked design, or else through the layout that `plan`
    gives by default, unless it finds a better one on the way.

    Parameters
    ----------
    site, worst, style, steps, model, standards, seed, cell, progress
        As for `plan`.
    coarse : bool
        Whether to find only a few layouts, in about half the time.

    Returns
    -------
    tuple of Layout
        By rising length.

    Examples
    --------
    >>> from shapely import Point, box
    >>> doors = [Feature("door", Point(xy)) for xy in ((10, 10), (110, 10), (60, 96.6))]
    >>> curve = trade_off(Site([Feature("site", box(0, 0, 120, 110)), *doors]), coarse=True)
    >>> round(curve[0].new_length_m)
    173
    """
    model, report = _model(model, seed, cell), Reporter(progress)
    brief = _brief(site, style, None, steps, None, worst, model.seed, afresh=False)
    with _prepared(site, brief, model, standards, report.part(0, 0.1)) as ready:
        questions = ready.planner.questions(brief, ready.trails, None, None, report.part(0.1, 0.2))
        drawings = questions.curve(report.part(0.2, 0.9), coarse=coarse)
        shares = [0.9 + 0.1 * k / len(drawings) for k in range(len(drawings))]
        return tuple(
            _layout_of(drawing, ready, site, model, report.part(share, 1))
            for drawing, share in zip(drawings, shares, strict=True)
        )


def with_forecast(layout: Layout, progress: Progress | None = None) -> Layout:
    """Add the wear if nothing is built, which planning leaves until it is needed."""
    if layout.forecast is not None or layout.planned_with is None:
        return layout
    needs_a_bridge = any(path.bridge for path in layout.paths)
    if needs_a_bridge and not survey(layout.site, may_be_divided=True).trips.any():
        return layout  # with nothing built, nobody walks here
    return replace(
        layout, forecast=forecast_with(layout.site, layout.planned_with, progress=progress)
    )


class _Ready(NamedTuple):
    """A measured site, and the trails that its search starts from."""

    planner: Planner
    trails: tuple[Trail, ...]
    forecast: Forecast | None  # the full one, which only the flowing style needs
    warnings: tuple[str, ...]


@contextmanager
def _prepared(
    site: Site, brief: Brief, model: ModelSettings, standards: Standards | None, report: Reporter
) -> Iterator[_Ready]:
    """Measure the site while the walkers wear their trails, unless the last run has done so.

    A run that is cancelled does not hand its planner on, as one of its steps may still be running.
    """
    standards = standards or Standards()
    kept = tuple(feature for feature in site.features if not _is_unlocked(feature))
    ground = site if len(kept) == len(site.features) else replace(site, features=kept)
    locked = with_role(ground, "path")
    present = [f for f in brief.present if f.role == "path" and not is_bridge(f)]
    bridges, warnings = bridges_for(
        ground, [*locked, *present], brief.present, brief.bridges, standards, report.part(0, 0.2)
    )
    if bridges:
        ground = replace(ground, features=(*kept, *bridges))
    paths = shaping_paths(ground, [*locked, *present, *bridges])
    key = standards, paths
    planner = _planners.take(key)
    if planner is not None and planner.survey.site != ground:
        planner = None
    report = report.part(0.2, 1)
    checked = planner.survey if planner else awaited(partial(survey, ground, paths), STAGE, report)

    def measure(pulse: Reporter) -> Planner:
        if planner is not None:
            return planner
        new = Planner(checked, standards, pulse)
        new.get_ready(brief, pulse)
        return new

    wear = partial(_trails, checked, paths, brief, model)
    made, worn = both(measure, wear, partial(report, STAGE, 0.5))
    yield _Ready(made, *worn, warnings)
    _planners.put(key, made)


def _trails(
    checked: Survey, paths: Sequence[Feature], brief: Brief, model: ModelSettings, report: Reporter
) -> tuple[tuple[Trail, ...], Forecast | None]:
    """Return the trails to start from, and the wear if nothing is built, if they come from that."""
    forecast = None
    if brief.flowing:
        bridged = with_gaps_in_water(checked.site, paths)
        is_surveyed = bridged is checked.site and not paths
        worn = forecast_on(checked if is_surveyed else survey(bridged), model, report)
        forecast = worn if bridged is checked.site else None
        if worn.trails:
            return worn.trails, forecast
    if brief.present and brief.loop_m is None and brief.schemes == 1:
        return (), forecast
    # On a site too quiet to wear trails, people still have their lines.
    return sketch(
        _without_idle_doors(checked, paths), seed=model.seed, cell=model.cell, report=report
    ).trails, forecast


def _without_idle_doors(checked: Survey, paths: Sequence[Feature]) -> Survey:
    """Leave out the doors that nobody uses, so that they cannot change the walkers' chances."""
    site = checked.site
    is_idle = ~(checked.trips + checked.trips.T).any(axis=1) & ~gates(site, checked.doors)
    if site.trips is not None or not is_idle.any():  # a trip table names its doors
        return checked
    flags = iter(is_idle.tolist())
    kept = tuple(f for f in site.features if f.role != "door" or not next(flags))
    return survey(replace(site, features=kept), paths)


def _layout_of(
    drawing: Drawing, ready: _Ready, site: Site, model: ModelSettings, report: Reporter
) -> Layout:
    layout = with_names_from(awaited(partial(ready.planner.layout, drawing), DRAWING, report), site)
    return replace(layout, forecast=ready.forecast, planned_with=model)


def _model(model: ModelSettings | None, seed: int | None, cell: float | None) -> ModelSettings:
    """Return the model with the seed and the cell that were given beside it, if any were."""
    model = model or ModelSettings()
    seed = model.seed if seed is None else seed
    if seed < 0:
        raise TroddenError(f"The seed is {seed}. Give a whole number of 0 or more.")
    return replace(model, seed=seed, cell=model.cell if cell is None else cell)


def _brief(
    site: Site,
    style: str,
    loop: float | None,
    steps: bool,
    bridges: int | None,
    worst: float | None,
    seed: int,
    afresh: bool,
) -> Brief:
    _check_ratio("cap on the worst detour", worst)
    if style not in STYLES:
        raise TroddenError(f"'{style}' is not a style. Use one of: {', '.join(STYLES)}.")
    if loop is not None and not _SHORTEST_LOOP_M <= loop < math.inf:
        raise TroddenError(
            f"The loop is {loop:g} m. Give a length of {_SHORTEST_LOOP_M} m or more."
        )
    if bridges is not None and bridges not in range(MOST_BRIDGES + 1):
        raise TroddenError(
            f"The number of bridges is {bridges}. Give a whole number from 0 to {MOST_BRIDGES}."
        )
    return Brief(
        flowing=style == "flowing",
        loop_m=loop,
        steps=bool(steps),
        bridges=None if bridges is None else int(bridges),
        cap=worst,
        seed=seed,
        present=() if afresh else tuple(filter(_is_unlocked, site.features)),
    )


def _is_unlocked(feature: Feature) -> bool:
    """Return whether a feature is a path, or a loop's line on paving, that planning may change."""
    is_route = feature.role == "path" or feature.properties.get("loop") is True
    return is_route and feature.properties.get("locked") is False


def _check_ratio(name: str, value: float | None) -> None:
    if value is not None and not 1 <= value < math.inf:
        raise TroddenError(
            f"The {name} is {value}. Give a ratio of 1 or more: 1.10 lets walks be 10% longer."
        )
