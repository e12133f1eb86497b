"""Where people will wear trails if nothing is built."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from trodden._errors import TroddenError
from trodden._ground.grid import default_cell
from trodden._ground.ground import lay_out
from trodden._progress import Progress, Reporter
from trodden._site.model import Site
from trodden._site.survey import Survey, survey
from trodden._trails.field import solve_field
from trodden._trails.habits import USUAL
from trodden._trails.journeys import Effort, plan_journeys
from trodden._trails.physics import DEFAULT_ATTRACTION, DEFAULT_SIGHT_M, Physics, check_attraction
from trodden._trails.result import Forecast
from trodden._trails.scene import Scene

SOLVERS = ("field", "walkers")
_QUICK = Effort(nodes=12_000_000, journeys=6_000)


def forecast(
    site: Site,
    *,
    solver: str = "field",
    attraction: float | None = None,
    sight: float | None = None,
    physics: Physics | None = None,
    seed: int = 0,
    cell: float | None = None,
    draft: bool = False,
    progress: Progress | None = None,
) -> Forecast:
    """Simulate the site's trips, and return the trails they wear."""
    report = Reporter(progress)
    if solver not in SOLVERS:
        raise TroddenError(f"'{solver}' is not a solver. Use one of: {', '.join(SOLVERS)}.")
    attraction = DEFAULT_ATTRACTION if attraction is None else attraction
    check_attraction(attraction)
    sight_given = (physics or Physics(sight=DEFAULT_SIGHT_M if sight is None else sight)).sight
    found, random = survey(site), np.random.default_rng(abs(seed))
    size = default_cell(found.outline) * (1.7 if draft else 1) if cell is None else cell
    ground = lay_out(found, size, report=report.part(0, 0.1))
    effort = _QUICK if draft else Effort()
    journeys = plan_journeys(
        ground, found.trips, USUAL.fussiness, effort, random, report.part(0.1, 0.4)
    )
    scene = Scene(ground, journeys, sight_given, USUAL.least_share, report.part(0.4, 0.45))
    lawn = scene.lawn(attraction, physics)
    solution = solve_field(
        lawn, journeys, scene.fresh, 8 if draft else 80, report.part(0.45, 0.9), scene.wear
    )
    result = scene.outcome(lawn, solution, scene.gauged_lines(solution.tracks, report.part(0.9, 1)))
    return replace(result, warnings=found.warnings + result.warnings)


def sketch(
    found: Survey, attractions: Sequence[float], *, seed: int, cell: float | None, report: Reporter
) -> list[Forecast]:
    """Quick forecasts of `found.trips` at each attraction, with faint trails kept."""
    size = 1.25 * default_cell(found.outline) if cell is None else cell
    ground = lay_out(found, size, report=report.part(0, 0.1))
    random = np.random.default_rng(abs(seed))
    journeys = plan_journeys(ground, found.trips, [1.0], _QUICK, random, report.part(0.1, 0.5))
    scene = Scene(ground, journeys, DEFAULT_SIGHT_M, 0.003, report.part(0.5, 0.55))
    results = []
    for k, attraction in enumerate(attractions):
        part = report.part(0.55, 1).part(k / len(attractions), (k + 1) / len(attractions))
        lawn = scene.lawn(attraction)
        rounds = int(np.clip(1e6 / len(scene.fresh.tracks.xy), 6, 40))
        solution = solve_field(lawn, journeys, scene.fresh, rounds, part.part(0, 0.7), scene.wear)
        gauges = scene.gauged_lines(solution.tracks, part.part(0.7, 1))
        results.append(scene.outcome(lawn, solution, gauges))
    return results
