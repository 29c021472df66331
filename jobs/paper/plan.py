"""Which fits each experiment consists of."""
from typing import Iterable, Iterator, NamedTuple

import numpy as np

from .datasets import IMAGE_FILES, Data, Flow, Gaussian, Images
from .fits import Fit, Task
from .settings import Setting

TUNED = ("sgn", "oja")
ADAPTIVE = ("adasgn", "adaoja")
BATCHES = (1, 10, 100)
MU_MAXES = (1, 10, 100)
BETAS = (0.5, 0.75)

LAMBDAS = (1.1, 11, 101, 1001)
TIME_STEPS = (1, 0.1, 0.01)
END_TIME = 100

ALPHAS = (4e-3, 2e-3, 1e-3)
SADDLES = ((1, 1), (10, 1), (100, 1), (1e4, 1), (1e4, 10), (1e4, 100))  # mu_1, and alpha's divisor

SCALES = (1e-6, 1e-3, 1, 255)
CENTRINGS = ("before", "running", "none")

RATE_RULES = {"constant": ("constant-rate", "random"),
              "diminishing": ("diminishing-rate", "random"),
              "diminishing, from the solution": ("diminishing-rate", "solution")}


class Case(NamedTuple):
    """What one sweep over gamma is run on."""
    data: Data
    p: int
    h: int

    @property
    def title(self) -> str:
        return f"{self.data.title}, p = {self.p}, h = {self.h}"


def spread(last: int, count: int, unit: int = 1) -> tuple[int, ...]:
    """Up to `count` multiples of `unit`, evenly spaced on a logarithmic axis."""
    return tuple(sorted({unit * round(x) for x in np.geomspace(1, last / unit, count).tolist()}))


