"""Principal components of a stream too large for one machine.

PCA is an estimator in scikit-learn's manner. Solver is the C library's handle, call for call.
"""
from typing import TYPE_CHECKING, Any

from ._errors import Error, FileError, InputError, OutOfMemoryError, Status
from ._library import library
from ._solver import Axis, Comparison, Solver

if TYPE_CHECKING:
    from ._estimator import PCA

__all__ = ["PCA", "Solver", "Axis", "Comparison", "Status", "Error", "InputError", "FileError",
           "OutOfMemoryError"]
__version__: str = library.sgnpca_version().decode()


def __getattr__(name: str) -> Any:
    """PCA is imported on first use, as it brings in scikit-learn where that is installed."""
    if name == "PCA":
        from ._estimator import PCA
        return PCA
    raise AttributeError(f"module 'sgnpca' has no attribute {name!r}")
