"""Making a site from CAD, GIS, OpenStreetMap, terrain and trip files in one call."""

import difflib
import math
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import shapely

from trodden._errors import TroddenError
from trodden._files.account import Note, Reading, counted, listed
from trodden._files.assembling import WIDEST_GAP_M, assemble, finished, guessed_uses
from trodden._files.atomic import PathLike
from trodden._files.coordinates import parse_crs
from trodden._files.layers import matches, title_of
from trodden._files.laying import Entry, Laid, Overlay, lay
from trodden._files.opening import open_source
from trodden._files.outlines import areas_within
from trodden._files.sizing import is_located
from trodden._files.source import Shape, Source
from trodden._files.suffixes import TABLE_SUFFIXES, TERRAIN_SUFFIXES
from trodden._files.terrain import coverage_notes, read_heights, with_grid
from trodden._files.trips import read_trips
from trodden._files.uses import USES, parse_use
from trodden._limits import MAX_DOORS, MAX_SITE_HECTARES, MAX_SITE_SPAN_M
from trodden._site.model import Feature, Role, Site, areas_of, with_role
from trodden._site.problems import drawing_problems

Box = tuple[float, float, float, float]


def import_site(
    files: PathLike | Sequence[PathLike],
    *,
    roles: Mapping[str, str] | None = None,
    units: str | None = None,
    crs: str | None = None,
    pick: str | None = None,
    crop: Box | None = None,
    close_gaps: float = WIDEST_GAP_M,
    onto: Site | None = None,
) -> Reading:
    """Read files into one site. The result has `.site`, and `.warnings` with the account.

    `roles` maps a layer, a pattern with `*` or an attribute value to a role; the rest are
    guessed. `units` and `crs` are for the files that do not know their own, or else for all.
    `pick` names the area to take as the outline, and `crop` gives one as (left, bottom, right,
    top) in the first file's coordinates. Gaps in outlines are closed up to `close_gaps` metres.
    """
    paths = [Path(f) for f in ([files] if isinstance(files, str | os.PathLike) else files)]
    if not 0 <= close_gaps < math.inf:
        raise TroddenError(f"The widest gap to close is {close_gaps}. Give 0 or more metres.")
    rules = {key: parse_use(use) for key, use in (roles or {}).items()}
    sources = [open_source(path) for path in paths if not is_extra(path)]
    all_located = all(map(is_located, sources))
    overlay = lay(
        [Entry(s, units, crs) if all_located or not is_located(s) else Entry(s) for s in sources],
        onto,
    )
    uses, guesses = _uses(overlay, rules)
    outline = _picked(overlay, pick) if pick else _cropped(overlay, crop) if crop else None
    made = assemble(overlay, uses, outline=outline, widest_gap=close_gaps)
    if sources:
        check_site(made, sources)
    reading = Reading(finished(made.site, onto), (*guesses, *made.account))
    return with_extras(reading, list(filter(is_extra, paths)), crs and parse_crs(crs))


def is_extra(path: Path) -> bool:
    return path.suffix.lower() in TERRAIN_SUFFIXES + TABLE_SUFFIXES


def with_extras(reading: Reading, paths: Sequence[Path], crs: str | None = None) -> Reading:
    """Adds terrain grids and trip tables, and what is still to do before the site can be run."""
    site, notes = reading.site, list(reading.account)
    for path in paths:
        if path.suffix.lower() in TABLE_SUFFIXES:
            added = read_trips(path, site)
        else:
            added = with_grid(site, read_heights(path), path.name, crs=crs)
        site, notes = added.site, notes + list(added.account)
    if (count := len(with_role(site, "site"))) > 1:
        message = f"The site has {count:,} outlines. To plan just one, pick it (--pick NAME)."
        notes.append(Note("check", message))
    problems = [Note("check", problem.message) for problem in drawing_problems(site)]
    return Reading(site, (*notes, *problems[:8], *coverage_notes(site)))


def check_site(reading: Reading, sources: Sequence[Source]) -> None:
    """Refuse a site with no outline, or one past the limits."""
    outlines = [feature.geometry for feature in with_role(reading.site, "site")]
    if not outlines:
        raise TroddenError(
            " ".join(no_outline(source) or "" for source in sources).strip()
            or "There is no outline: no closed shape is among the layers in use. Give a layer of "
            "areas or closed lines the role 'site'."
        )
    x0, y0, x1, y1 = shapely.total_bounds(outlines)
    hectares, span = shapely.area(outlines).sum() / 1e4, max(x1 - x0, y1 - y0)
    if hectares > MAX_SITE_HECTARES or span > MAX_SITE_SPAN_M:
        names = [title_of(s) for source in sources for s in source.shapes if s.geometry.area]
        choice = listed(f"'{name}'" for name in dict.fromkeys(names) if name)
        raise TroddenError(
            f"The outline covers {hectares:,.0f} ha and is {span:,.0f} m across; the limit is "
            f"{MAX_SITE_HECTARES:,} ha and {MAX_SITE_SPAN_M:,} m. Pick one area (--pick NAME), "
            "crop it (--crop), or check the units."
            + (f" The areas are {choice}." if choice else "")
        )
    if (doors := len(with_role(reading.site, "door"))) > MAX_DOORS:
        raise TroddenError(
            f"The site has {doors:,} doors; the limit is {MAX_DOORS:,}. Crop it, or leave out a "
            "layer of doors."
        )


