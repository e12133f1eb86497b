"""Time, memory and the longest wait for Cancel of `plan`, on Linux or macOS.

    python tests/benchmarks/plan_speed.py [parks] [towns] [large] [--beside CHECKOUT] [--runs N]

Each site is planned in a fresh process, after a small plan that loads the kernels. With `--beside`,
another checkout plans it too, directly afterwards, so that both meet the same load. Of
several runs, the one with the median time is shown.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from parks import demos, large_files, park_files, town_files

_ONE_PLAN = """
import resource, sys, time
import numpy as np
import trodden

warm_up, site = (trodden.read_site(path).site for path in sys.argv[1:3])
trodden.plan(warm_up, style=sys.argv[3])
times = [time.perf_counter()]
layout = trodden.plan(site, style=sys.argv[3], progress=lambda _: times.append(time.perf_counter()))
times.append(time.perf_counter())
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1e3)
print(
    f"{times[-1] - times[0]:.2f} s, {peak / 1e9:.2f} GB, Cancel in {np.diff(times).max():.1f} s,"
    f" {layout.new_length_m:.0f} m at {layout.detour:.3f}"
)
"""


def timed(checkout, path, style):
    sources = os.pathsep.join(str(checkout / part) for part in ("core", "app", "resources"))
    words = [sys.executable, "-c", _ONE_PLAN, *demos("formal-park").values(), path, style]
    return subprocess.check_output(
        words, text=True, env=os.environ | {"PYTHONPATH": sources}
    ).strip()


def median_of(results):
    return sorted(results, key=lambda result: float(result.split()[0]))[len(results) // 2]


def main():
    groups = {"parks": park_files, "towns": town_files, "large": large_files}
    parser = argparse.ArgumentParser()
    parser.add_argument("groups", nargs="*", default=list(groups))
    parser.add_argument("--beside", type=Path)
    parser.add_argument("--runs", type=int, default=1)
    options = parser.parse_args()
    checkouts = [Path(__file__).parents[2], *filter(None, [options.beside])]
    for group in options.groups:
        for style in ("straight", "flowing") if group == "parks" else ("straight",):
            for name, path in groups[group]().items():
                runs = [
                    [timed(each, path, style) for each in checkouts] for _ in range(options.runs)
                ]
                own, *others = map(median_of, zip(*runs, strict=True))
                print(f"{name}, {style}: {own}", *others, sep="\n    beside it: ", flush=True)


if __name__ == "__main__":
    main()
