"""What every layout of a site is measured against."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from shapely import Geometry

from trodden._base.arrays import Bools, Floats
from trodden._base.kernels import awaited, both, in_parallel
from trodden._base.progress import Reporter
from trodden._geometry.region import STAGE, Region
from trodden._layout.measure.areas import any_ground, existing_ways, kerbed, thresholds
from trodden._layout.measure.paving_distances import closure, gates_of
from trodden._network.surroundings import Surroundings
from trodden._site.model import areas_of
from trodden._site.street import street_distances
from trodden._site.survey import Survey

_FAR_M = 1e6  # stands for no walk at all, so that a product with no trips stays 0


@dataclass(frozen=True, eq=False)
class Yardstick:
    found: Survey
    paved: Geometry  # the existing ways
    ways: Region  # those, with the steps from doors onto them
    direct: Floats  # the shortest walk on any ground between each pair of doors
    joined: Bools  # whether there is one
    street: Floats | None  # metres between the doors by the street outside, if there is one
    surroundings: Surroundings  # what the paths of a network meet


def yardstick(found: Survey, report: Reporter) -> Yardstick:
    """Measure the direct walks on any ground, and beside that the existing ways."""
    street = street_distances(found.site, found.doors)
    direct, existing = both(
        partial(_direct_walks, found, street), partial(_ways, found), partial(report, STAGE, 0.5)
    )
    paved, ways, paving = existing
    return Yardstick(
        found=found,
        paved=paved,
        ways=ways,
        direct=np.minimum(direct, _FAR_M),
        joined=np.isfinite(direct),
        street=street if len(gates_of(street)) else None,
        surroundings=Surroundings(found.doors, paving, paved, found.obstacles),
    )


def _direct_walks(found: Survey, street: Floats, report: Reporter) -> Floats:
    """Return the shortest walk between each pair of doors, on any ground or by the street."""
    ground = Region(awaited(lambda: any_ground(found), STAGE, report), report)
    doors, rows = ground.targets(found.doors, report), []
    for row in in_parallel(lambda door: ground.distances(door, doors), found.doors):
        rows.append(row)
        report(STAGE, 0.5)
    direct, gates = np.minimum(rows, np.transpose(rows)).astype(float), gates_of(street)
    return closure(np.minimum(direct, street), gates) if len(gates) else direct


def _ways(found: Survey, report: Reporter) -> tuple[Geometry, Region, Geometry]:
    """Return the existing ways, those with the doors' steps, and the paving up to its kerbs."""
    paved = awaited(lambda: existing_ways(found), STAGE, report)
    area = awaited(lambda: areas_of(paved.union(thresholds(found, paved))), STAGE, report)
    ways, paving = both(
        partial(Region, area), lambda _: kerbed(found, paved), partial(report, STAGE, 0.5)
    )
    return paved, ways, paving
