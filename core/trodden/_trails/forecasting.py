"""Where people will wear trails if nothing is built."""

import math
from dataclasses import replace
from typing import Any, cast

import numpy as np

from trodden._base.errors import TroddenError
from trodden._base.kernels import awaited
from trodden._base.progress import Progress, Reporter
from trodden._ground.grid import default_cell
from trodden._site.model import Site
from trodden._site.survey import Survey, survey
from trodden._trails.habits import USUAL, Habits
from trodden._trails.likelihood import likelihoods
from trodden._trails.model.ground_response import Lawn
from trodden._trails.model.physics import (
    DEFAULT_ATTRACTION,
    SOLVERS,
    Physics,
    check_settings,
    mean_of,
)
from trodden._trails.model.subpopulations import Effort
from trodden._trails.result import Forecast, Moment
from trodden._trails.scene import Scene
from trodden._trails.settings import DEFAULT_BARE_AT, TRAIL_SHARE, ModelSettings
from trodden._trails.solvers.continuum import Continuum
from trodden._trails.solvers.ensemble import mean_state, solve_each
from trodden._trails.solvers.evolution import evolve
from trodden._trails.solvers.walkers import Walkers
from trodden._trails.wording import people

_DRAFT = Effort(nodes=400_000, journeys=1200, rounds=6)
_DRAFT_COARSENESS = 1.7
_SKETCH = Habits(cut_out=False, corner_cut_m=0.0)
_SKETCH_COARSENESS = 3.0  # times the usual cell
_FAINT = 0.02  # of all trips ÷ √(number of doors): the flow from which a sketch keeps a trail


def forecast(
    site: Site,
    *,
    solver: str = "field",
    attraction: float | None = None,
    sight: float | None = None,
    physics: Physics | None = None,
    doors_only: bool = False,
    bare_at: float = DEFAULT_BARE_AT,
    draft: bool = False,
    seed: int = 0,
    cell: float | None = None,
    progress: Progress | None = None,
) -> Forecast:
    """Simulate the site's trips, and return the trails that they wear if nothing is built.

    Parameters
    ----------
    site : Site
        The site, in metres.
    solver : {"field", "walkers", "continuum"}
        Whether to find the stationary state, or follow single people or their density in time.
    attraction : float, optional
        How much a trail draws people in, from 0 (direct ways) to 1 (the fewest). It is 0.3 by
        default.
    sight : float, optional
        How far off a trail is noticed (σ), in metres. By default it is 8, or more where high
        attraction on wide lawns needs it.
    physics : Physics, optional
        The paper's own parameters, in place of `attraction` and `sight`.
    doors_only : bool
        Whether to leave out the local walking that `edge` doors imply in a piece of town. Where
        there is such walking, "field" gives the mean of three states round the attraction.
    bare_at : float
        The passes a day that wear lawn bare. A trail shows from a fifth of them.
    draft : bool
        Whether to make a coarse, quick forecast, which ranks no trails.
    seed : int
        The same input and seed give the same forecast.
    cell : float, optional
        The side of the grid's cells, in metres. By default it follows from the site's size.
    progress : callable, optional
        Called with updates several times a second. It may raise `Cancelled`.

    Returns
    -------
    Forecast
        Its `trails` come likeliest first, each with a `line` and a `width_m` in metres, a `flow`
        in trips a day and a `likelihood` from 0 to 1. Its `wear` is a `Raster` from 0 (untouched)
        to 1 (bare). docs/library.md lists the other fields.

    Examples
    --------
    >>> from shapely import Point, box
    >>> from trodden import Feature, Site
    >>> doors = [Feature("door", Point(x, 20)) for x in (5, 85)]
    >>> worn = forecast(Site([Feature("site", box(0, 0, 90, 40)), *doors]))
    >>> [(round(trail.line.length), round(trail.flow)) for trail in worn.trails]
    [(80, 100)]
    """
    if physics is not None and (attraction is not None or sight is not None):
        raise TroddenError(
            "The paper's parameters take the place of attraction and sight. Give one or the other."
        )
    settings = ModelSettings(
        solver=cast(Any, solver),
        attraction=attraction,
        sight=sight,
        physics=physics,
        doors_only=doors_only,
        bare_at=bare_at,
        seed=seed,
        cell=cell,
    )
    return forecast_with(site, settings, draft=draft, progress=progress)


def forecast_with(
    site: Site,
    settings: ModelSettings,
    *,
    before: Site | None = None,
    draft: bool = False,
    progress: Progress | None = None,
) -> Forecast:
    """`forecast` with a project's settings.

    For a site with a design built on it, give the site as it was `before`: its trips are the ones
    walked, so that new paving changes where people walk and not who walks.
    """
    report = Reporter(progress)
    found = awaited(lambda: survey(site), "Checking the site", report)
    return forecast_on(found, settings, report, before=before, draft=draft)


