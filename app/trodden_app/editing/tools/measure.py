"""Measuring lengths and areas."""

import numpy as np
from shapely import LineString, Polygon

from trodden_app.editing.shapes import XY
from trodden_app.editing.tools.base import PointsTool, Preview


class MeasureTool(PointsTool):
    name = "measure"
    _finished = False

    @property
    def prompt(self) -> str:
        return "Measure: click along the way. Enter holds the figure, Esc clears it."

    def preview(self) -> Preview:
        points = self.points if self._finished else self.with_cursor
        if len(points) < 2:
            return Preview(snap=self.snap)
        units, line = self.document.units, LineString(points)
        readout = self.bearing(*points[-2:])
        if len(points) > 2:
            area = units.area(Polygon(points).area)
            readout += f"\nTotal {units.length(line.length, 2)}\nArea {area}"
        return Preview(shapes=(line,), vertices=np.array(points), snap=self.snap, readout=readout)

    def add(self, point: XY) -> None:
        if self._finished:
            self.cancel()
        super().add(point)

    def finish(self) -> None:
        self._finished = True

    def double_click(self) -> None:
        self.finish()

    def cancel(self) -> None:
        super().cancel()
        self._finished = False
