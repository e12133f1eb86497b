"""Array types shared by every stage."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
# A kernel passes another `np.int64(2)`, as numba would compile it anew for each bare constant.
Whole: TypeAlias = int | np.int64


@dataclass(frozen=True, eq=False)
class Raster:
    """A grid of square cells in site metres, such as terrain or wear.

    Parameters
    ----------
    values : numpy.ndarray
        One value a cell, indexed [row, column], with row 0 at the lowest y. NaN means no data.
    x0, y0 : float
        The outer corner of cell [0, 0], in metres.
    cell : float
        The side of a cell, in metres.

    Examples
    --------
    Terrain of 90 m by 40 m that rises by 1 in 20 along x:

    >>> import numpy as np
    >>> x = np.arange(1, 90, 2)  # the middle of each column
    >>> terrain = Raster(np.tile(x / 20, (20, 1)), x0=0, y0=0, cell=2)
    >>> terrain.values.shape
    (20, 45)
    """

    values: Floats
    x0: float
    y0: float
    cell: float

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        rows, columns = self.values.shape
        return self.x0, self.y0, self.x0 + columns * self.cell, self.y0 + rows * self.cell

    def at(self, xy: Floats) -> Floats:
        """Bilinear values at points of shape (n, 2); NaN beyond the bounds."""
        size = np.array(self.values.shape[::-1])
        cells = (xy - (self.x0, self.y0)) / self.cell
        centred = np.clip(cells - 0.5, 0, size - 1)
        low = centred.astype(int)
        (i0, j0), (i1, j1), (u, v) = low.T, np.minimum(low + 1, size - 1).T, (centred - low).T
        z = self.values
        blend = (1 - v) * ((1 - u) * z[j0, i0] + u * z[j0, i1]) + v * (
            (1 - u) * z[j1, i0] + u * z[j1, i1]
        )
        return np.where(((cells >= 0) & (cells <= size)).all(axis=1), blend, np.nan)
