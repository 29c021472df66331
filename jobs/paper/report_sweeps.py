"""Diminishing stepsizes gamma / (k + 1): the sweep over gamma, and the best gamma."""
from typing import Sequence

import numpy as np
from matplotlib import cm

from .canvas import COLOURS, NAMES, Sheet, mean_of, runs, style
from .plan import BATCHES, BETAS, TUNED, Case
from .program import Array
from .study import Study, table

NEAR = 10  # a gamma is good if its error is within this factor of the better method's best


def finals(study: Study, method: str, case: Case, beta: float = 1) -> Array:
    return np.array([study.results.final(case.data, fit)
                     for fit in study.plan.sweep(method, case, beta)])


def sweep_table(study: Study, title: str, sweeps: Sequence[tuple[Case, float]]) -> str:
    rows = []
    for case, beta in sweeps:
        errors = [finals(study, method, case, beta) for method in TUNED]
        least = min(each.min() for each in errors)
        lambda_p = study.results.gaps[case.data][0]
        rows.append([case.title, f"{lambda_p:.3g}" if lambda_p else "", str(beta),
                     *(study.best(m, case, beta)[0] for m in TUNED),
                     *(float(each.min()) for each in errors),
                     *(float(np.median(each)) for each in errors),
                     *(int(np.sum(each < NEAR * least)) for each in errors)])
    heads = ["best log₂ γ", "least error", "median error", f"γ within {NEAR}x"]
    return table(f"{title}, {runs(study.runs(case for case, _ in sweeps))}",
                 ["", "λ_p", "β", *(word for head in heads for word in (f"{head}: SGN", "Oja"))],
                 rows)


def curves(study: Study) -> str:
    plan = study.plan
    cases = study.present([*plan.gap_1_cases(BATCHES[:2]),
                           *(Case(data, data.p, 1) for data in plan.gap_2()),
                           *plan.cifar_cases(BATCHES[:2])])
    sheet = Sheet(len(cases), 4, "samples")
    for axes, case in zip(sheet, cases):
        for method, shades in zip(TUNED, (cm.Reds, cm.Blues)):
            fits = plan.sweep(method, case)
            for fit, depth in zip(fits, np.linspace(0.25, 0.95, len(fits))):
                axes.loglog(fit.marks, study.results.errors(case.data, fit).mean(axis=0),
                            color=shades(depth), linewidth=0.6)
            best = study.best(method, case)[1]
            axes.loglog(best.marks, study.results.errors(case.data, best).mean(axis=0),
                        linewidth=2.4, zorder=3, **style(method))
        axes.set_title(case.title, fontsize=8)
    study.save(sheet, "curves", f"Stepsizes γ / (k + 1), {mean_of(study.runs(cases))}: "
               "darker is larger γ, bold is the best")
    return ""


def draw_sweeps(study: Study, name: str, cases: list[Case], columns: int) -> None:
    sheet = Sheet(len(cases), columns, "log₂ γ", same_y=False)
    for axes, case in zip(sheet, cases):
        for method in TUNED:
            for h, dashes in zip(BATCHES, ("-", "--", ":")):
                errors = finals(study, method, case._replace(h=h))
                axes.semilogy(study.plan.setting.exponents, errors, dashes,
                              color=COLOURS[method], label=f"{NAMES[method]}, h = {h}")
        axes.set_title(f"{case.data.title}, p = {case.p}")
    study.save(sheet, name, f"The last error against γ, {mean_of(study.runs(cases))}")


def wins(study: Study, name: str, cases: list[Case]) -> list[object]:
    sgn, oja = (np.array([finals(study, method, case) for case in cases]) for method in TUNED)
    good = NEAR * np.minimum(sgn, oja).min(axis=1, keepdims=True)
    best = [[study.best(method, case)[0] for case in cases] for method in TUNED]
    return [name, len(cases), int(np.sum(sgn.min(axis=1) < oja.min(axis=1))),
            int(np.sum(np.median(sgn, axis=1) < np.median(oja, axis=1))),
            *(f"{np.sum(errors < good) / len(cases):.1f}" for errors in (sgn, oja)),
            *(f"{min(each)} to {max(each)}" for each in best)]


def sweeps(study: Study) -> str:
    plan = study.plan
    cases = study.present(plan.cases())
    groups = {"simulated": [case for case in cases if case.data not in plan.images],
              "images": [case for case in cases if case.data in plan.images]}
    summary = []
    for name, group in groups.items():
        panels = [case for p in plan.ends for case in group if case.p == p and case.h == 1]
        if panels:
            draw_sweeps(study, f"sweep-{name}", panels,
                        3 if name == "simulated" else len(panels) // 2)
            summary += [wins(study, f"{name}, p = 1", [case for case in group if case.p == 1]),
                        wins(study, f"{name}, p > 1", [case for case in group if case.p > 1])]
    return sweep_table(study, "The sweep over γ", [(case, 1) for case in cases]) + table(
        "The sweep over γ, in sum",
        ["", "cases", "SGN ahead: at the best γ", "in the median over γ",
         f"γ within {NEAR}x: SGN", "Oja", "best log₂ γ: SGN", "Oja"], summary)


def best_gammas(study: Study) -> str:
    series = [cases for cases in map(study.present, study.plan.series()) if cases]
    exponents = study.plan.setting.exponents
    title = f"The best γ at h = 1, {runs(study.runs(sum(series, [])))}"
    sheet = Sheet(len(series), 3, "p", "log₂ γ")
    rows = []
    for axes, cases in zip(sheet, series):
        best = [[study.best(method, case)[0] for case in cases] for method in TUNED]
        for method, each, marker in zip(TUNED, best, ("o-", "x--")):
            axes.plot([case.p for case in cases], each, marker, markersize=6, **style(method))
        axes.axhspan(exponents[0] - 0.5, 0, color="#eeeeee", zorder=0)
        axes.set(title=cases[0].data.title, ylim=(exponents[0] - 0.5, exponents[-1] + 0.5))
        rows.append([cases[0].data.title, *(" ".join(map(str, each)) for each in best)])
    study.save(sheet, "best-gamma", title + "; grey is γ ≤ 1")
    return table(f"{title}: log₂ γ for p = {study.plan.setting.ps}", ["", "SGN", "Oja"], rows)


def other_betas(study: Study) -> str:
    return sweep_table(study, "Stepsizes γ / (k + 1)^β",
                       [(case, beta) for case in study.plan.beta_cases() for beta in (*BETAS, 1)])
