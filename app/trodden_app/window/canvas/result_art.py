"""Painting what lies under the site and over it: underlay, terrain, wear, trails and layout."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter, QTransform

from trodden_app.window.canvas import grids
from trodden_app.window.canvas.scene import Scene
from trodden_app.window.canvas.strokes import draw, hairline, ribbon, round_number, to_path
from trodden_app.window.canvas.view import View

_STALE_OPACITY = 0.4


def grid_lines(painter: QPainter, scene: Scene, view: View) -> Iterator[None]:
    if scene.grid_unit is None:
        return
    step = round_number(90 / view.scale / scene.grid_unit) * scene.grid_unit
    x0, y0, x1, y1 = view.bounds
    xs, ys = (np.arange(math.ceil(a / step), b / step) * step for a, b in ((x0, x1), (y0, y1)))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(hairline(scene.theme["grid"]))
    painter.drawLines([QLineF(x, y0, x, y1) for x in xs] + [QLineF(x0, y, x1, y) for y in ys])
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    yield


def underlay(painter: QPainter, scene: Scene, view: View) -> Iterator[None]:
    if scene.underlay is None or "underlay" in scene.hidden:
        return
    a, b, c, d, e, f = scene.underlay.affine
    columns, rows = scene.underlay.size
    on_screen = columns * math.hypot(a, d) * view.scale * painter.device().devicePixelRatioF()
    levels = grids.underlay_levels(scene.underlay.image)
    image = next((level for level in reversed(levels) if level.width() >= on_screen), levels[0])
    painter.save()
    painter.setOpacity(scene.underlay.opacity)
    painter.setTransform(QTransform(a, d, b, e, c, f), combine=True)
    painter.drawImage(QRectF(0, 0, columns, rows), image)
    painter.restore()
    yield


def terrain(painter: QPainter, scene: Scene) -> Iterator[None]:
    ground = scene.site.terrain
    if (
        ground is None
        or "terrain" in scene.hidden
        or not (step := grids.contour_interval(ground, scene.grid_unit or 1.0))
    ):
        return
    low, high = np.nanmin(ground.values) / step, np.nanmax(ground.values) / step
    for level in range(math.ceil(low), math.floor(high) + 1):
        pen = hairline(scene.theme["contour"], 1.0 if level % 5 == 0 else 0.6)
        draw(painter, grids.contour(ground, level * step), pen)
        yield


def shading(painter: QPainter, scene: Scene) -> Iterator[None]:
    if scene.shading is None or "wear" in scene.hidden:
        return
    image = grids.shaded(scene.shading, scene.theme)
    yield
    x0, y0, x1, y1 = scene.shading.raster.bounds
    beneath_layout = scene.layout is not None and "layout" not in scene.hidden
    sheer = beneath_layout or scene.shading.ramp != "wear"
    painter.setOpacity(_STALE_OPACITY if scene.forecast_is_stale else 0.65 if sheer else 1)
    painter.drawImage(QRectF(x0, y0, x1 - x0, y1 - y0), image)
    painter.setOpacity(1)
    yield


def trails(painter: QPainter, scene: Scene) -> Iterator[None]:
    """The likelier a trail, the firmer its line; the busier, the wider."""
    if "trails" in scene.hidden or scene.forecast_is_stale:
        return
    busiest = max((trail.flow for trail in scene.trails), default=0.0) or 1.0
    for trail in scene.trails:
        colour = scene.theme.faint("trail", 0.2 + 0.55 * trail.likelihood)
        pen = hairline(
            colour,
            0.4 + 1.4 * math.sqrt(trail.flow / busiest),
            () if trail.likelihood >= 0.5 else (3, 3),
        )
        draw(painter, to_path(trail.line), pen)
        yield


def layout(painter: QPainter, scene: Scene, view: View) -> Iterator[None]:
    if scene.layout is None or "layout" in scene.hidden:
        return
    theme = scene.theme
    if scene.layout_is_stale:
        pen = hairline(theme.faint("new path edge", 0.7), 1.5, (4, 3))
        for path in scene.layout.paths:
            if not path.locked:
                draw(painter, to_path(path.line), pen)
                yield
        return
    for part in shapely.get_parts(scene.layout.paved_area):
        outline = to_path(part)
        draw(painter, outline, ribbon(theme["new path edge"], 2.2 / view.scale))
        yield
        painter.fillPath(outline, theme["new path"])
        yield


def path_marks(painter: QPainter, scene: Scene) -> Iterator[None]:
    """A centre line on each locked path, and a warning on each that is too steep."""
    if scene.layout is None or "layout" in scene.hidden or scene.layout_is_stale:
        return
    all_locked = all(path.locked for path in scene.layout.paths)  # then the mark says nothing
    for path in scene.layout.paths:
        if path.too_steep:
            draw(painter, to_path(path.line), hairline(scene.theme["steep"], 4, (0.6, 1)))
            yield
        elif path.locked and not all_locked:
            draw(painter, to_path(path.line), hairline(scene.theme["new path edge"], 1, (6, 3)))
            yield
