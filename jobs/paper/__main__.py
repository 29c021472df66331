"""Reproduces the paper's experiments: computes what is missing, draws, and prints the numbers."""
import argparse
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import replace
from pathlib import Path
from typing import Optional

from .compute import perform
from .datasets import IMAGE_FILES, Images, read_pixels
from .fits import Task
from .plan import Plan
from .program import Failure
from .settings import SETTINGS
from .store import Results, path_of


def say(text: str) -> None:
    print(f"sgnpca: {text}", file=sys.stderr, flush=True)


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def share(text: str) -> slice:
    index, total = map(int, text.split("/"))
    if not 0 <= index < total:
        raise argparse.ArgumentTypeError("must be I/N, with I from 0 to N - 1")
    return slice(index, None, total)


def existing_folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is no folder")
    return Path(text)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("run.sh", description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("setting", choices=SETTINGS, help="seconds, minutes, or the paper's 100 runs of everything")
    add("--data", type=existing_folder, metavar="FOLDER", help="where the image sets are")
    add("--output", "-o", type=Path, metavar="FOLDER", help="default: paper-SETTING")
    add("--runs", type=count, metavar="N", help="runs of every experiment")
    add("--workers", type=count, metavar="N", default=len(os.sched_getaffinity(0)),
        help="processes (default: one a core)")
    add("--cifar-note", metavar="TEXT", default="", help="a footnote for figures with CIFAR-10")
    stage = parser.add_mutually_exclusive_group().add_argument
    stage("--share", type=share, metavar="I/N", help="only compute, and only part I of N, from 0")
    stage("--draw", action="store_true", help="only draw and print, from the runs that have ended")
    stage("--check", action="store_true", help="only look at the data, and count the tasks left")
    options = parser.parse_args()
    options.output = options.output or Path(f"paper-{options.setting}")
    return options


def find_images(plan: Plan, folder: Optional[Path]) -> dict[str, Path]:
    found = {data.title: path for data in plan.images if (path := data.find(folder))}
    for path in found.values():
        read_pixels(path, plan.setting.m)
    for title, names in IMAGE_FILES.items():
        if title not in found:
            say(f"{title} is skipped: --data must name a folder with {names[0]} or {names[1]}, "
                "gzipped or not")
    return found


def compute(tasks: list[Task], images: dict[str, Path], folder: Path, workers: int) -> None:
    # Each worker starts MPI, which does not survive a fork.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
    try:
        futures = [pool.submit(perform, task, folder, images) for task in tasks]
        for done, future in enumerate(as_completed(futures), 1):
            future.result()
            if done * 20 // len(tasks) > (done - 1) * 20 // len(tasks):
                say(f"{done} of {len(tasks)} tasks have ended")
    finally:
        pool.shutdown(cancel_futures=True)


def reproduce(options: argparse.Namespace) -> None:
    setting = SETTINGS[options.setting]
    if options.runs:
        setting = replace(setting, runs=options.runs, cheap_runs=options.runs)
    plan, folder = Plan(setting), options.output
    tasks = plan.tasks()
    if not options.draw:
        images = find_images(plan, options.data)
        left = [task for task in tasks[options.share or slice(None)]
                if (not isinstance(task.data, Images) or task.data.title in images)
                and not path_of(folder, task).exists()]
        say(f"tasks to compute into {folder}: {len(left)}")
        folder.mkdir(parents=True, exist_ok=True)
        if not options.check:
            compute(left, images, folder, options.workers)
    if not options.share and not options.check:
        # Imported here to spare every worker the loading of Matplotlib.
        from .report import report
        print(report(plan, Results(folder, tasks), folder, options.cifar_note), end="")
        say(f"the figures and numbers.txt are in {folder}")


if __name__ == "__main__":
    try:
        reproduce(parse())
    except (Failure, OSError) as failure:
        sys.exit(f"sgnpca: {failure}")
    except KeyboardInterrupt:
        sys.exit("sgnpca: interrupted; the same command goes on from here")
