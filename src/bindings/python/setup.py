"""Builds libsgnpca with CMake, and puts it inside the package. CMAKE_ARGS adds options."""
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parents[3]


class BuildLibrary(build_ext):  # type: ignore[misc]
    def get_ext_filename(self, fullname: str) -> str:
        return os.path.join(*fullname.split(".")) + ".so"

    def build_extension(self, extension: Extension) -> None:
        if not shutil.which("cmake"):
            raise SystemExit("sgnpca: building the library needs cmake; see docs/install.md")
        target = Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(min(os.cpu_count() or 1, 8))
        with tempfile.TemporaryDirectory() as build:
            subprocess.run(["cmake", "-S", ROOT, "-B", build, "-DBUILD_TESTING=OFF",
                            "-DSGNPCA_PROGRAM=OFF", "-DSGNPCA_FORTRAN=OFF",
                            *shlex.split(os.environ.get("CMAKE_ARGS", ""))], check=True)
            subprocess.run(["cmake", "--build", build, "--target", "sgnpca", "--parallel", jobs],
                           check=True)
            shutil.copy(Path(build, "libsgnpca.so"), target)


# A build folder of its own leaves nothing stale in the checkout.
with tempfile.TemporaryDirectory() as scratch:
    setup(version=re.findall(r"sgnpca VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
          ext_modules=[Extension("sgnpca.libsgnpca", sources=[])],
          cmdclass={"build_ext": BuildLibrary}, options={"build": {"build_base": scratch}})