def no_outline(source: Source) -> str | None:
    if any(shapely.get_dimensions(shape.geometry) for shape in source.shapes):
        return None
    what = "text" if all(shape.form == "text" for shape in source.shapes) else "points"
    return (
        f"'{source.name}' holds no outlines, only {what}. Import it together with a file that "
        "has the site's outline, or draw one in the window first."
    )


def area_of(shape: Shape) -> shapely.Geometry:
    """What a shape encloses, which for most lines and all points is nothing."""
    geometry = shapely.force_2d(shape.geometry)
    if geometry.geom_type == "LineString" and geometry.is_closed:
        return areas_within([geometry])
    return areas_of(shapely.make_valid(geometry))


def _uses(overlay: Overlay, rules: Mapping[str, str]) -> tuple[list[list[str]], list[Note]]:
    """A use for each shape, and notes of those that were guessed."""
    uses, notes, unmatched = [], [], dict(rules)
    for laid in overlay.sources:
        chosen, ruled = guessed_uses(laid), set[int]()
        for key, use in rules.items():
            for index in matches(laid.source, laid.layers, key):
                chosen[index] = use
                ruled.add(index)
                unmatched.pop(key, None)
        if "site" in rules.values():  # the user's outline replaces any guessed one
            chosen = [
                "other" if use == "site" and i not in ruled and not laid.shapes[i].use else use
                for i, use in enumerate(chosen)
            ]
        uses.append(chosen)
        notes += _guess_notes(laid, chosen, ruled)
    if unmatched:
        known = listed((f"'{y.name}'" for laid in overlay.sources for y in laid.layers), 30)
        raise TroddenError(
            f"No layer or attribute value is called '{next(iter(unmatched))}'. "
            f"The layers are {known}."
        )
    return uses, notes


def _guess_notes(laid: Laid, uses: list[str], ruled: set[int]) -> list[Note]:
    by_use: dict[str, list[str]] = {}
    for layer in laid.layers:
        guessed = [i for i in layer.members if i not in ruled and not laid.shapes[i].use]
        if guessed:
            use = "hidden" if layer.hidden else uses[guessed[0]]
            by_use.setdefault(use, []).append(f"'{layer.name}'")
    endings = {
        "hidden": "left out, as frozen or off",
        "skip": "left out, as text or annotation",
        "other": "kept for reference only, as no role could be guessed (--role LAYER=ROLE)",
    }
    return [
        Note(
            "skipped" if use in endings else "assumed",
            f"{'Layers' if len(names) > 1 else 'Layer'} {listed(names)}: "
            + endings.get(use, f"taken as {USES.get(use, USES['other']).title.lower()}")
            + ".",
        )
        for use, names in by_use.items()
    ]


def _picked(overlay: Overlay, name: str) -> Feature:
    found = [
        laid.shapes[index]
        for laid in overlay.sources
        for index in matches(laid.source, laid.layers, name)
        if not area_of(laid.shapes[index]).is_empty
    ]
    if not found:
        shapes = (shape for laid in overlay.sources for shape in laid.shapes)
        titles = dict.fromkeys(title_of(shape) for shape in shapes if shape.geometry.area)
        close = difflib.get_close_matches(name, titles, 12, 0) if any(titles) else []
        choice = f"The nearest names are {listed((repr(t) for t in close if t), 12)}."
        raise TroddenError(f"No area is called '{name}'. {choice if close else 'Crop instead.'}")
    return picked_outline(found)


def picked_outline(shapes: Sequence[Shape]) -> Feature:
    area = areas_of(shapely.union_all([area_of(shape) for shape in shapes]))
    properties = {key: value for key, value in shapes[0].properties.items() if key != "role"}
    title = title_of(shapes[0])
    return Feature("site", area, properties | ({"name": title} if title else {}))


def _cropped(overlay: Overlay, box: Box) -> Feature:
    left, bottom, right, top = box
    if not (overlay.sources and left < right and bottom < top and math.isfinite(sum(box))):
        raise TroddenError(
            "Give the crop box as left, bottom, right, top in the file's coordinates."
        )
    area = shapely.transform(shapely.box(*box), overlay.sources[0].to_site)
    shapes = [shape.geometry for laid in overlay.sources for shape in laid.shapes]
    if not (math.isfinite(area.area) and shapely.intersects(area, shapely.envelope(shapes)).any()):
        raise TroddenError(
            "The crop box holds nothing. Give it as left, bottom, right, top in the first file's "
            "coordinates."
        )
    return Feature("site", area)


def summary(site: Site) -> str:
    """A site's size and what is on it, in one line."""
    outlines = [feature.geometry for feature in with_role(site, "site")]
    counts = Counter(feature.role for feature in site.features)
    nouns: dict[Role, str] = {
        "door": "door",
        "paved": "paved way",
        "obstacle": "obstacle",
        "surface": "surface",
        "observed": "observed trail",
        "path": "proposed path",
    }
    parts = [counted(counts[role], noun) for role, noun in nouns.items() if counts[role]]
    parts += ["terrain"] * (site.terrain is not None) + ["a trip table"] * (site.trips is not None)
    if outlines:
        x0, y0, x1, y1 = shapely.total_bounds(outlines)
        size = f"{x1 - x0:,.1f} × {y1 - y0:,.1f} m, {shapely.area(outlines).sum() / 1e4:,.2f} ha"
        parts.insert(0, size)
    return ", ".join(parts)
