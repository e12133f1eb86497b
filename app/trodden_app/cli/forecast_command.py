"""`trodden forecast`: where people will wear trails if nothing is built."""

import argparse
from pathlib import Path

from trodden._files.export import check_target, export
from trodden._files.reading import read_site
from trodden._trails.forecast import SOLVERS, forecast
from trodden._trails.physics import DEFAULT_ATTRACTION, DEFAULT_SIGHT_M
from trodden_app.cli.console import add_run_arguments, finish, progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_run_arguments(parser)
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help="the file to write")
    parser.add_argument("--solver", choices=SOLVERS, default="field", help="how to solve (field)")
    parser.add_argument(
        "--attraction",
        type=float,
        metavar="0..1",
        help=f"from direct ways to the fewest ways ({DEFAULT_ATTRACTION:g})",
    )
    parser.add_argument(
        "--sight",
        type=float,
        metavar="METRES",
        help=f"how far off a trail is noticed ({DEFAULT_SIGHT_M:g})",
    )


def run(arguments: argparse.Namespace) -> None:
    output = Path(arguments.output)
    check_target(output, forecast=True)
    reading = read_site(Path(arguments.site))
    with progress_bar() as progress:
        result = forecast(
            reading.site,
            solver=arguments.solver,
            attraction=arguments.attraction,
            sight=arguments.sight,
            seed=arguments.seed,
            cell=arguments.cell,
            progress=progress,
        )
    warnings = (*reading.warnings, *result.warnings, *export(result, output))
    length = sum(trail.line.length for trail in result.trails)
    figures = {
        "converged": result.converged,
        "trips_lost": round(result.trips_lost, 6),
        "trail_length_m": round(length, 1),
        "share_on_paving": round(result.share_on_paving, 4),
    }
    summary = (
        f"{length:,.0f} m of trails; {result.share_on_paving:.0%} of walking stays on paving. "
        f"Written to {output}."
    )
    finish(arguments.json, figures, summary, warnings)
