"""A site as the user drew or imported it. It may be unfinished: `survey` judges that."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import shapely
from shapely import Geometry
from shapely.geometry.base import BaseMultipartGeometry

from trodden._base.arrays import Raster
from trodden._base.errors import TroddenError
from trodden._site.frame import Frame

Role: TypeAlias = Literal[
    "site",
    "paved",
    "obstacle",
    "door",
    "place",
    "surface",
    "observed",
    "guide",
    "path",
    "no_build",
    "other",
]
ROLES: tuple[Role, ...] = get_args(Role)

ROLE_NAMES: Mapping[Role, str] = {
    "site": "Outline",
    "paved": "Paving",
    "obstacle": "Obstacle",
    "door": "Door",
    "place": "Place",
    "surface": "Surface",
    "observed": "Observed trail",
    "guide": "Guide",
    "path": "Proposed path",
    "no_build": "No-build area",
    "other": "Reference",
}
DEFAULT_WIDTH_M: Mapping[Role, float] = {"paved": 2.0, "obstacle": 0.3, "path": 1.8}
DEFAULT_RADIUS_M = 0.5
DEFAULT_CROWN_M = 2.5
PIN_PROPERTY = "finished_level"  # of a door, or of a reference point on a path


@dataclass(frozen=True)
class Feature:
    """One thing on a site. It is immutable.

    Parameters
    ----------
    role : str
        One of "site" (the outline), "paved", "obstacle", "door", "place" (an area that people
        walk to and not through), "surface", "observed" (a trail that was seen), "guide" (a path is
        wanted about here), "path" (a path of the design), "no_build" and "other" (kept and shown,
        but neither walked on nor in the way).
    geometry : shapely.Geometry
        Its shape, in site metres.
    properties : mapping, optional
        JSON values by name, with lengths in metres. docs/formats.md lists those of each role.
        Unknown ones are kept.

    Examples
    --------
    >>> from shapely import LineString
    >>> pavement = Feature("paved", LineString([(0, 10), (120, 10)]), {"width": 3})
    >>> pavement.geometry.length, pavement.properties["width"]
    (120.0, 3)
    """

    role: Role
    geometry: Geometry
    properties: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if self.role not in ROLES:
            raise TroddenError(f"'{self.role}' is not a role. Use one of: {', '.join(ROLES)}.")
        object.__setattr__(self, "properties", MappingProxyType(dict(self.properties)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Feature, (self.role, self.geometry, dict(self.properties))


class Trip(NamedTuple):
    """A row of the trip table: trips a day from one named door to another."""

    origin: str
    destination: str
    per_day: float


@dataclass(frozen=True)
class Site:
    """A piece of ground and all that is on it, in true metres about a local origin.

    A site is immutable: change one with `dataclasses.replace`. It may be unfinished, but to be
    forecast or planned it needs an outline and two doors.

    Parameters
    ----------
    features : sequence of Feature
        The outline, the doors and everything else.
    name : str, optional
        What the site is called in exports.
    frame : optional
        Where the site lies on the map and in its source drawing. Reading a file sets it.
    trips : sequence of (str, str, float), optional
        Rows of origin, destination and trips a day, by the doors' names. Without them, the trips
        between two doors go by the product of their weights.
    terrain : Raster, optional
        The levels of the ground, in metres. Without it the site is level.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from shapely import Point, box
    >>> west = Feature("door", Point(0, 20), {"name": "West"})
    >>> east = Feature("door", Point(90, 20), {"name": "East"})
    >>> site = Site([Feature("site", box(0, 0, 90, 40)), west, east], name="Green")
    >>> counted = replace(site, trips=[("West", "East", 250)])
    >>> counted.name, len(counted.trips)
    ('Green', 1)
    """

    features: tuple[Feature, ...] = ()
    name: str = field(default="", kw_only=True)
    frame: Frame = field(default_factory=Frame, kw_only=True)
    trips: tuple[Trip, ...] | None = field(default=None, kw_only=True)
    terrain: Raster | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "features", tuple(self.features))
        if self.trips is not None:
            object.__setattr__(self, "trips", tuple(Trip(*row) for row in self.trips))


def with_role(site: Site, role: Role) -> list[Feature]:
    return [feature for feature in site.features if feature.role == role]


def surfaces_of(site: Site) -> list[Feature]:
    """Lowest first: where two overlap, the smaller lies on top."""
    return sorted(with_role(site, "surface"), key=lambda feature: -feature.geometry.area)


def is_pin(feature: Feature) -> bool:
    """Tell whether a feature is there only to hold a path at a finished level."""
    return feature.role == "other" and PIN_PROPERTY in feature.properties


def is_bridge(feature: Feature) -> bool:
    """Tell whether a feature is a path of the design that may cross water."""
    return feature.role == "path" and feature.properties.get("bridge") is True


def without_paths(site: Site) -> Site:
    return replace(site, features=tuple(f for f in site.features if f.role != "path"))


def number(feature: Feature, key: str, default: float) -> float:
    """A numeric property, which may be written as text. NaN if it is not a number."""
    value = feature.properties.get(key)
    if value is None or (isinstance(value, str) and not value.strip()):
        return default
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def given_name(feature: Feature) -> str:
    name = feature.properties.get("name")
    return "" if name is None else str(name).strip()


def door_names(site: Site) -> list[str]:
    """Each door's own name, or "Door n" by its place among the doors."""
    return [given_name(door) or f"Door {n}" for n, door in enumerate(with_role(site, "door"), 1)]


