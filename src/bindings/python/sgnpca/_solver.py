"""The C library's handle. sgnpca.h says what each call does."""
from __future__ import annotations

import ctypes
import os
import tempfile
import weakref
from pathlib import Path
from typing import Any, Callable, NamedTuple, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as to
from ._arguments import Array
from ._errors import InputError, Status, failure
from ._library import COUNTERS, LABELS, MISSING, PASSES, QUANTITIES, SERIES, library
from ._ranks import Ranks

PathLike = Union[str, "os.PathLike[str]"]


class Axis(NamedTuple):
    extent: int
    name: Optional[str]
    coordinates: Optional[Array]
    units: Optional[str]


class Comparison(NamedTuple):
    error: float  # |sin Theta|^2 / k
    angles: Array  # in radians, rising


class Solver:
    """p components of samples of which this rank holds `rows` values.

    `comm` is an mpi4py communicator; without one the process works alone. `options` are those of
    `set`. Methods are collective unless they say "Local".
    """

    def __init__(self, rows: int, p: int, *, comm: Any = None, **options: Any) -> None:
        self._open(comm, library.sgnpca_create_f,
                   lambda: (to.integer(rows, "rows", to.INT64), to.integer(p, "p")))
        try:
            with self._ranks.together():
                for name in options.keys() - Solver.set.__annotations__.keys():
                    raise TypeError(f"a Solver has no option {name!r}")
            self.set(**options)
        except Exception:
            self.close()
            raise

    @classmethod
    def load(cls, path: PathLike, rows: Optional[int] = None, *, comm: Any = None) -> Solver:
        """Restores a model file on any partition; by default an even one."""
        solver = cls.__new__(cls)
        solver._open(comm, library.sgnpca_load_f,
                     lambda: (to.integer(-1 if rows is None else rows, "rows", to.INT64),
                              to.text(path, "the path")))
        return solver

    def _open(self, comm: Any, function: Any, convert: Callable[[], Sequence[Any]]) -> None:
        self._ranks = ranks = Ranks(comm)
        with ranks.together():
            arguments = convert()
        token, handle = ranks.enrol(), ctypes.c_void_p()
        with ranks.lock:
            status = function(ranks.handle(), *arguments, ctypes.byref(handle))
            if status != Status.OK:
                message = os.fsdecode(library.sgnpca_message(handle))
                library.sgnpca_destroy(handle)
                raise failure(status, message)
        self._pointer = handle.value or 0
        self._finalizer = weakref.finalize(self, ranks.forget, token, self._pointer)
        self._finalizer.atexit = False
        self.rows, self.p = self.count("rows"), self.count("components")

    def close(self) -> None:
        with self._ranks.lock:
            if self._finalizer.detach():
                library.sgnpca_destroy(self._pointer)

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, kind: Any, *details: Any) -> None:
        """An exception may be this rank's alone, and then the others cannot be waited for."""
        if kind is None:
            self.close()
        else:
            self._finalizer()

    @property
    def _handle(self) -> int:
        if not self._finalizer.alive:
            raise failure(Status.ORDER, "the solver is closed")
        return self._pointer

    def _local(self, name: str, *arguments: Any) -> Any:
        with self._ranks.lock:
            return getattr(library, "sgnpca_" + name)(self._handle, *arguments)

    def _call(self, name: str, *arguments: Any) -> None:
        with self._ranks.lock:
            status = self._local(name, *arguments)
            if status != Status.OK:
                raise failure(status, os.fsdecode(self._local("message")))

    def _convert(self, name: str, convert: Callable[[], Sequence[Any]]) -> None:
        """Makes the call only if its arguments could be converted on every rank."""
        with self._ranks.together():
            arguments = convert()
        self._call(name, *arguments)

    def _new(self, *shape: int) -> Array:
        with self._ranks.together():
            return np.empty(shape)

    def save(self, path: PathLike) -> None:
        self._convert("save", lambda: [to.text(path, "the path")])

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the model file."""
        if self._ranks.size > 1:
            raise TypeError("a solver on several ranks cannot be pickled; use save and load")
        with tempfile.TemporaryDirectory() as folder:
            self.save(Path(folder, "model.h5"))
            return _unpickle, (Path(folder, "model.h5").read_bytes(),)

    # Options and descriptions

    def set(self, *, method: Optional[str] = None, stepsize: Optional[str] = None,
            batch: Optional[int] = None, extra: Optional[int] = None, center: Optional[bool] = None,
            forget: Optional[float] = None, seed: Optional[int] = None,
            start: Optional[ArrayLike] = None, weights: Optional[ArrayLike] = None,
            missing: Optional[str] = None) -> None:
        """Sets the options that are not None. `start` is p x rows; `missing` is "refuse", "mask"
        or "mean"."""
        options: dict[str, tuple[Any, Callable[[], Sequence[Any]]]] = {
            "method": (method, lambda: [to.text(method, "method")]),
            "stepsize": (stepsize, lambda: [to.text(stepsize, "stepsize")]),
            "batch": (batch, lambda: [to.integer(batch, "batch")]),
            "extra": (extra, lambda: [to.integer(extra, "extra")]),
            "center": (center, lambda: [bool(center)]),
            "forget": (forget, lambda: [float(forget or 0)]),
            "seed": (seed, lambda: [to.integer(seed, "seed", to.UINT64)]),
            "start": (start,
                      lambda: [to.doubles(start, "start", self.p, self.rows).ctypes, self.rows]),
            "weights": (weights, lambda: [to.doubles(weights, "weights", self.rows).ctypes]),
            "missing": (missing, lambda: [to.choice(missing, "missing", MISSING)]),
        }
        given = [name for name, (value, _) in options.items() if value is not None]
        self._ranks.same(given, "the list of options")
        for name in given:
            self._convert("set_" + name, options[name][1])

    def prepare(self) -> None:
        self._call("prepare")

    def match(self, other: Solver) -> None:
        """Raises InputError, naming the difference, unless both have the same options."""
        self._convert("match", lambda: [_handle_of(other)])

    def set_shape(self, shape: Sequence[int]) -> None:
        self._convert("set_shape", lambda: [len(shape), (ctypes.c_int64 * len(shape))(
            *(to.integer(extent, "an extent", to.INT64) for extent in shape))])

    def set_axis(self, axis: int, name: str, coordinates: Optional[ArrayLike] = None,
                 units: Optional[str] = None) -> None:
        extents = self.shape
        self._convert("set_axis", lambda: [
            to.integer(axis, "the axis", range(len(extents))), to.text(name, "the name"),
            None if coordinates is None else
            to.doubles(coordinates, "the coordinates", extents[axis]).ctypes,
            None if units is None else to.text(units, "the units")])

    def set_note(self, name: str, text: Optional[str]) -> None:
        self._convert("set_note", lambda: [to.text(name, "the name"),
                                           None if text is None else to.text(text, "the note")])

    @property
    def shape(self) -> tuple[int, ...]:
        """Local. The grid of all ranks' features."""
        extents: list[int] = []
        while extent := self._local("axis", len(extents), None, None, None):
            extents.append(extent)
        return tuple(extents)

    def axis(self, axis: int) -> Axis:
        """Local. Only rank 0 has the coordinates."""
        name, units = ctypes.c_char_p(), ctypes.c_char_p()
        values = ctypes.POINTER(ctypes.c_double)()
        extent = self._local("axis", to.integer(axis, "the axis", range(len(self.shape))),
                             ctypes.byref(name), ctypes.byref(values), ctypes.byref(units))
        coordinates = np.ctypeslib.as_array(values, (extent,)).copy() if values else None
        return Axis(extent, to.decoded(name.value), coordinates, to.decoded(units.value))

    def note(self, name: str) -> Optional[str]:
        """Local."""
        return to.decoded(self._local("note", to.text(name, "the name")))

    # Samples and passes

    def feed(self, samples: ArrayLike) -> None:
        """Takes count x rows values or one sample, all or none. A sample may have a grid's shape.
        float32 and float64 arrays whose samples are contiguous are read where they lie."""
        self._convert("feed", lambda: to.samples(samples, self.rows))

    def raise_flags(self, flags: int) -> None:
        """Local. After the next feed, count("flags") has the bits that any rank raised."""
        self._local("raise", to.integer(flags, "flags", range(256)))

    def begin_survey(self) -> None:
        self._call("begin_survey")

    def begin_exact(self, count: int) -> None:
        self._convert("begin_exact", lambda: [to.integer(count, "count", to.INT64)])

    def begin_refinement(self) -> None:
        self._call("begin_refinement")

    def end_pass(self) -> None:
        self._call("end_pass")

    def end_refinement(self) -> None:
        self._call("end_refinement")

    def adopt(self, components: ArrayLike, variances: ArrayLike, total_variance: float,
              count: int) -> None:
        """Takes p x rows orthonormal components as the result for `count` samples of mean 0."""
        self._convert("adopt", lambda: [
            to.doubles(components, "components", self.p, self.rows).ctypes, self.rows,
            to.doubles(variances, "variances", self.p).ctypes, float(total_variance),
            to.integer(count, "count", to.INT64)])

    # Results

    def components(self) -> Array:
        """p x rows."""
        components = self._new(self.p, self.rows)
        self._call("components", components.ctypes, self.rows)
        return components

    def mean(self) -> Array:
        mean = self._new(self.rows)
        self._call("mean", mean.ctypes)
        return mean

    def _spectrum(self, series: str) -> Array:
        values = np.empty(self.p)
        self._call("spectrum", SERIES.index(series), values.ctypes)
        return values

    def variances(self) -> Array:
        return self._spectrum("variances")

    def variance_ratios(self) -> Array:
        return self._spectrum("variance_ratios")

    def singular_values(self) -> Array:
        return self._spectrum("singular_values")

    def residuals(self) -> Array:
        """NaN until a refinement pass has ended."""
        return self._spectrum("residuals")

    def _project(self, samples: ArrayLike, whiten: bool, measure: bool) -> tuple[Array, Array]:
        with self._ranks.together():
            given, whiten = to.samples(samples, self.rows), bool(whiten)
            scores, errors = np.empty((given.number, self.p)), np.empty(given.number)
        self._call("transform", *given, whiten, scores.ctypes, errors.ctypes if measure else None)
        return scores, errors

    def transform(self, samples: ArrayLike, whiten: bool = False) -> Array:
        """count x p scores, on every rank."""
        return self._project(samples, whiten, False)[0]

    def transform_with_errors(self, samples: ArrayLike,
                              whiten: bool = False) -> tuple[Array, Array]:
        """The scores, and each sample's distance from its reconstruction."""
        return self._project(samples, whiten, True)

    def reconstruct(self, scores: ArrayLike, whiten: bool = False) -> Array:
        """count x rows values from count x p scores."""
        with self._ranks.together():
            given, whiten = np.atleast_2d(to.real(scores)), bool(whiten)
            given = to.doubles(given, "the scores", len(given), self.p)
            samples = np.empty((len(given), self.rows))
        self._call("reconstruct", given.ctypes, len(given), whiten, samples.ctypes, self.rows)
        return samples

    def compare(self, reference: Solver) -> Comparison:
        angles, error = np.empty(self.p), ctypes.c_double()
        self._convert("compare",
                      lambda: [_handle_of(reference), angles.ctypes, ctypes.byref(error)])
        return Comparison(error.value, angles[:reference.p])

    # Facts, by the header's names in lower case: SGNPCA_SVD_STEPS is "svd_steps"

    def count(self, counter: str) -> int:
        """Local."""
        value = int(self._local("count", to.choice(counter, "the counter", COUNTERS)))
        return value % 2**64 if counter == "seed" else value

    def measure(self, quantity: str) -> float:
        """Local."""
        return float(self._local("measure", to.choice(quantity, "the quantity", QUANTITIES)))

    def name(self, label: str) -> str:
        """Local. Beside the header's labels, "missing" and "open_pass" as words."""
        if label in ("missing", "open_pass"):
            return (MISSING if label == "missing" else PASSES)[self.count(label)]
        return os.fsdecode(self._local("name", to.choice(label, "the label", LABELS)))


def _handle_of(other: Solver) -> int:
    if not isinstance(other, Solver):
        raise InputError(f"a Solver is needed, not {type(other).__name__}")
    return other._handle


def _unpickle(model: bytes) -> Solver:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.h5").write_bytes(model)
        return Solver.load(Path(folder, "model.h5"))
