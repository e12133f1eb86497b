"""Walking distances on the ways and the street, between the spots where paths can meet them."""

from threading import Lock

import numpy as np
import shapely

from trodden._base.arrays import Floats, Ints
from trodden._base.kernels import in_parallel, kernel
from trodden._base.progress import SILENT, Reporter
from trodden._geometry.region import STAGE, Region
from trodden._geometry.walls import MARGIN_M

_CACHE_BYTES = 400e6
_PARALLEL_SPOTS = 8_000  # below this a row is quicker than handing it to a thread


class _Table:
    """Rows that searches on several threads add to. A row never changes once it is listed."""

    def __init__(self, room: int, spots: int) -> None:
        self.metres = np.empty((room, spots), np.float32)
        self.row_of = np.full(spots, -1)
        self._used, self._lock = 0, Lock()

    def reserve(self, count: int) -> int | None:
        """The first of so many free rows, if there is room."""
        with self._lock:
            if self._used + count > len(self.metres):
                return None
            self._used += count
            return self._used - count


class Paving:
    """The spots are the doors, in their order, and then ports: points on the paving's edge."""

    def __init__(
        self,
        ways: Region,
        doors: Floats,
        ports: Floats,
        report: Reporter = SILENT,
        street: Floats | None = None,
    ) -> None:
        self.ways = ways
        self.door_count = len(doors)
        self.spots = np.vstack([doors, ports])
        self.on_ways = np.ones(len(self.spots), bool)
        shapely.prepare(ways.area)
        self.on_ways[: len(doors)] = shapely.dwithin(ways.area, shapely.points(doors), MARGIN_M / 2)
        self._targets = ways.targets(self.spots, report)
        self._open_gates(street, report)

    def _open_gates(self, street: Floats | None, report: Reporter) -> None:
        """Row g of `_from_gates` has the shortest walks from gate g, by street and paving."""
        self._table = _Table(0, len(self.spots))
        self._gates = np.empty(0, np.int64) if street is None else gates_of(street)
        self.paved = self.on_ways.copy()  # or on the street
        self.paved[self._gates] = True
        inside = np.empty((len(self._gates), len(self.spots)), np.float32)
        for k, row in enumerate(in_parallel(self._within, self._gates.tolist())):
            inside[k] = row
            report(STAGE, k / len(inside))
        if street is not None:
            among = closure(np.minimum(street[self._gates][:, self._gates], inside[:, self._gates]))
            inside = min_plus(among.astype(np.float32), inside)
        self._from_gates = inside

    def rows(self, spots: Ints, report: Reporter = SILENT) -> tuple[Floats, Ints]:
        """A table of the metres to every spot, and its row for each of these paved spots."""
        table = self._table  # another thread may replace it
        missing = spots[table.row_of[spots] < 0]
        if not len(missing):
            return table.metres, table.row_of[spots]
        start = table.reserve(len(missing))
        if start is None:
            self._table = self._with_room(table, spots)
            return self.rows(spots, report)
        run = in_parallel if len(missing) > 3 and len(self.spots) > _PARALLEL_SPOTS else map
        for done, row in enumerate(run(self._row, missing.tolist())):
            table.metres[start + done] = row
            table.row_of[missing[done]] = start + done
            if done % 16 == 15:
                report(STAGE, done / len(missing))
        return table.metres, table.row_of[spots]

    def between(self, sources: Ints, targets: Ints, report: Reporter = SILENT) -> Floats:
        return _picked(*self.rows(sources, report), targets)

    def _with_room(self, full: _Table, wanted: Ints) -> _Table:
        """Start a new table with only the doors' rows and those that are wanted.

        Its rows take no memory until they are filled, so it has room for all that the limit allows.
        """
        kept = np.flatnonzero(full.row_of >= 0)
        kept = kept[(kept < self.door_count) | np.isin(kept, wanted)]
        most = min(int(_CACHE_BYTES / (4 * len(self.spots))), 2 * len(self.spots))
        table = _Table(max(most, len(kept) + 2 * len(wanted)), len(self.spots))
        table.reserve(len(kept))
        for row, spot in enumerate(kept):
            table.metres[row], table.row_of[spot] = full.metres[full.row_of[spot]], row
        return table

    def _row(self, spot: int) -> Floats:
        row = self._within(spot)
        if len(self._gates):
            row = np.minimum(row, min_plus(row[self._gates][None], self._from_gates)[0])
        return row

    def _within(self, spot: int) -> Floats:
        if not self.on_ways[spot]:
            row = np.full(len(self.spots), np.inf, np.float32)
            row[spot] = 0
            return row
        row = self.ways.distances(self.spots[spot], self._targets)
        row[~self.on_ways] = np.inf
        return row


def gates_of(street: Floats) -> Ints:
    """The doors that the street joins to another."""
    return np.flatnonzero(np.isfinite(street).sum(axis=1) > 1)


def closure(metres: Floats, by: Ints | None = None) -> Floats:
    """The shortest walks between places, changing at any of them, or only at those in `by`."""
    for k in range(len(metres)) if by is None else by:
        metres = np.minimum(metres, metres[:, k, None] + metres[k])
    return metres


@kernel
def min_plus(there: Floats, onward: Floats) -> Floats:
    """From each start, by the best place between, to each end."""
    result = np.full((len(there), onward.shape[1]), np.inf, np.float32)
    for k in range(len(onward)):
        for start in range(len(there)):
            so_far, row, rest = there[start, k], result[start], onward[k]
            for end in range(len(row)):
                row[end] = min(row[end], so_far + rest[end])
    return result


@kernel
def _picked(metres: Floats, rows: Ints, columns: Ints) -> Floats:
    picked = np.empty((len(rows), len(columns)), np.float32)
    for k, row in enumerate(rows):
        for m, column in enumerate(columns):
            picked[k, m] = metres[row, column]
    return picked
