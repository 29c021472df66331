"""From Python's values to C's. ctypes itself would wrap integers and cut strings, silently."""
import math
import operator
import os
from typing import Any, NamedTuple, Optional, Sequence

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Array = NDArray[np.float64]
INT, INT64, UINT64 = range(-2**31, 2**31), range(-2**63, 2**63), range(2**64)


def integer(value: Any, what: str, within: range = INT) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{what} must be an integer, not {value!r}") from None
    if number not in within:
        raise InputError(f"{what} is out of range: {number}")
    return number


def text(value: Any, what: str) -> bytes:
    if not isinstance(value, (str, bytes, os.PathLike)) or b"\0" in os.fsencode(value):
        raise InputError(f"{what} must be text without null characters, not {value!r}")
    return os.fsencode(value)


def decoded(value: Optional[bytes]) -> Optional[str]:
    return None if value is None else os.fsdecode(value)


def choice(value: Any, what: str, names: Sequence[str]) -> int:
    if value not in names:
        raise InputError(f"{what} must be one of {', '.join(names)}, not {value!r}")
    return names.index(value)


def real(values: Any) -> NDArray[Any]:
    """float32 and float64 arrays as they are, the rest as float64; a masked entry becomes NaN."""
    if hasattr(values, "toarray"):
        values = values.toarray()
    array = np.asarray(values)
    if array.dtype.kind == "c":
        raise InputError("Complex data not supported; give real and imaginary parts as features")
    if array.dtype.kind not in "biufO":
        raise InputError(f"the values must be numbers, not {array.dtype}")
    if array.dtype not in (np.float32, np.float64):
        array = array.astype(np.float64, order="C")
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        return np.where(values.mask, np.nan, array)
    return array


def doubles(values: Any, what: str, *shape: int) -> Array:
    """A contiguous array of this shape, whose last axis may be given as a grid."""
    array = np.require(real(values), np.float64, ["C", "A"])
    if array.shape[:len(shape) - 1] != shape[:-1] or array.size != math.prod(shape):
        raise InputError(f"{what} must have shape {shape}, not {array.shape}")
    return array.reshape(shape)


class Samples(NamedTuple):
    """The four arguments by which the library takes samples. `data` keeps its array alive."""

    data: Any
    type: int
    number: int
    stride: int


def samples(values: Any, rows: int) -> Samples:
    """Samples along the first axis, or one sample. Copies only what the library cannot read."""
    array = real(values)
    if array.ndim > 1 and math.prod(array.shape[1:]) == rows:
        array = array.reshape(len(array), rows)
    elif array.size == rows:
        array = array.reshape(1, rows)
    else:
        raise InputError(f"an array of shape {array.shape} does not hold samples of {rows} values")
    between, within = array.strides
    if not (array.flags.aligned and (rows < 2 or within == array.itemsize)
            and (len(array) < 2 or between >= rows * array.itemsize)):
        array = array.copy(order="C")
    return Samples(array.ctypes, int(array.dtype == np.float32), len(array),
                   array.strides[0] // array.itemsize if len(array) > 1 else rows)
