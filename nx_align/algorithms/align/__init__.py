"""The default method, `align`.

``solver`` is the outline, and the place to start reading. Modules whose names begin
with an underscore hold the compiled loops of the module that imports them.
"""

from .api import align

__all__ = ["align"]
