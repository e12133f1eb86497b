"""New length at a detour of 1.10 on the real sites, by the independent scorer.

    python tests/benchmarks/layout_quality.py

The scorer lets people walk up to 0.75 m outside the outline, and so round the cut end of a
building that the outline crosses. Each layout is therefore scored twice: on the site as it is,
and with its obstacles carried on beyond the outline.
"""

import json
import statistics
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import trodden
from trodden._site.model import covered_by

SHARED = Path(__file__).resolve().parents[3] / "shared"
# A greedy spanner over the door pairs, pruned by detour a metre.
BASELINES = {
    "helsinki-toolonlahti": 429,
    "helsinki-meripuisto": 195,
    "helsinki-hesperia-east": 58,
    "espoo-tietotie": 280,
    "chisinau-alecu-russo": 463,
    "chisinau-decebal": 506,
    "made-new-park": 1496,
}


def score(site, layout):
    scorer = [sys.executable, SHARED / "tools/score.py", "layout", site, layout]
    return json.loads(subprocess.check_output(scorer))


def sealed(site):
    rim = covered_by(site, "site").buffer(-0.05)
    beyond = covered_by(site, "obstacle").difference(rim).buffer(1.2).difference(rim)
    extra = [] if beyond.is_empty else [trodden.Feature("obstacle", beyond)]
    return replace(site, features=(*site.features, *extra))


def main(folder):
    out, closed, ratios = folder / "layout.geojson", folder / "sealed.geojson", []
    print("| site | new path, m | baseline, m | detour: reported | scored | scored, sealed |")
    for path in sorted(SHARED.glob("sites/*/site.geojson")):
        name = path.parent.name
        if name.startswith("large-"):
            continue
        site = trodden.read_site(path).site
        layout = trodden.plan(site)
        trodden.export(layout, out)
        trodden.write_site(sealed(site), closed)
        scored = score(path, out)
        assert scored["trips_unserved"] == scored["length_in_obstacles_m"] == 0, scored
        if name in BASELINES:
            ratios.append(scored["new_length_m"] / BASELINES[name])
        print(
            f"| {name} | {scored['new_length_m']:.0f} | {BASELINES.get(name, '')} | "
            f"{layout.detour:.3f} | {scored['detour']:.3f} | {score(closed, out)['detour']:.3f} |",
            flush=True,
        )
    print(f"{1 - statistics.geometric_mean(ratios):.0%} below the baseline, as a geometric mean")
    triangle = SHARED / "sites/made-triangle/site.geojson"
    for detour in (1.05, 1.10, 1.16):
        trodden.export(trodden.plan(trodden.read_site(triangle).site, detour=detour), out)
        print(f"triangle at {detour}: {score(triangle, out)}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
