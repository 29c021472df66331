"""SGN's error against the number of steps K, beside the rates of both theorems."""
import numpy as np

from .canvas import Sheet, mean_of
from .datasets import NOISE, Gaussian
from .program import Array
from .study import Study, table

COLOURS = ("#d1391f", "#7b3fa0", "#2a9d5c", "#f09b1d")


def slope(K: Array, errors: Array) -> str:
    """By least squares in the logarithms."""
    return f"{np.polyfit(np.log(K), np.log(errors), 1)[0]:.2f}"


def bounds(data: Gaussian, gap: list[float], K: Array) -> dict[str, Array]:
    """The theorems' right-hand sides over p, with h = 1 and their unstated constant C as 1."""
    lambda_p, nu = gap
    factor = (data.n - (data.p_prime or data.p)) * lambda_p * NOISE / (2 * nu ** 2)
    return {"bound, log K / K": factor * np.log(K) / K, "bound, 1 / K": factor / K}


def rates(study: Study) -> str:
    K, sets = np.array(study.plan.setting.lengths, float), study.plan.rate_data()
    sheet = Sheet(len(sets), 2, "steps K")
    rows, counts = [], []
    for axes, data in zip(sheet, sets):
        name = f"{data.kind.capitalize()}, p = {data.p}, p′ = {data.p_prime or data.p}"
        lines = {}
        for (rule, fits), colour in zip(study.plan.rate_fits().items(), COLOURS):
            errors = np.hstack([study.results.errors(data, fit) for fit in fits])
            lines[rule] = errors.mean(axis=0)
            axes.loglog(K, lines[rule], "o-", color=colour, label=rule)
            counts.append(len(errors))
        limits = bounds(data, study.results.gaps[data], K)
        for (rule, bound), dashes in zip(limits.items(), ("--", ":")):
            axes.loglog(K, bound, dashes, color="#555555", label=rule)
        axes.set_title(name)
        rows += [[name, rule, slope(K, line), float(line[0]), float(line[-1])]
                 for rule, line in {**lines, **limits}.items()]
    title = f"SGN with the theorems' stepsizes, h = 1, {mean_of(min(counts))}"
    study.save(sheet, "rates", title)
    return table(title, ["", "stepsize", "slope", f"K = {K[0]:g}", f"K = {K[-1]:g}"], rows)
