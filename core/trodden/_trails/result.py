"""What a forecast returns."""

from dataclasses import dataclass

from shapely import LineString

from trodden._arrays import Raster
from trodden._site.model import Site


@dataclass(frozen=True, kw_only=True)
class Trail:
    """One stretch between junctions, in site metres."""

    line: LineString
    flow: float  # trips a day, both ways
    width_m: float
    likelihood: float = 1.0  # share of varied runs that wear it


@dataclass(frozen=True, eq=False, kw_only=True)
class Forecast:
    """Where people will wear the ground if nothing is built."""

    site: Site
    trails: tuple[Trail, ...]
    wear: Raster  # 0 is untouched, 1 is bare; 0 on paving
    converged: bool
    trips_lost: float  # share of trips whose walkers never arrived
    warnings: tuple[str, ...]
