"""Compiles the native libraries with the .NET SDK, and puts them in the package."""

import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:
    from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent
SHARED_PROPERTIES = HERE.parent.parent / "Directory.Build.props"
SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")

# Compiled code cannot choose its vectors' width as it runs, so x86 gets one library for each generation of CPU.
IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
INSTRUCTION_SETS = ["baseline", "x86-64-v3", "x86-64-v4"] if IS_X86 else ["baseline"]


def compile_library(instruction_set: str, package: Path) -> None:
    dotnet = shutil.which("dotnet")
    if dotnet is None:
        raise SystemExit("fsolink is built with the .NET 10 SDK, and there is no dotnet on the PATH.")

    with tempfile.TemporaryDirectory() as output:
        project = [str(HERE / "native"), "--configuration", "Release", "--output", output]
        flags = [f"-p:NativeInstructionSet={instruction_set}", "-p:RunAnalyzers=false", "-nodeReuse:false"]
        subprocess.run([dotnet, "publish", *project, *flags], check=True)
        shutil.copy(Path(output) / f"FsoLink.Native{SUFFIX}", package / f"libfsolink-{instruction_set}{SUFFIX}")


def version() -> str:
    if not SHARED_PROPERTIES.exists():
        raise SystemExit("fsolink is built from within its repository, with pip 21.3 or later.")
    return ElementTree.parse(SHARED_PROPERTIES).findtext(".//Version", "")


class BuildWithLibraries(build_py):
    def run(self) -> None:
        super().run()
        package = HERE / "fsolink" if self.editable_mode else Path(self.build_lib) / "fsolink"
        for instruction_set in INSTRUCTION_SETS:
            compile_library(instruction_set, package)


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    """The libraries are loaded by ctypes, so the wheel is for one platform but for any Python 3."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(
    version=version(),
    distclass=PlatformDistribution,
    cmdclass={"build_py": BuildWithLibraries, "bdist_wheel": WheelForAnyPython},
)
