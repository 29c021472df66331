"""Draws every figure and gathers every number, from stored results alone."""
from pathlib import Path

from . import report_adaptive, report_constant, report_pixels, report_rates, report_sweeps
from .datasets import Images
from .plan import Plan
from .store import Results
from .study import Study, table

PARTS = (report_constant.odes, report_constant.random_starts, report_constant.saddles,
         report_sweeps.curves, report_sweeps.sweeps, report_sweeps.best_gammas,
         report_sweeps.other_betas, report_adaptive.comparison, report_adaptive.batch_sizes,
         report_adaptive.draws, report_rates.rates, report_pixels.pixels)


def completeness(plan: Plan, results: Results) -> str:
    skipped = [data.title for data in plan.images if not results.has(data)]
    missing = [task for task in results.missing
               if not isinstance(task.data, Images) or task.data.title not in skipped]
    broken = [(data, fit.method, fit.p, fit.h, fit.stepsize, count)
              for data, fit in results.curves if (count := results.breakdowns(data, fit))]
    return (f"Image sets skipped: {', '.join(skipped) or 'none'}\n"
            f"Other tasks that have not ended: {len(missing)}\n"
            f"Fits: {sum(map(len, results.curves.values()))}, "
            f"of which broke down: {sum(row[-1] for row in broken)}\n\n"
            + (table("Breakdowns, each counted as error 1",
                     ["data", "method", "p", "h", "stepsize", "runs"], broken) if broken else ""))


def report(plan: Plan, results: Results, folder: Path, cifar_note: str) -> str:
    study = Study(plan, results, folder, cifar_note)
    text = completeness(plan, results) + "".join(part(study) for part in PARTS)
    (folder / "numbers.txt").write_text(text, encoding="utf-8")
    return text
