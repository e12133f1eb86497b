"""Several stationary states taken together.

On a piece of town, slight changes of attraction decide which of several near-equal routes takes
all the walkers. A trail that only one state has then gets a share of its flow, and those that all
have stand out. docs/accuracy.md gives the gain.
"""

from collections.abc import Sequence

import numpy as np

from trodden._progress import Reporter
from trodden._trails.field import Solution, solve_field
from trodden._trails.journeys import Journeys
from trodden._trails.lawn import Lawn
from trodden._trails.scene import Scene
from trodden._trails.tracks import joined


def solve_each(
    scene: Scene, lawns: Sequence[Lawn], journeys: Journeys, rounds: int, report: Reporter
) -> list[Solution]:
    """Only the first is shown as it forms, so that the live picture does not jump about."""
    solutions = []
    for k, lawn in enumerate(lawns):
        part = report.part(k / len(lawns), (k + 1) / len(lawns))
        wear = None if k else scene.wear
        solutions.append(solve_field(lawn, journeys, scene.fresh, rounds, part, wear))
    return solutions


def mean_state(solutions: Sequence[Solution]) -> Solution:
    """All their tracks, each with an equal share of its flow."""
    if len(solutions) == 1:
        return solutions[0]
    every = [solution.tracks for solution in solutions]
    tracks = joined(
        [(tracks.xy, np.diff(tracks.first), tracks.arrived) for tracks in every],
        np.concatenate([tracks.flow for tracks in every]) / len(every),
    )
    flux = np.mean([solution.flux for solution in solutions], axis=0)
    converged = all(solution.converged for solution in solutions)
    return Solution(tracks, flux, converged, tracks.share_lost)
