"""Builds libplanarz from the surrounding checkout and bundles it."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parent.parent.parent


class BuildWithLibrary(build_py):
    def run(self) -> None:
        if not (ROOT / "go.mod").exists():
            raise SystemExit("install from capi/python of a whole checkout")
        for tool in ("go", "make"):
            if not shutil.which(tool):
                raise SystemExit(f"building libplanarz needs {tool} on PATH")
        super().run()
        package = Path(self.build_lib, "planarz")
        if getattr(self, "editable_mode", False):
            package = Path(__file__).parent / "planarz"
        with tempfile.TemporaryDirectory() as out:
            make = ["make", "lib", f"LIBOUT={out}"]
            subprocess.run(make, cwd=ROOT, check=True)
            for link in Path(out).glob("libplanarz.*"):
                if link.is_symlink():
                    shutil.copy(link, package)
        if not getattr(self, "editable_mode", False):
            shutil.copy(ROOT / "LICENSE", package)


class BinaryDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class AnyPythonWheel(bdist_wheel):
    """The library ties a wheel to a platform, but ctypes to no Python."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(
    distclass=BinaryDistribution,
    cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": AnyPythonWheel},
)
