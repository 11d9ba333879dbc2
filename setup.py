"""Compile the kernels. Everything else about the package is in pyproject.toml.

Each folder of ``nx_align/kernels`` becomes one extension module, made of the files that
its ``__init__.pyi`` imports. With ``NX_ALIGN_BOUNDSCHECK=1``, every index is checked.
"""

import os
import runpy
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = Path("nx_align/kernels")
# The package cannot be imported before it is built.
SOURCES = runpy.run_path(str(KERNELS / "sources.py"))
IS_CHECKED = os.environ.get("NX_ALIGN_BOUNDSCHECK", "0") != "0"

DIRECTIVES = {
    "language_level": 3,
    "infer_types": True,
    "cdivision": True,
    "wraparound": False,
    "boundscheck": IS_CHECKED,
    "initializedcheck": IS_CHECKED,
    "auto_pickle": False,
    "binding": False,
}
# A fused multiply-add rounds differently, and not all processors have it.
OPTIMISATION = ["-O1"] if IS_CHECKED else ["-O3", "-funroll-loops"]
GCC_FLAGS = [*OPTIMISATION, "-g0", "-fwrapv", "-ffp-contract=off"]
# Zig would build for this very processor.
ZIG = f"{shlex.quote(sys.executable)} -m ziglang cc -mcpu=baseline"
LATE_BINDING = " -undefined dynamic_lookup" if sys.platform == "darwin" else ""


def c_compiler() -> str | None:
    """Return the command of a C compiler that runs, if there is one."""
    for command in os.environ.get("CC"), sysconfig.get_config_var("CC"), "cc", "clang":
        try:
            probe = [*shlex.split(command or ""), "--version"]
            subprocess.run(probe, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            continue
        return command
    return None


class BuildKernels(build_ext):
    """Translate and compile the modules side by side."""

    def finalize_options(self) -> None:
        """Use every core, and build anew, since the options may have changed."""
        super().finalize_options()
        self.parallel, self.force = self.parallel or True, True

    def build_extension(self, ext: Extension) -> None:
        """Build one module, and leave a copy in the source tree.

        In a clone that tree hides the installed package, so it must work too.
        """
        topic = ext.name.rpartition(".")[2]
        unit = Path(self.build_temp, f"{topic}.pyx")
        unit.parent.mkdir(parents=True, exist_ok=True)
        includes = (f'include "{file}"\n' for file in SOURCES["files"](topic))
        unit.write_text("".join(includes))
        options = ",".join(f"{name}={value}" for name, value in DIRECTIVES.items())
        cython = [sys.executable, "-m", "cython", "--module-name", ext.name]
        self.spawn([*cython, "-I", str(KERNELS), "-X", options, str(unit)])
        ext.sources = [str(unit.with_suffix(".c"))]
        if self.compiler.compiler_type != "msvc":
            ext.extra_compile_args = GCC_FLAGS
        super().build_extension(ext)
        built = Path(self.get_ext_fullpath(ext.name))
        self.copy_file(str(built), str(KERNELS / built.name))
        SOURCES["stamp_file"](topic).write_text(SOURCES["digest"](topic))


lacks_compiler = False
if os.name != "nt":  # there, setuptools looks for Visual Studio
    lacks_compiler = (compiler := c_compiler()) is None
    os.environ["CC"] = compiler or ZIG
if lacks_compiler:  # Python's own linker flags are for the compiler that built it
    os.environ["LDSHARED"] = f"{ZIG} -shared{LATE_BINDING}"

setup(
    ext_modules=[
        Extension(
            f"nx_align.kernels.{topic}",
            [],
            define_macros=[("Py_LIMITED_API", "0x030B0000")],
            py_limited_api=True,
        )
        for topic in SOURCES["TOPICS"]
    ],
    cmdclass={"build_ext": BuildKernels},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
    setup_requires=["ziglang>=0.14"] * lacks_compiler,
)
