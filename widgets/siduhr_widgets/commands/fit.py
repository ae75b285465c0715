"""`siduhr fit`: the scenario that best follows a file of hospital counts."""

import argparse
import json
import sys
import textwrap
from pathlib import Path

from siduhr_kernel import save_scenario

from ..render.pictures import save_picture
from . import data
from .outputs import add_plot, check_outputs

HELP = "fit the model to a file of hospital counts"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    data.add_arguments(parser)
    parser.add_argument("--population", metavar="N", required=True, help="in people")
    parser.add_argument("--from", dest="first", metavar="DATE", help="as in 2020-03-18")
    parser.add_argument("--to", dest="last", metavar="DATE", help="default: the first wave's end")
    parser.add_argument(
        "--model", default="extended", help="extended (the default), paper or paper-rates"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object instead")
    parser.add_argument(
        "--save", type=Path, metavar="FILE", help="also write a scenario for `siduhr solve`"
    )
    add_plot(parser, "the curves over the counts")


def aligned(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def run(args: argparse.Namespace) -> int:
    from siduhr_studies.fitting import fit

    from ..fitter.view import fit_view
    from ..fitter.words import error_rows, estimate_rows, opening, people_in

    check_outputs({"--save": args.save, "--plot": args.plot}, args.file, "the counts")
    population = people_in(args.population)
    result = fit(data.series_from(args), population, args.first, args.last, args.model)
    if args.save and result.success:
        save_scenario(result.planning, args.save)
    if args.plot:
        save_picture(args.plot, fit_view(result))
    if args.json:
        print(json.dumps(result.to_dict(), allow_nan=False))
    else:
        tables = [aligned(rows(result)) for rows in (error_rows, estimate_rows)]
        warnings = [textwrap.fill(f"Warning: {warning}", 100) for warning in result.warnings]
        print(textwrap.fill(" ".join(opening(result)), 100), *tables, *warnings, sep="\n\n")
    if not result.success:
        print(f"siduhr: {result.message}", file=sys.stderr)
    return 0 if result.success else 1
