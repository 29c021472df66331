"""Constant stepsizes: the discretised ODEs, random starts, and the saddle."""
import numpy as np

from .canvas import COLOURS, NAMES, Axes, Sheet, runs, style
from .datasets import NOISE
from .plan import ALPHAS, LAMBDAS, SADDLES, TIME_STEPS, TUNED
from .program import Array
from .study import Study, table

DELTA = 0.1  # the second phase lasts from error 1 - DELTA to DELTA


def first_below(marks: Array, errors: Array, level: float) -> float:
    return float(marks[errors < level].min(initial=np.inf))


def odes(study: Study) -> str:
    sheet = Sheet(len(LAMBDAS), 4, "time t = k Δt")
    rows = []
    for axes, lambda_1 in zip(sheet, LAMBDAS):
        data = study.plan.flow(lambda_1)
        for method in TUNED:
            for dt, dashes in zip(TIME_STEPS, (":", "--", "-")):
                fit = study.plan.flow_fit(method, dt)
                errors, t = study.results.errors(data, fit)[0], np.array(fit.marks) / fit.h * dt
                axes.loglog(t, errors, dashes, color=COLOURS[method],
                            label=f"{NAMES[method]}, Δt = {dt}")
                rows.append([data.title, NAMES[method], str(dt),
                             f"{first_below(t, errors, 1e-4):.3g}",
                             int(np.sum(np.diff(errors) > 1e-15))])
        axes.set(title=data.title, ylim=(1e-12, 5))
    study.save(sheet, "odes", "Steps on the true covariance: n = 500, p = 1, every other λ is 1")
    return table("Discretised ODEs", ["", "method", "Δt", "t to error 1e-4", "rises of the error"],
                 rows)


def band(axes: Axes, method: str, marks: Array, errors: Array) -> None:
    axes.fill_between(marks, errors.min(axis=0), errors.max(axis=0), color=COLOURS[method],
                      alpha=0.18, linewidth=0)
    axes.loglog(marks, errors.mean(axis=0), **style(method))


def plateau(method: str, n: int, mu_1: float, alpha: float) -> float:
    """The third phase's error by the diffusion approximation; Oja's lacks SGN's 1 / lambda_1."""
    return alpha * (n - 1) * NOISE / (2 * mu_1) * (mu_1 + NOISE if method == "oja" else 1)


def random_starts(study: Study) -> str:
    data, count = study.plan.spike(1), study.plan.setting.cheap_runs
    sheet = Sheet(len(ALPHAS), 3, "samples")
    rows = []
    for axes, alpha in zip(sheet, ALPHAS):
        for method in TUNED:
            fit = study.plan.constant(method, alpha)
            errors, marks = study.results.errors(data, fit), np.array(fit.marks, float)
            band(axes, method, marks, errors)
            half = [first_below(marks, curve, 0.5) for curve in errors]
            rows.append([alpha, NAMES[method], f"{min(half):g}", f"{np.median(half):g}",
                         f"{max(half):g}", f"{errors.std(axis=0).max():.2f}",
                         float(errors[:, -1].mean()), plateau(method, data.n, 1, alpha)])
            count = min(count, len(errors))
        axes.set(title=f"α = {alpha:g}", xscale="linear")
    title = f"Constant stepsizes from random starts (μ₁ = 1, h = p = 1), {runs(count)}"
    study.save(sheet, "random-starts", title + ": mean and range")
    return table(title, ["α", "method", "samples to error 0.5: least", "median", "most",
                         "widest deviation", "last error", "predicted"], rows)


def saddles(study: Study) -> str:
    plan = study.plan
    count = plan.setting.cheap_runs
    sheet = Sheet(len(SADDLES), 3, "samples")
    rows = []
    for axes, (mu_1, divisor) in zip(sheet, SADDLES):
        data, (first, *others) = plan.spike(mu_1), plan.saddle_alphas(divisor)
        alphas = [first, *(alpha for alpha in others if (
            data, plan.constant("sgn", alpha, "saddle")) in study.results.curves)]
        count = min(count, len(alphas))
        name = f"μ₁ = {mu_1:g}, α from {alphas[0]:.2g} to {alphas[-1]:.2g}"
        for method in TUNED:
            fits = [plan.constant(method, alpha, "saddle") for alpha in alphas]
            errors = np.vstack([study.results.errors(data, fit) for fit in fits])
            marks, mean = np.array(fits[0].marks, float), errors.mean(axis=0)
            band(axes, method, marks, errors)
            ends = [first_below(marks, mean, level) for level in (1 - DELTA, DELTA)]
            axes.plot(ends, np.interp(ends, marks, mean), "o", color=COLOURS[method])
            late = errors[:, marks >= 0.7 * marks[-1]]
            rows.append([name, NAMES[method], *(f"{end:g}" for end in ends), float(late.mean()),
                         float(late.std(axis=1).mean()),
                         plateau(method, data.n, mu_1, float(np.mean(alphas)))])
        axes.set_title(name)
    title = f"Constant stepsizes from the saddle, {runs(count)} with different α"
    study.save(sheet, "saddle", title + ": mean and range; dots end phases 1 and 2")
    return table(title, ["", "method", "phase 1 ends", "phase 2 ends", "error in the last 30%",
                         "its deviation in time", "predicted"], rows)
