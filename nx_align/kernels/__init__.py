"""The loops that NumPy cannot do, as annotated Python that Cython compiles.

Each folder is one topic, and becomes the extension module of its name. Its files are
never imported: uncompiled, they would be a hundred times slower. The page on the
architecture has the rules for writing one.
"""

from importlib.util import find_spec
from pathlib import Path

from .sources import TOPICS, digest, stamp_file

_ROOT = Path(__file__).parents[2]


def _require_build() -> None:
    """Raise if this is a source tree that was not built, or has changed since."""
    if not (_ROOT / "adapters" / "nx_align_adapters").is_dir():
        return  # an installed copy
    for topic in TOPICS:
        spec, stamp = find_spec(f"{__name__}.{topic}"), stamp_file(topic)
        is_built = spec is not None and spec.has_location and stamp.exists()
        if not is_built or stamp.read_text() != digest(topic):
            state = "have changed since they were" if is_built else "have not been"
            raise ImportError(
                f"the kernels of nx-align in {_ROOT} {state} compiled; run "
                "`pip install -e .` there, or use an installed copy from elsewhere"
            )


_require_build()