def destinations(site: Site) -> list[int]:
    """Return the indices of the features that trips run between: the doors, and then the places."""
    roles = ("door", "place")
    return [i for role in roles for i, feature in enumerate(site.features) if feature.role == role]


def destination_names(site: Site) -> list[str]:
    """Name the doors, and then each place by its own name or as "Place n"."""
    places = enumerate(with_role(site, "place"), 1)
    return door_names(site) + [given_name(place) or f"Place {n}" for n, place in places]


def label(site: Site, index: int) -> str:
    """How a message names `site.features[index]`."""
    feature = site.features[index]
    name = given_name(feature)
    kind = ROLE_NAMES[feature.role]
    return f"{kind} '{name}'" if name else f"{kind} (feature {index + 1})"


def in_words(site: Site, index: int) -> str:
    """Return what a message calls something that is in the way, such as "the pond 'Mere'"."""
    feature = site.features[index]
    kind, name = str(feature.properties.get("kind") or "").strip().lower(), given_name(feature)
    kind = "place" if feature.role == "place" else kind
    if name:
        return f"the {kind} '{name}'" if kind else f"'{name}'"
    return f"a {kind}" if kind and kind != "water" else kind or f"feature {index + 1}"


def footprint(feature: Feature) -> Geometry:
    """The ground a feature covers: lines at their width, points at their radius."""
    geometry, areas = feature.geometry, []
    is_single = not isinstance(geometry, BaseMultipartGeometry) and not geometry.is_empty
    for part in [geometry] if is_single else shapely.get_parts(shapely.get_parts(geometry)):
        dimension = shapely.get_dimensions(part)
        if dimension == 2:
            areas.append(shapely.make_valid(part, method="structure", keep_collapsed=False))
        elif dimension == 1:
            width = number(feature, "width", DEFAULT_WIDTH_M.get(feature.role, 2.0))
            # A fence drawn with no width must still block.
            least = 0.02 if feature.role == "obstacle" else 0.0
            areas.append(part.buffer(max(width, least) / 2, quad_segs=3))
        else:
            areas.append(part.buffer(number(feature, "radius", DEFAULT_RADIUS_M), quad_segs=3))
    return areas[0] if len(areas) == 1 else shapely.union_all(areas)


def covered_by(site: Site, role: Role) -> Geometry:
    """The ground covered by all features of one role; an empty polygon if there are none."""
    return areas_of(shapely.union_all([footprint(feature) for feature in with_role(site, role)]))


def areas_of(geometry: Geometry) -> Geometry:
    """A MultiPolygon without the stray lines and points that overlays leave."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    areas = parts[shapely.area(parts) > 0]
    return shapely.multipolygons(areas) if len(areas) else shapely.MultiPolygon()
