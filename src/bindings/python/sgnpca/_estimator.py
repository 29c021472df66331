"""An estimator in scikit-learn's manner, over a Solver."""
from __future__ import annotations

import math
import re
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as to
from ._arguments import Array
from ._errors import InputError
from ._protocol import NotFittedError, Transformer
from ._ranks import Ranks
from ._solver import PathLike, Solver

PIECE_VALUES = 1 << 23  # a rank converts about this many at a time
PASSES_FOR_TOL = 50


class PCA(Transformer):
    """Principal components of samples in rows, like scikit-learn's IncrementalPCA.

    n_components: by default the smaller of the first X's two sizes.
    whiten: whether scores are divided by their component's deviation.
    passes, tol: `fit` reads X at most `passes` times, and stops once every residual is below
        `tol`. By default one pass, or up to 50 where `tol` is given.
    comm: an mpi4py communicator. Each rank then gives its own columns of every sample, holds
        those columns of `components_` and `mean_`, and makes every call, attributes included.
    The other parameters are the options of Solver.set; `batch_size` is its `batch`, and
    `random_state` its `seed`.
    """

    def __init__(self, n_components: Optional[int] = None, *, whiten: bool = False,
                 passes: Optional[int] = None, tol: Optional[float] = None,
                 method: str = "guarded", stepsize: Optional[str] = None,
                 batch_size: Optional[int] = None, extra: Optional[int] = None, center: bool = True,
                 forget: float = 1.0, random_state: Optional[int] = None,
                 start: Optional[ArrayLike] = None, weights: Optional[ArrayLike] = None,
                 missing: str = "refuse", comm: Any = None) -> None:
        self.n_components = n_components
        self.whiten = whiten
        self.passes = passes
        self.tol = tol
        self.method = method
        self.stepsize = stepsize
        self.batch_size = batch_size
        self.extra = extra
        self.center = center
        self.forget = forget
        self.random_state = random_state
        self.start = start
        self.weights = weights
        self.missing = missing
        self.comm = comm

    def fit(self, X: Any, y: Any = None) -> PCA:
        """Starts afresh. X may be sparse, a memory map or an h5py dataset: it is read in pieces."""
        table = self._table(X, fitted=False)
        with Ranks(self.comm).together():
            tol = None if self.tol is None else float(self.tol)
            passes = (to.integer(self.passes, "passes", range(1, 2**31)) if self.passes is not None
                      else 1 if tol is None else PASSES_FOR_TOL)
            if tol is not None and not tol >= 0:
                raise InputError(f"tol must not be negative, but is {tol}")
        Ranks(self.comm).same((passes, tol), "(passes, tol)")
        solver = self._create(table)
        for index in range(passes):
            if index > 0:
                solver.begin_refinement()
            self._in_pieces(solver, table, solver.feed)
            if index > 0:
                solver.end_pass()
                if tol is not None and solver.residuals().max() < tol:
                    break
        solver.end_refinement()
        return self._keep(solver, X)

    def partial_fit(self, X: Any, y: Any = None) -> PCA:
        """Adds any number of samples, all or none."""
        fitted = self.__sklearn_is_fitted__()
        table = self._table(X, fitted)
        solver = self.solver_ if fitted else self._create(table)
        solver.feed(table)
        self._results: dict[str, Array] = {}
        return self if fitted else self._keep(solver, X)

    def transform(self, X: Any) -> Array:
        solver = self._fitted()
        return np.concatenate(self._in_pieces(solver, self._table(X, fitted=True),
                                              lambda piece: solver.transform(piece, self.whiten)))

    def fit_transform(self, X: Any, y: Any = None) -> Array:
        return self.fit(X).transform(X)

    def inverse_transform(self, X: ArrayLike) -> Array:
        return self._fitted().reconstruct(X, self.whiten)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[Any]:
        return np.array([f"pca{j}" for j in range(self.n_components_)], dtype=object)

    def save(self, path: PathLike) -> None:
        """Writes a model file, as `sgnpca fit` does."""
        self._fitted().save(path)

    @classmethod
    def load(cls, path: PathLike, rows: Optional[int] = None, *, whiten: bool = False,
             comm: Any = None) -> PCA:
        """Reads a model file. `rows` is this rank's number of features, by default its share."""
        solver = Solver.load(path, rows, comm=comm)
        method = solver.name("method")
        return cls(solver.p, whiten=whiten, comm=comm,
                   method="guarded" if method in ("exact", "adopted") else method,
                   stepsize=solver.name("stepsize_rule") or None, batch_size=solver.count("batch"),
                   extra=solver.count("columns") - solver.p, center=bool(solver.count("centered")),
                   forget=solver.measure("forget"), random_state=solver.count("seed"),
                   missing=solver.name("missing"))._keep(solver, None)

    # Results are worked out when first read, so that a partial_fit costs only its feed.

    @property
    def components_(self) -> Array:
        return self._result("components")

    @property
    def mean_(self) -> Array:
        return self._result("mean")

    @property
    def explained_variance_(self) -> Array:
        return self._result("variances")

    @property
    def explained_variance_ratio_(self) -> Array:
        return self._result("variance_ratios")

    @property
    def singular_values_(self) -> Array:
        return self._result("singular_values")

    @property
    def residuals_(self) -> Array:
        """|Sigma u - lambda u| / lambda of each component; NaN after a single pass."""
        return self._result("residuals")

    @property
    def n_components_(self) -> int:
        return self._fitted().p

    @property
    def n_features_in_(self) -> int:
        return self._fitted().rows

    @property
    def n_samples_seen_(self) -> int:
        return self._fitted().count("samples")

    @property
    def n_passes_(self) -> int:
        return 1 + self._fitted().count("refinements")

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "solver_")

    def _fitted(self) -> Solver:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError("this PCA is not fitted yet; call fit or partial_fit first")
        return self.solver_

    def _result(self, name: str) -> Array:
        solver = self._fitted()
        if name not in self._results:
            self._results[name] = getattr(solver, name)()
        return self._results[name]

    def _keep(self, solver: Solver, X: Any) -> PCA:
        self.solver_: Solver = solver
        self._results = {}
        vars(self).pop("feature_names_in_", None)
        if names := _column_names(X):
            self.feature_names_in_ = np.array(names, dtype=object)
        return self

    def _create(self, table: Any) -> Solver:
        rows, p = math.prod(table.shape[1:]), self.n_components
        Ranks(self.comm).same(p, "n_components")
        if p is None:
            p = min(table.shape[0], rows if self.comm is None else self.comm.allreduce(rows))
        return Solver(rows, p, comm=self.comm, method=self.method, stepsize=self.stepsize,
                      batch=self.batch_size, extra=self.extra, center=self.center,
                      forget=self.forget, seed=self.random_state, start=self.start,
                      weights=self.weights, missing=self.missing)

    def _table(self, X: Any, fitted: bool) -> Any:
        """X as something that has a shape and can be sliced. The messages keep the phrases that
        scikit-learn's users know."""
        ranks = Ranks(self.comm)
        with ranks.together():
            lazy = hasattr(X, "shape") and hasattr(X, "__getitem__") and not hasattr(X, "iloc")
            table = X.tocsr() if hasattr(X, "tocsr") else X if lazy else to.real(X)
            shape = tuple(table.shape)
            if len(shape) < 2:
                raise InputError(f"X must have a sample in each row, but has shape {shape}. "
                                 "Reshape your data with X.reshape(1, -1) if it is one sample")
            rows = math.prod(shape[1:])
            if shape[0] == 0 or (rows == 0 and ranks.size == 1):
                raise InputError(f"X has 0 {'feature' if shape[0] else 'sample'}(s) "
                                 f"(shape={shape}) while a minimum of 1 is required.")
            if fitted and rows != self.n_features_in_:
                raise InputError(f"X has {rows} features, but {type(self).__name__} is expecting "
                                 f"{self.n_features_in_} features as input")
            names, known = _column_names(X), list(getattr(self, "feature_names_in_", ()))
            if fitted and names and known and names != known:
                raise InputError("X must have the columns that were fitted, in the same order")
        ranks.same(shape[0], "the number of samples")
        return table

    def _in_pieces(self, solver: Solver, table: Any, call: Callable[[Any], Any]) -> list[Any]:
        ranks, results = Ranks(self.comm), []
        step = 32 * max(1, PIECE_VALUES * ranks.size // (32 * solver.count("features")))
        for first in range(0, table.shape[0], step):
            with ranks.together():
                piece = table[first:first + step]
            try:
                results.append(call(piece))
            except InputError as error:  # the library counts samples from the piece's first
                error.args = (re.sub(r"(?<=^sample )\d+", lambda match: str(first + int(match[0])),
                                     str(error)),)
                raise
        return results


def _column_names(X: Any) -> list[str]:
    names = list(getattr(X, "columns", ()))
    return names if all(isinstance(name, str) for name in names) else []
