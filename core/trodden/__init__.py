"""Forecast where people will walk on a site, and draw the paths worth building.

The names here are the whole public interface, and they stay supported. Everything in a module
whose name starts with an underscore is private. Each name is loaded when it is first used, so
importing the package is quick.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from trodden._arrays import Raster
    from trodden._errors import Cancelled, TroddenError
    from trodden._files.export import export
    from trodden._files.importing import import_site
    from trodden._files.reading import read_site
    from trodden._files.site_geojson import write_site
    from trodden._layout.check import check
    from trodden._layout.plan import plan, trade_off
    from trodden._layout.standards import Standards
    from trodden._site.model import Feature, Site
    from trodden._trails.ants import Colony, forage
    from trodden._trails.calibrate import calibrate
    from trodden._trails.forecast import forecast
    from trodden._trails.physics import Physics

__all__ = [
    "Cancelled",
    "Colony",
    "Feature",
    "Physics",
    "Raster",
    "Site",
    "Standards",
    "TroddenError",
    "calibrate",
    "check",
    "export",
    "forage",
    "forecast",
    "import_site",
    "plan",
    "read_site",
    "trade_off",
    "write_site",
]

_HOMES = {
    "_arrays": ("Raster",),
    "_errors": ("Cancelled", "TroddenError"),
    "_files.export": ("export",),
    "_files.importing": ("import_site",),
    "_files.reading": ("read_site",),
    "_files.site_geojson": ("write_site",),
    "_layout.check": ("check",),
    "_layout.plan": ("plan", "trade_off"),
    "_layout.standards": ("Standards",),
    "_site.model": ("Feature", "Site"),
    "_trails.ants": ("Colony", "forage"),
    "_trails.calibrate": ("calibrate",),
    "_trails.forecast": ("forecast",),
    "_trails.physics": ("Physics",),
}

if not TYPE_CHECKING:  # a type checker would take this to vouch for any name at all

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"trodden.{home}"), name)
        raise AttributeError(f"module 'trodden' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
