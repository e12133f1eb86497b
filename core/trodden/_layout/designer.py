"""What the designer does with a suggested path. Each choice becomes a feature of the site."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import shapely
from shapely.ops import substring

from trodden._layout.design import Design, design
from trodden._layout.result import DoorPair, Layout, Path
from trodden._layout.summary import door_pair, mean_detour
from trodden._layout.traffic import walks_without
from trodden._layout.yardstick import yardstick
from trodden._progress import SILENT
from trodden._site.model import Feature, Site
from trodden._site.survey import survey


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """Why one path is there."""

    users: tuple[DoorPair, ...]  # busiest first
    detour_without: float  # of the trips that would still be served
    trips_cut_off: float  # the share that would have no way left


def lock(site: Site, path: Path) -> Site:
    """The site with this path as the designer's own: it can be edited, and planning keeps it."""
    return site if path.locked else _with(site, Feature("path", path.line))


def with_paths(site: Site, layout: Layout) -> Site:
    """The site with the layout's paths in place of its proposed ones."""
    paths = [Feature("path", path.line, {"width": path.width_m}) for path in layout.paths]
    return _with(_without_paths(site), *paths)


def accept(site: Site, layout: Layout) -> Site:
    """The site once the layout is built."""
    paving = [Feature("paved", path.line, {"width": path.width_m}) for path in layout.paths]
    return _with(_without_paths(site), *paving)


def reject(site: Site, path: Path) -> Site:
    """The site with a no-build area over the middle of this path.

    The area is wide enough that planning does not just lay the same path beside it, and it
    leaves the ends free for other paths.
    """
    length = path.line.length
    radius = min(max(0.15 * length, 2.0), 0.35 * length)
    area = substring(path.line, 0.4 * length, 0.6 * length).buffer(radius, quad_segs=4)
    return _with(site, Feature("no_build", area, {"name": "Rejected path"}))


def explain(layout: Layout, index: int) -> Explanation:
    """Who walks `layout.paths[index]`, and what the detour would be without it."""
    built = _design_of(layout)
    middle = layout.paths[index].line.interpolate(0.5, normalized=True)
    edge = int(np.argmin(shapely.distance(built.lines, middle)))
    traffic, trips = built.traffic, built.yardstick.found.trips
    doors = np.arange(len(trips))
    uses, vertex = np.zeros(trips.shape, bool), np.tile(doors, (len(doors), 1))
    while (walking := vertex >= 0).any():
        uses |= walking & (traffic.by[doors[:, None], vertex] == edge)
        vertex = np.where(walking, traffic.before[doors[:, None], vertex], -1)
    uses &= trips > 0
    users = [door_pair(built, i, j) for i, j in np.argwhere(np.triu(uses | uses.T))]
    detour, unserved = mean_detour(built.yardstick, walks_without(traffic, edge, doors))
    return Explanation(
        users=tuple(sorted(users, key=lambda pair: -pair.trips)),
        detour_without=detour,
        trips_cut_off=unserved - mean_detour(built.yardstick, traffic.walked)[1],
    )


@lru_cache(maxsize=1)
def _design_of(layout: Layout) -> Design:
    return design(yardstick(survey(layout.site), SILENT), [path.line for path in layout.paths])


def _with(site: Site, *features: Feature) -> Site:
    return replace(site, features=(*site.features, *features))


def _without_paths(site: Site) -> Site:
    return replace(site, features=tuple(f for f in site.features if f.role != "path"))
