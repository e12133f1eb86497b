"""Walking distances on the existing ways, between the spots where paths can meet them."""

import numpy as np
import shapely

from trodden._arrays import Floats, Ints
from trodden._geometry.region import STAGE, Region
from trodden._geometry.walls import MARGIN_M
from trodden._kernels import in_parallel
from trodden._progress import SILENT, Reporter

_CACHE_BYTES = 600e6
_PARALLEL_SPOTS = 8_000  # below this a row is quicker than handing it to a thread


class Paving:
    """The spots are the doors, in their order, and then ports: points on the paving's edge."""

    def __init__(
        self, ways: Region, doors: Floats, ports: Floats, report: Reporter = SILENT
    ) -> None:
        self.ways = ways
        self.door_count = len(doors)
        self.spots = np.vstack([doors, ports])
        self.paved = np.ones(len(self.spots), bool)
        shapely.prepare(ways.area)
        self.paved[: len(doors)] = shapely.dwithin(ways.area, shapely.points(doors), MARGIN_M / 2)
        self._targets = ways.targets(self.spots, report)
        self._rows: dict[int, Floats] = {}

    def rows(self, spots: Ints, report: Reporter = SILENT) -> list[Floats]:
        """For each of these paved spots, the metres to every spot."""
        wanted = spots.tolist()
        known = self._rows  # searches on other threads share the cache, and may replace it
        missing = [spot for spot in wanted if spot not in known]
        if missing and len(known) * len(self.spots) * 4 > _CACHE_BYTES:
            keep = {*wanted, *range(self.door_count)}
            known = self._rows = {spot: known[spot] for spot in keep if spot in known}
        run = in_parallel if len(missing) > 3 and len(self.spots) > _PARALLEL_SPOTS else map
        for done, (spot, row) in enumerate(zip(missing, run(self._row, missing), strict=True)):
            known[spot] = row
            if done % 16 == 15:
                report(STAGE, done / len(missing))
        return [known[spot] for spot in wanted]

    def between(self, sources: Ints, targets: Ints, report: Reporter = SILENT) -> Floats:
        table = np.empty((len(sources), len(targets)), np.float32)
        for k, row in enumerate(self.rows(sources, report)):
            table[k] = row[targets]
        return table

    def _row(self, spot: int) -> Floats:
        return self.ways.distances(self.spots[spot], self._targets)
