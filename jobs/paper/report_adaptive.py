"""The adaptive methods against the tuned ones, with guarded beside them."""
import numpy as np

from .canvas import NAMES, Sheet, mean_of, runs, style
from .fits import Fit
from .plan import ADAPTIVE, BATCHES, TUNED, Case
from .program import Array
from .study import Study, table

METHODS = (*TUNED, *ADAPTIVE, "guarded")
PAIRS = (("adasgn", "sgn"), ("adasgn", "adaoja"), ("adaoja", "oja"), ("guarded", "adasgn"),
         ("guarded", "sgn"))


def entrant(study: Study, method: str, case: Case) -> Fit:
    return study.best(method, case)[1] if method in TUNED else study.plan.untuned(method, case)


def finals(study: Study, method: str, cases: list[Case]) -> Array:
    return np.array([study.results.final(case.data, entrant(study, method, case))
                     for case in cases])


def summary(ratios: Array) -> list[str]:
    return [f"{value:.3g}" for value in np.quantile(ratios, (0, 0.5, 1)).tolist()]


def draw(study: Study, name: str, cases: list[Case]) -> None:
    sheet = Sheet(len(cases), len(BATCHES), "samples", same_y=False)
    for axes, case in zip(sheet, cases):
        for method in METHODS:
            fit = entrant(study, method, case)
            axes.loglog(fit.marks, study.results.errors(case.data, fit).mean(axis=0),
                        "--" if method in TUNED else ":" if method == "guarded" else "-",
                        **style(method))
        axes.set_title(case.title)
    study.save(sheet, name, "Adaptive stepsizes against SGN and Oja at their best γ, "
               + mean_of(study.runs(cases)))


def comparison(study: Study) -> str:
    plan = study.plan
    draw(study, "adaptive-simulated", plan.gap_1_cases(BATCHES))
    if cifar := study.present(plan.cifar_cases(BATCHES)):
        draw(study, "adaptive-cifar", cifar)
    cases = study.present(plan.cases())
    errors = {method: finals(study, method, cases) for method in METHODS}
    single, real = np.array([(case.p == 1, case.data in plan.images) for case in cases]).T
    groups = {"all": single | ~single, "p = 1": single, "p > 1, simulated": ~single & ~real,
              "p > 1, images": ~single & real}
    ratios = [[f"{NAMES[one]} / {NAMES[other]}", name, len(ratio), int(np.sum(ratio < 1)),
               int(np.sum(ratio < 2)), *summary(ratio)]
              for one, other in PAIRS for name, chosen in groups.items()
              if len(ratio := (errors[one] / errors[other])[chosen])]
    return table(f"Last errors, SGN and Oja at their best γ, {runs(study.runs(cases))}",
                 ["", *(NAMES[method] for method in METHODS)],
                 list(zip((case.title for case in cases), *errors.values()))) + table(
        "Ratios of those errors",
        ["", "group", "cases", "below 1", "below 2", "least", "median", "largest"], ratios)


def batch_sizes(study: Study) -> str:
    cases = [case for case in study.present(study.plan.cases()) if case.h == BATCHES[-1]]
    rows = []
    for method in (*TUNED, *ADAPTIVE):
        errors = np.array([finals(study, method, [case._replace(h=h) for case in cases])
                           for h in BATCHES])
        rows.append([NAMES[method], *summary(errors.max(axis=0) / errors.min(axis=0)),
                     *(int(np.sum(errors.argmin(axis=0) == i)) for i in range(len(BATCHES)))])
    return table(f"The worst h's error over the best h's, in {len(cases)} cases",
                 ["", "least", "median", "largest", *(f"best at h = {h}" for h in BATCHES)], rows)


def draws(study: Study) -> str:
    case = study.plan.draws_case()
    errors = {fit.method: study.results.errors(case.data, fit) for fit in study.plan.draws_fits()}
    return table(f"{case.title}, γ = 1, a new spectrum in each of {runs(len(errors['exact']))}",
                 ["", "least", "median", "largest"],
                 [[NAMES[method], *np.quantile(each, (0, 0.5, 1)).tolist()]
                  for method, each in errors.items()])
