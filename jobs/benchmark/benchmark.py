"""Runs sgnpca and its peers side by side on the same files, and reports time, memory and error."""
import argparse
import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from contest import Contest, Peer, Record, median
from tables import report
from workloads import workloads

MOST_PASSES = 10
ROUNDING_ERROR = 1e-24  # of the exact components themselves


def version(python: str, module: str) -> str:
    code = f"from importlib.metadata import version; print(version('{module}'))"
    found = subprocess.run([python, "-c", code], capture_output=True, text=True)
    return found.stdout.strip() or "(not installed)"


def list_peers(pypi_python: str | None) -> Iterator[Peer]:
    for python in filter(None, [sys.executable, pypi_python]):
        release = version(python, "scikit-learn")
        yield Peer(f"IncrementalPCA {release}", "incremental", python)
        yield Peer(f"IncrementalPCA {release}, keeping q", "incremental", python, keeps_q=True)
        yield Peer(f"randomized PCA {release}", "randomized", python,
                   is_yardstick=python == sys.executable)
    if pypi_python:
        yield Peer(f"Heat {version(pypi_python, 'heat')}", "heat", pypi_python)
    yield Peer("NumPy SGN", "numpy", pypi_python or sys.executable)


def match_accuracy(contest: Contest, error: float) -> tuple[str, Record]:
    """The fewest passes that reach the error. The second alone improves only the variances."""
    for passes in range(3, MOST_PASSES + 1):
        record = contest.sgnpca(contest.ranks, "--passes", str(passes))
        if record["error"] <= max(error, ROUNDING_ERROR):
            break
    return f"sgnpca, {passes} passes", record


def run_contest(contest: Contest, options: argparse.Namespace) -> Iterator[tuple[str, Record]]:
    is_main = contest.workload.name == "main"
    yield "floor", contest.floor()
    variants = {"sgnpca": (options.ranks, "")}
    if is_main and not options.alone:
        variants["sgnpca, 1 rank"] = (1, "")
        variants["sgnpca, AdaSGN at h = 1"] = (options.ranks, "--method adasgn --batch 1")
    # In turn, so that a change in the machine's speed meets them all.
    rounds = [{label: contest.sgnpca(ranks, *words.split())
               for label, (ranks, words) in variants.items()} for _ in range(options.repeats)]
    medians = {label: median([runs[label] for runs in rounds]) for label in variants}
    yield from medians.items()
    if options.alone:
        return
    ours = medians["sgnpca"]
    limit = max(10.0, options.patience * ours["wall"]) if options.patience and not is_main else None
    least_error = ours["error"]
    for peer in list_peers(options.pypi_python):
        record = contest.peer(peer, None if peer.is_yardstick else limit)
        least_error = min(least_error, record.get("error", 1))
        yield peer.label, record
    if least_error < ours["error"]:
        yield match_accuracy(contest, least_error)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="run.sh", description=__doc__)
    names = [workload.name for workload in workloads()]
    parser.add_argument("folder", type=Path, help="for 18 GB of data, and the results")
    parser.add_argument("--program", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--workloads", nargs="*", choices=names, default=names,
                        help="which to run; with none, only the report is made again")
    parser.add_argument("--ranks", type=int, default=2, help="also the peers' most threads")
    parser.add_argument("--repeats", type=int, default=5, help="of sgnpca; the median counts")
    parser.add_argument("--patience", type=float, metavar="TIMES",
                        help="but for the main workload, stop a peer after this multiple of "
                             "sgnpca's time, and at least 10 s; Debian's randomized PCA, mostly "
                             "the most accurate, is never stopped")
    parser.add_argument("--alone", action="store_true", help="run only sgnpca and the floor")
    parser.add_argument("--pypi-python", metavar="PYTHON",
                        help="an interpreter with scikit-learn, heat and h5py from PyPI")
    parser.add_argument("--shrink", type=int, default=1, help="divide the made-up data's n by this")
    return parser.parse_args()


def main() -> None:
    options = parse()
    options.folder.mkdir(parents=True, exist_ok=True)
    store = options.folder / "results.json"
    results = json.loads(store.read_text()) if store.exists() else {}
    for workload in workloads(options.shrink):
        if workload.name in options.workloads:
            entries: Record = {}
            results[workload.name] = {**vars(workload), "q": workload.q, "entries": entries}
            contest = Contest(workload, options.folder, options.program, options.ranks)
            for label, record in run_contest(contest, options):
                print(f"{workload.name}: {label}", file=sys.stderr, flush=True)
                entries[label] = record
                store.write_text(json.dumps(results, indent=1))
    report(results, options.folder)


if __name__ == "__main__":
    main()
