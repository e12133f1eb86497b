"""Small helpers for painting shapely geometry with Qt."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QPainter, QPainterPath, QPen, QPolygonF
from shapely import Geometry

NO_PEN = QPen(Qt.PenStyle.NoPen)
NO_BRUSH = QBrush()


def to_path(geometry: Geometry, radius: float = 0.0) -> QPainterPath:
    """Points become circles of `radius`."""
    path = QPainterPath()
    _add(path, geometry, radius)
    return path


def _add(path: QPainterPath, geometry: Geometry, radius: float) -> None:
    if hasattr(geometry, "geoms") or isinstance(geometry, shapely.Polygon):
        for part in getattr(geometry, "geoms", None) or shapely.get_rings(geometry):
            _add(path, part, radius)
        return
    xy = shapely.get_coordinates(geometry)
    points = [QPointF(x, y) for x, y in xy[np.isfinite(xy).all(axis=1)].tolist()]
    if len(points) == 1:
        path.addEllipse(points[0], radius, radius)
    elif points:
        path.addPolygon(QPolygonF(points))


def hairline(colour: QColor, pixels: float = 1.0, dashes: Iterable[float] = ()) -> QPen:
    """A pen that keeps its width on the screen at any zoom."""
    pen = ribbon(colour, pixels)
    pen.setCosmetic(True)
    if pattern := list(dashes):
        pen.setDashPattern(pattern)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    return pen


def ribbon(colour: QColor, width: float) -> QPen:
    round_cap, round_join = Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin
    return QPen(colour, width, Qt.PenStyle.SolidLine, round_cap, round_join)


def draw(painter: QPainter, path: QPainterPath, pen: QPen, fill: Any = NO_BRUSH) -> None:
    if pen.isCosmetic():  # Qt takes these widths in device pixels
        pen = QPen(pen)
        pen.setWidthF(pen.widthF() * painter.device().devicePixelRatioF())
    painter.setPen(pen)
    painter.setBrush(fill)
    painter.drawPath(path)


def haloed_text(painter: QPainter, at: QPointF, text: str, ink: QColor, halo: QColor) -> None:
    painter.setPen(halo)
    for dx, dy in ((-1, -1), (1, -1), (-1, 1), (1, 1)):
        painter.drawText(at + QPointF(dx, dy), text)
    painter.setPen(ink)
    painter.drawText(at, text)


def small_font(pixels: int = 11) -> QFont:
    font = QFont()
    font.setPixelSize(pixels)
    return font


def round_number(at_most: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(at_most))
    return max(step * power for step in (1, 2, 5) if step == 1 or step * power <= at_most)
