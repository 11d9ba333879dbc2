"""The loops that NumPy cannot do, as annotated Python that Cython compiles.

Each folder is one topic, and becomes the extension module of its name. Its files are
never imported: uncompiled, they would be a hundred times slower. The page on the
architecture has the rules for writing one.
"""

from importlib import import_module
from pathlib import Path

from .sources import TOPICS, digest

_ROOT = Path(__file__).parents[2]


def _require_build() -> None:
    """Raise if this is a source tree that was not built, or has changed since."""
    for topic in TOPICS if (_ROOT / "setup.py").exists() else ():
        built = getattr(import_module(f"{__name__}.{topic}"), "DIGEST", None)
        if built != digest(topic):
            state = "have changed since they were" if built else "have not been"
            raise ImportError(
                f"the kernels of nx-align in {_ROOT} {state} compiled; run "
                "`pip install -e .` there, or use an installed copy from elsewhere"
            )


_require_build()
