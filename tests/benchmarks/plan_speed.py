"""Time, memory and the longest wait for Cancel of `plan` with default options.

    python tests/benchmarks/plan_speed.py [SITE...]

Each command runs in a fresh process, with the kernels already compiled, and is repeated for half
a minute: its median and range are given. Needs scikit-fmm (the `bench` extra), the real sites
beside the checkout, and Linux or macOS.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely
from shapely import affinity

import trodden

SITES = Path(__file__).resolve().parents[3] / "shared" / "sites"
NAMES = (
    "helsinki-toolonlahti",
    "large-chisinau-dendrarium",
    "large-espoo-otaniemi-campus",
    "large-helsinki-elaintarha",
)


def command(path):
    """Seconds, peak gigabytes and the printed figures of the whole `trodden plan` command."""
    with tempfile.TemporaryDirectory() as folder:
        words = ["-m", "trodden_app", "plan", path, "-o", f"{folder}/out.geojson", "--json"]
        began = time.perf_counter()
        process = subprocess.Popen([sys.executable, *words], stdout=subprocess.PIPE)
        figures = json.load(process.stdout)
        peak = os.wait4(process.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return time.perf_counter() - began, peak / 1e9, figures


def repeated(path):
    runs = []
    while sum(seconds for seconds, _, _ in runs) < 30:
        runs.append(command(path))
    return runs


def call(site):
    """Seconds for `plan` alone, the longest gap between two progress calls, and the layout."""
    times = [time.perf_counter()]
    layout = trodden.plan(site, progress=lambda _: times.append(time.perf_counter()))
    return time.perf_counter() - times[0], np.diff([*times, time.perf_counter()]).max(), layout


def distance_fields(site):
    """Seconds that scikit-fmm needs for one 1 m distance field for each door."""
    import skfmm

    from trodden._site.survey import survey

    found = survey(site)
    x0, y0, x1, y1 = found.outline.bounds
    x, y = np.meshgrid(np.arange(x0, x1), np.arange(y0, y1))
    blocked = ~shapely.contains_xy(found.walkable, x, y)
    total = 0.0
    for door_x, door_y in found.doors:
        level = np.ma.MaskedArray(np.hypot(x - door_x, y - door_y) - 2, blocked)
        began = time.perf_counter()
        skfmm.distance(level)
        total += time.perf_counter() - began
    return total


def metres_in_obstacles(layout):
    from trodden._site.model import covered_by

    lines = shapely.MultiLineString([path.line for path in layout.paths])
    return lines.intersection(covered_by(layout.site, "obstacle")).length


def enlarged(site, factor):
    features = [
        trodden.Feature(
            f.role, affinity.scale(f.geometry, factor, factor, origin=(0, 0)), f.properties
        )
        for f in site.features
    ]
    return trodden.Site(features)


def main():
    small = trodden.read_site(SITES / NAMES[0] / "site.geojson").site
    call(small)
    # A child's peak memory starts from its parent's, so the commands go first.
    names = sys.argv[1:] or NAMES
    commands = [repeated(SITES / name / "site.geojson") for name in names]
    for name, runs in zip(names, commands, strict=True):
        seconds, peaks, (figures, *_) = zip(*runs, strict=True)
        site = trodden.read_site(SITES / name / "site.geojson").site
        alone, gap, layout = call(site)
        print(
            f"{name}: command {np.median(seconds):.1f} s ({min(seconds):.1f} to "
            f"{max(seconds):.1f} in {len(runs)}), plan alone {alone:.1f} s, {max(peaks):.2f} GB, "
            f"Cancel within {gap:.2f} s; {figures['new_length_m']:.0f} m, detour "
            f"{figures['detour']}, unserved {figures['trips_unserved']}, "
            f"{metres_in_obstacles(layout):.2f} m in obstacles",
            flush=True,
        )
        if "dendrarium" in name:
            print(f"  scikit-fmm, one field a door: {distance_fields(site):.1f} s")
    ratio = call(enlarged(small, 10**0.5))[0] / call(small)[0]
    print(f"ten times the area: {ratio:.1f} times as long")


if __name__ == "__main__":
    main()
