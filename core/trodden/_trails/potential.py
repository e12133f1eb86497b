"""The trail potential V(r) = ∫ exp(−|r − r'| / σ(r)) G(r') d²r', by FFT."""

import math

import numpy as np
from scipy import fft, ndimage

from trodden._arrays import Floats
from trodden._ground.grid import Grid

_REACH = 9.0  # σ: beyond this lies about 0.1% of the kernel
_LEVEL_RATIO = 1.2  # between the sights at which V is worked out, where σ varies


class Sight:
    """Turns a ground potential into a trail potential. The site does not wrap round."""

    def __init__(self, grid: Grid, sight: Floats | float) -> None:
        least, most = float(np.min(sight)), float(np.max(sight))
        reach = math.ceil(_REACH * most / grid.cell)
        self._grid = grid
        rows, columns = (fft.next_fast_len(n + min(reach, n), real=True) for n in grid.shape)
        self._padded = rows, columns
        count = math.ceil(math.log(most / least) / math.log(_LEVEL_RATIO)) + 1
        levels = np.geomspace(least, most, count)
        place = np.interp(np.log(sight), np.log(levels), np.arange(count))
        self._shares = [np.maximum(1 - abs(place - k), 0).astype(np.float32) for k in range(count)]
        y, x = (np.minimum(np.arange(n), n - np.arange(n)) * grid.cell for n in self._padded)
        distance = np.hypot(y[:, None], x[None])
        self._spectra = [
            fft.rfft2(np.exp(-distance / level) * grid.cell**2).real.astype(np.float32)
            for level in levels
        ]

    def potential(self, ground: Floats) -> Floats:
        rows, columns = self._grid.shape
        # One axis at a time, to skip the rows that hold only padding.
        across = fft.rfft(ground.astype(np.float32, copy=False), self._padded[1], axis=1)
        spectrum = fft.fft(across, self._padded[0], axis=0)
        total = np.zeros((rows, columns), np.float32)
        for share, level in zip(self._shares, self._spectra, strict=True):
            kept = fft.ifft(spectrum * level, axis=0, overwrite_x=True)[:rows]
            total += share * fft.irfft(kept, self._padded[1], axis=1)[:, :columns]
        return total


def slope_of(grid: Grid, values: Floats) -> Floats:
    """The gradient, of shape (2, rows, columns) with x first; 0 along the grid's edge."""
    slope = np.zeros((2, *grid.shape), np.float32)
    slope[0, :, 1:-1] = values[:, 2:] - values[:, :-2]
    slope[1, 1:-1] = values[2:] - values[:-2]
    slope *= 0.5 / grid.cell
    return slope


def spread(grid: Grid, deposits: Floats, width: float) -> Floats:
    """Blur to a standard deviation of `width` metres, counting the blur of depositing itself."""
    cells = math.sqrt(max((width / grid.cell) ** 2 - 1 / 6, 0.0))
    return ndimage.gaussian_filter(deposits, cells, mode="constant", truncate=3.0, axes=(-2, -1))
