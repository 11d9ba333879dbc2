"""Find which node of one graph corresponds to which node of another.

Start with `align`. Exports are listed in ``__init__.pyi`` and load on first use,
because NetworkX imports this package during its own import. No module beside this one
is named after a function: the loader would then wrap the package in a class that cannot
be pickled.
"""

import lazy_loader

from . import kernels  # noqa: F401  # raises in a source tree that is not built

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
