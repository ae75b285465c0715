"""The `siduhr` command. Exit status: 0; 1 where no solution was reached; 2 for bad input."""

import argparse
import io
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

from tqdm import tqdm

import siduhr_kernel as kernel
from siduhr_kernel import InputError, Scenario
from siduhr_kernel.api import METHODS

from ..charts import report
from ..charts.panels import nine_panels, summary
from ..render.pictures import save_picture
from ..serving import course, links, marks
from . import data, fit
from .outputs import add_plot, check_outputs

MAX_VISITORS = 100 if sys.platform == "linux" else 40  # only there do kernels share their memory


def app(args: argparse.Namespace) -> int:
    page = course.find_page(args.name) if args.name else None
    from ..serving.server import serve  # Voilà is slow to import

    serve(page, args.host, args.port, not args.no_browser, args.max_visitors, args.site)
    return 0


def notebooks(args: argparse.Namespace) -> int:
    if args.nbgrader and (args.student or args.paired):
        raise InputError(
            "--nbgrader takes no --student or --paired: nbgrader makes the students' copies."
        )
    if args.nbgrader:
        copied, kept = marks.write_course(args.dir)
    else:
        copied, kept = course.hand_out(args.dir, not args.student, args.paired)
    print(f"Copied {len(copied)} notebooks to {args.dir}.", flush=True)
    if kept:
        print(f"Left {len(kept)} as they were, because they exist: {', '.join(kept)}.", flush=True)
    if args.copy_only or args.nbgrader:
        return 0
    options = ["--no-browser"] * args.no_browser + [f"--port={args.port}"] * bool(args.port)
    options += ["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        f"--ServerApp.root_dir={args.dir.resolve()}",
        f"--config={Path(course.__file__).with_name('share') / 'jupyter_server_config.py'}",
        *options,
    ]
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that Ctrl+C and other signals reach JupyterLab
    return subprocess.call(command)


def site(args: argparse.Namespace) -> int:
    from ..book.build import build_site

    lacks = build_site(args.dir, not args.student, lambda text: print(text, file=sys.stderr))
    for sentence in lacks:
        print(f"Warning: {sentence}", file=sys.stderr)
    print(f"The site is in {args.dir}. To see it: siduhr --site {args.dir}")
    return 0


def print_links(args: argparse.Namespace) -> int:
    print(links.launch_links(args.repo_url, args.ref, args.hub))
    if not args.hub:
        print(f"Replace {links.YOUR_HUB} in the last column, or pass --hub.", file=sys.stderr)
    return 0


def list_scenarios(_: argparse.Namespace) -> int:
    for name, line in kernel.scenario_names().items():
        print(f"{name:<20}{line}")
    return 0


def find_scenario(name: str) -> Scenario:
    is_file = name not in kernel.scenario_names() and (
        os.path.exists(name) or name.lower().endswith(".json") or os.path.dirname(name)
    )
    return kernel.load_scenario(name) if is_file else kernel.named_scenario(name)


def solve(args: argparse.Namespace) -> int:
    scenario = find_scenario(args.scenario)
    check_outputs({"--csv": args.csv, "--plot": args.plot}, args.scenario, "the scenario file")
    layout = "{percentage:3.0f}% |{bar:30}| {elapsed} {desc}"
    with tqdm(total=1.0, delay=1, leave=False, disable=None, bar_format=layout) as bar:

        def advance(progress: kernel.Progress) -> None:
            bar.set_description_str(progress.stage, refresh=False)
            bar.update(max(min(progress.fraction, 0.999) - bar.n, 0))

        result = kernel.solve(scenario, args.method, progress=advance)
    print(report.as_json(result) if args.json else report.as_table(result))
    if args.csv:
        args.csv.write_text(report.as_csv({scenario.name: result}), encoding="utf-8", newline="")
    if args.plot:
        unchecked = kernel.simulate(scenario.without_intervention())
        save_picture(args.plot, summary(result), scenario.warnings, nine_panels(result, unchecked))
    return 0 if result.success else 1


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and len(text) < 10 and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(
                f"{text!r} must be a whole number from {low} to {high}"
            )
        return int(text)

    return parse


def parser() -> argparse.ArgumentParser:
    def opens_browser(p: argparse.ArgumentParser) -> None:
        p.add_argument(
            "--port", type=whole_number(0, 65535), metavar="N", help="default: a free one"
        )
        p.add_argument("--no-browser", action="store_true", help="only print the address")

    top = argparse.ArgumentParser(
        prog="siduhr",
        description="Learn optimal control by steering an epidemic. Alone, this opens the course.",
    )
    top.add_argument("--version", action="version", version=version("siduhr"))
    commands = top.add_subparsers(metavar="COMMAND")

    def command(
        name: str, run: Callable[[argparse.Namespace], int], text: str
    ) -> argparse.ArgumentParser:
        p = commands.add_parser(name, help=text, description=text)
        p.set_defaults(run=run)
        return p

    p = command("app", app, "serve the course, and open one page")
    p.add_argument("name", nargs="?", help="planner, explainer, or a lesson's number")
    opens_browser(p)
    p.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other computers in")
    p.add_argument(
        "--max-visitors",
        type=whole_number(1, 1000),
        default=MAX_VISITORS,
        metavar="N",
        help="open pages at a time (default: %(default)s)",
    )
    p.add_argument("--site", type=Path, metavar="DIR", help="also serve this built site, at /site/")

    p = command("notebooks", notebooks, "copy the lessons to a folder, and open JupyterLab")
    p.add_argument("dir", nargs="?", type=Path, default=Path("siduhr-lessons"))
    p.add_argument("--student", action="store_true", help="leave the solutions out")
    p.add_argument("--paired", action="store_true", help="for authors: with each one's .py file")
    p.add_argument("--nbgrader", action="store_true", help="write an nbgrader course instead")
    p.add_argument("--copy-only", action="store_true", help="do not open JupyterLab")
    opens_browser(p)

    p = command("site", site, "build the book, with its live pages, as static files")
    p.add_argument("dir", type=Path, metavar="DIR")
    p.add_argument("--student", action="store_true", help="leave the solutions out")

    p = command("links", print_links, "print Binder and nbgitpuller links as Markdown")
    p.add_argument("repo_url", metavar="REPO_URL")
    p.add_argument("--ref", help="branch or tag (default: main)")
    p.add_argument("--hub", help="your JupyterHub's address")

    command("list", list_scenarios, "list the named scenarios")

    p = command("solve", solve, "solve a scenario and print a summary")
    p.add_argument("scenario", nargs="?", default="lockdown", metavar="NAME_OR_FILE")
    p.add_argument("--method", choices=list(METHODS), default="newton")
    p.add_argument("--json", action="store_true", help="print one JSON object instead")
    p.add_argument("--csv", type=Path, metavar="FILE", help="also write every series, day by day")
    add_plot(p, "the nine panels")

    data.add_arguments(command("data", data.run, data.HELP))
    fit.add_arguments(command("fit", fit.run, fit.HELP))
    return top


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "app")
    for stream in (sys.stdout, sys.stderr):  # an old Windows console lacks some of our symbols
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    args = parser().parse_args(words)
    try:
        status: int = args.run(args)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # as in `siduhr list | head -1`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, OSError) as error:
        print(f"siduhr: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("siduhr: interrupted.", file=sys.stderr)
        return 130
