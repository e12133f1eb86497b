"""The trips that a layout is to serve, in the form in which the search weighs them.

Walks are found from each origin to every door. Up to `_MOST_ORIGINS` doors, every door is an
origin and the detour is exact. Beyond that, each origin also stands for the doors round it, and
the walk between doors i and j, whose origins are r and s, is taken as

    walk(r, j) + walk(i, s) − walk(r, s)

That gives the way out of every door its own weight, and not that of its origin.
"""

from typing import NamedTuple

import numpy as np

from trodden._base.arrays import Bools, Floats, Ints
from trodden._base.kernels import inner

_MOST_ORIGINS = 64
_VECTOR = 8  # numbers that the processor works on at once


class Trips(NamedTuple):
    """Weights are scaled so that the weighted sum of all walks is the detour.

    The tables have a column for each origin, and empty ones after those to fill the last vector.
    """

    doors: Ints  # the site's doors that need a way; door k of these is vertex k of every graph
    origins: Ints  # vertices
    weights: Floats  # [door, origin]
    pair_weights: Floats  # [origin, origin], with all the doors that each stands for
    total_weight: float
    direct_m: Floats  # [door, origin]
    longest_m: Floats  # [door, origin], under the cap on the worst detour; else infinite


def weighed_trips(per_day: Floats, direct_m: Floats, is_used: Bools, cap: float | None) -> Trips:
    """Weigh a symmetric table of trips. A `cap` holds for every trip, so nothing is then pooled."""
    doors = np.flatnonzero(is_used)
    per_day, direct_m = per_day[np.ix_(doors, doors)], direct_m[np.ix_(doors, doors)]
    origins = _origins(per_day, direct_m, len(doors) if cap else _MOST_ORIGINS)
    pool = np.zeros((len(origins), len(doors)))
    if len(doors):
        pool[direct_m[origins].argmin(axis=0), np.arange(len(doors))] = 1
        pool[:, origins] = np.eye(len(origins))
    pair_weights = pool @ per_day @ pool.T
    weights = 2 * pool @ per_day
    weights[:, origins] -= pair_weights
    direct_m = direct_m[origins]
    scale = 1 / max(float((weights * direct_m).sum()), 1e-12)
    longest_m = np.where(weights > 0, (cap or np.inf) * np.maximum(direct_m, 1.0), np.inf)
    total = max(float(weights.sum()) * scale, 1e-12)
    spare = whole_vectors(len(origins)) - len(origins)

    def by_door(table: Floats) -> Floats:
        return np.ascontiguousarray(np.pad(table.T, ((0, 0), (0, spare))))

    pair_weights = np.pad(pair_weights * scale, (0, spare)).astype(np.float32)
    return Trips(
        doors=doors,
        origins=origins,
        weights=by_door(weights * scale),
        pair_weights=pair_weights,
        total_weight=total,
        direct_m=by_door(direct_m),
        longest_m=by_door(longest_m),
    )


@inner
def whole_vectors(count: int) -> int:
    """Round a number of columns up, so that a loop over them leaves no slow remainder."""
    return (count + _VECTOR - 1) // _VECTOR * _VECTOR


def _origins(per_day: Floats, direct_m: Floats, most: int) -> Ints:
    """Choose busy doors that are spread over the site."""
    if len(per_day) <= most:
        return np.arange(len(per_day))
    busy = per_day.sum(axis=1)
    chosen = [int(np.argmax(busy))]
    while len(chosen) < most:
        chosen.append(int(np.argmax(direct_m[chosen].min(axis=0) * np.sqrt(busy))))
    return np.unique(chosen)