def forecast_on(
    found: Survey,
    settings: ModelSettings,
    report: Reporter,
    *,
    before: Site | None = None,
    draft: bool = False,
) -> Forecast:
    """`forecast_with`, for a site that has been surveyed."""
    solver, physics = settings.solver, settings.physics
    if solver not in SOLVERS:
        raise TroddenError(f"'{solver}' is not a solver. Use one of: {', '.join(SOLVERS)}.")
    check_settings(settings.attraction, settings.sight)
    earlier = None
    if before is not None and not settings.doors_only:
        earlier = awaited(lambda: survey(before, may_be_divided=True), "Checking the site", report)
    random = np.random.default_rng(abs(settings.seed))
    habits = replace(USUAL, cut_out=not settings.doors_only)
    effort, coarseness = effort_for(found), 1.0
    if draft:
        effort, coarseness = _DRAFT, _DRAFT_COARSENESS
        habits = replace(habits, attraction_spread=0.0)
    elif solver == "continuum":  # it carries a whole grid for every goal through every step
        effort = replace(effort, nodes=_DRAFT.nodes)
        coarseness = min(max(math.sqrt(len(found.doors) / 4), 1.0), 2.0)
    scene = Scene(
        found,
        cell=coarseness * default_cell(found.outline) if settings.cell is None else settings.cell,
        bare_at=settings.bare_at,
        habits=habits,
        effort=effort,
        random=random,
        report=report.part(0, 0.35),
        before=earlier,
    )
    attraction = DEFAULT_ATTRACTION if settings.attraction is None else settings.attraction
    lawns = [scene.lawn_with(physics)] if physics else scene.lawns(attraction, settings.sight)
    result, busiest = _run(scene, lawns, solver, not draft, random, report.part(0.35, 1))
    report("Done", 1.0, result.wear)
    caveats = [] if draft else _caveats(scene, lawns[0], result)
    # A design that keeps people on its paving needs no excuse for leaving no trails.
    if not result.trails and (before is None or result.share_on_paving < 0.9):
        caveats += _why_no_trails(scene, busiest)
    return replace(result, warnings=(*found.warnings, *result.warnings, *caveats))


def sketch(
    found: Survey, attraction: float = 0.5, *, seed: int, cell: float | None, report: Reporter
) -> Forecast:
    """Make a quick forecast of `found.trips` alone, with faint trails kept.

    Its wear is scaled to the site's own trips, so that a quiet site has as many as a busy one.
    """
    passing = found.trips.sum(axis=0) + found.trips.sum(axis=1)
    doors = float(passing.sum() ** 2 / np.square(passing).sum())  # light ones count for less
    random, journeys = np.random.default_rng(abs(seed)), effort_for(found).journeys
    scene = Scene(
        found,
        cell=_SKETCH_COARSENESS * default_cell(found.outline) if cell is None else cell,
        bare_at=_FAINT * float(found.trips.sum()) / math.sqrt(doors) / TRAIL_SHARE,
        habits=_SKETCH,
        effort=Effort(nodes=2_000_000, journeys=journeys // 4, rounds=0),
        random=random,
        report=report.part(0, 0.5),
    )
    scene.effort = replace(
        scene.effort, rounds=min(max(100_000 // len(scene.fresh.tracks.xy), 5), 30)
    )
    return _run(scene, [scene.lawn(attraction)], "field", False, random, report.part(0.5, 1))[0]


def effort_for(found: Survey) -> Effort:
    journeys = min(max(round(found.outline.area / 80), 4000), 12_000)
    return Effort(nodes=20_000_000, journeys=journeys, rounds=80)


def _run(
    scene: Scene,
    lawns: list[Lawn],
    solver: str,
    ranked: bool,
    random: np.random.Generator,
    report: Reporter,
) -> tuple[Forecast, float]:
    """Also the passes on the busiest soft ground. Solvers in time take the first lawn alone."""
    lawn, solving = lawns[0], report.part(0, 0.8)
    moments: tuple[Moment, ...] = ()
    if solver == "field":
        states = solve_each(scene, lawns, scene.journeys, scene.effort.rounds, solving)
    else:
        walkers = solver == "walkers"
        crowd = Walkers(scene, lawn.physics, random) if walkers else Continuum(scene, lawn.physics)
        state, moments = evolve(scene, lawn, crowd, solving)
        states = [state]
    solution = mean_state(states)
    gauges = scene.gauged_lines(lawn, solution.tracks, report.part(0.8, 0.95))

    def outcome() -> Forecast:
        each = [state.tracks for state in states]
        ranks = likelihoods(scene.scale, each, gauges, random) if ranked else None
        return replace(scene.outcome(lawn, solution, gauges, ranks), moments=moments)

    return awaited(outcome, "Counting the walkers", report.part(0.95, 1)), gauges.busiest


def _why_no_trails(scene: Scene, busiest: float) -> list[str]:
    least = scene.scale.least_flow
    if not scene.demand.trips.any():
        return ["No trail is forecast: for every trip the street outside is the easier way."]
    if not 0 < busiest < least:
        return []
    return [
        f"No trail is forecast, as too few people walk here: the busiest way over soft ground "
        f"wears it like {people(busiest)} people a day on lawn, and a trail takes {people(least)}. "
        "If more people come, raise the doors' weights or trips; or choose a more tender lawn."
    ]


def _caveats(scene: Scene, lawn: Lawn, result: Forecast) -> list[str]:
    caveats = []
    if not result.converged:
        caveats.append(
            "The trails were still shifting when the run ended, so another seed may place some "
            "differently. A lower attraction settles sooner."
        )
    if result.trips_lost:
        mend = (
            "Use a smaller cell."
            if lawn.physics.guard
            else "Turn the guard on, or lower the intensity."
        )
        caveats.append(f"{result.trips_lost:.1%} of the walkers never arrived. {mend}")
    if lawn.ground.grid.cell > mean_of(lawn.physics.sight):
        caveats.append(
            f"The cells of {lawn.ground.grid.cell:.2g} m are wider than the sight, so trails "
            "attract less than they should. Use a smaller cell or a longer sight."
        )
    doors, journeys = len(scene.ground.survey.doors), scene.journeys
    trips = scene.demand.trips[:doors, :doors]
    busy = np.flatnonzero(trips.any(axis=0) | trips.any(axis=1))
    if missed := len(np.setdiff1d(busy, [journeys.origin, journeys.destination])):
        caveats.append(
            f"There are too many trips to walk them all, and the sample leaves out {missed} of the "
            "doors. Another seed takes another sample; to see every door's trails, crop the site."
        )
    return caveats