class Plan:
    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.marks = spread(setting.m, 11, max(BATCHES))
        self.ends = (setting.ps[0], setting.p)
        self.images = [Images(name, setting.m) for name in IMAGE_FILES]

    # The discretised ODEs

    def flow(self, lambda_1: float) -> Flow:
        return Flow(lambda_1, round(END_TIME / min(TIME_STEPS)))

    def flow_fit(self, method: str, dt: float) -> Fit:
        return Fit(method, 1, 2, spread(2 * round(END_TIME / dt), 90, 2), f"constant:{dt}", "level")

    # Constant stepsizes

    def spike(self, mu_1: float) -> Gaussian:
        return Gaussian("gau-gap-1", self.setting.n, self.setting.m, 1, mu_1, mu_min=mu_1)

    def constant(self, method: str, alpha: float, start: str = "random") -> Fit:
        return Fit(method, 1, 1, spread(self.setting.m, 100), f"constant:{alpha:.6g}", start)

    def saddle_alphas(self, divisor: float) -> list[float]:
        """One run each."""
        return [float(alpha) / divisor
                for alpha in np.linspace(9e-4, 2e-3, self.setting.cheap_runs)]

    # Diminishing and adaptive stepsizes

    def gap_1(self, mu_max: float, p: int, redrawn: bool = False) -> Gaussian:
        return Gaussian("gau-gap-1", self.setting.n, self.setting.m, p, mu_max, redrawn=redrawn)

    def gap_2(self) -> list[Gaussian]:
        s = self.setting
        return [Gaussian("gau-gap-2", s.n, s.m, s.p, 100, p1=p1) for p1 in s.p1s]

    def no_gap(self) -> list[Gaussian]:
        s = self.setting
        return [Gaussian("gau-ngap", s.n, s.m, s.p, 100, p_prime=size) for size in s.p_primes]

    def series(self) -> list[list[Case]]:
        """For each data set in which p varies, its cases at h = 1."""
        return [*([Case(self.gap_1(mu, p), p, 1) for p in self.setting.ps] for mu in MU_MAXES),
                *([Case(data, p, 1) for p in self.setting.ps] for data in self.images)]

    def cases(self) -> list[Case]:
        single = [case for series in self.series() for case in series]
        single += [Case(data, data.p, 1) for data in self.gap_2() + self.no_gap()]
        return [case._replace(h=h) for case in single for h in BATCHES
                if h == 1 or case.p in self.ends]

    def gap_1_cases(self, batches: tuple[int, ...]) -> list[Case]:
        return [Case(self.gap_1(10, p), p, h) for p in self.ends for h in batches]

    def cifar_cases(self, batches: tuple[int, ...]) -> list[Case]:
        return [Case(Images("CIFAR-10", self.setting.m), p, h) for p in self.ends for h in batches]

    def beta_cases(self) -> list[Case]:
        return self.gap_1_cases((10,))

    def diminishing(self, method: str, case: Case, exponent: int, beta: float = 1) -> Fit:
        return Fit(method, case.p, case.h, self.marks, f"diminishing:{2.0 ** exponent},1,1,{beta}")

    def sweep(self, method: str, case: Case, beta: float = 1) -> list[Fit]:
        return [self.diminishing(method, case, e, beta) for e in self.setting.exponents]

    def untuned(self, method: str, case: Case) -> Fit:
        """guarded keeps its default h, and is read at the same marks all the same."""
        return Fit(method, case.p, 32 if method == "guarded" else case.h, self.marks)

    # The theorems' rates

    def rate_data(self) -> list[Gaussian]:
        n, m = self.setting.n, self.setting.lengths[-1]
        return [Gaussian("gau-gap-1", n, m, 3, 10, mu_min=1),
                Gaussian("gau-ngap", n, m, 3, 10, mu_min=1, p_prime=6)]

    def rate_fits(self) -> dict[str, list[Fit]]:
        """For each rule, one fit for each K, since the theorems' stepsizes depend on it."""
        lengths = self.setting.lengths
        fits = {name: [Fit("sgn", 3, 1, (K,), f"{rule}:{{gap}},{K}", start) for K in lengths]
                for name, (rule, start) in RATE_RULES.items()}
        return {**fits, "1 / (k + 1)": [Fit("sgn", 3, 1, lengths, "diminishing:1")]}

    # Scale and centring of the images

    def pixel_case(self, name: str, scale: float = 1, centring: str = "before") -> Case:
        return Case(Images(name, self.setting.m, scale, centring), min(10, self.setting.p), 10)

    def plain_fits(self, case: Case) -> list[Fit]:
        """Every method without tuning, with the last error only."""
        fits = [self.diminishing(method, case, 0) for method in TUNED]
        fits += [self.untuned(method, case) for method in (*ADAPTIVE, "guarded")]
        return [fit._replace(marks=self.marks[-1:]) for fit in fits]

    # Gau-gap-1 over many draws of its spectrum

    def draws_case(self) -> Case:
        return Case(self.gap_1(10, self.setting.p, redrawn=True), self.setting.p, 10)

    def draws_fits(self) -> list[Fit]:
        case = self.draws_case()
        return [Fit("exact", case.p, 0, self.marks[-1:]), *self.plain_fits(case)]

    # All of it

    def costly_tasks(self) -> Iterator[Task]:
        def repeat(data: Data, fits: Iterable[Fit]) -> Iterator[Task]:
            return repeated(data, fits, self.setting.runs)

        for case in self.cases():
            untuned = (*ADAPTIVE, "guarded") if case.h == 1 else ADAPTIVE
            yield from repeat(case.data, [*self.sweep("sgn", case), *self.sweep("oja", case),
                                          *(self.untuned(method, case) for method in untuned)])
        for case in self.beta_cases():
            yield from repeat(case.data, (fit for beta in BETAS for method in TUNED
                                          for fit in self.sweep(method, case, beta)))
        for name in self.setting.pixel_sets:
            for case in (*(self.pixel_case(name, scale) for scale in SCALES),
                         *(self.pixel_case(name, 1, centring) for centring in CENTRINGS[1:])):
                yield from repeat(case.data, self.plain_fits(case))
            for case in (self.pixel_case(name, 1), self.pixel_case(name, 255)):
                yield from repeat(case.data, self.sweep("sgn", case) + self.sweep("oja", case))

    def cheap_tasks(self) -> Iterator[Task]:
        runs = self.setting.cheap_runs
        for lambda_1 in LAMBDAS:
            fits = (self.flow_fit(method, dt) for method in TUNED for dt in TIME_STEPS)
            yield from repeated(self.flow(lambda_1), fits, 1)
        yield from repeated(self.spike(1), (self.constant(method, alpha) for method in TUNED
                                            for alpha in ALPHAS), runs)
        for mu_1, divisor in SADDLES:
            for run, alpha in enumerate(self.saddle_alphas(divisor)):
                pair = tuple(self.constant(method, alpha, "saddle") for method in TUNED)
                yield Task(self.spike(mu_1), pair, run)
        for data in self.rate_data():
            yield from repeated(data, sum(self.rate_fits().values(), []), runs)
        yield from repeated(self.draws_case().data, self.draws_fits(), runs)

    def tasks(self) -> list[Task]:
        """Early runs come first, so that the figures can be drawn long before the end."""
        cheap = self.setting.cheap_runs / self.setting.runs
        ordered = [(task.run // cheap, task) for task in self.cheap_tasks()]
        ordered += [(task.run, task) for task in self.costly_tasks()]
        return [task for _, task in sorted(ordered, key=lambda pair: pair[0])]


def repeated(data: Data, fits: Iterable[Fit], runs: int) -> Iterator[Task]:
    shared = tuple(fits)
    return (Task(data, shared, run) for run in range(runs))
