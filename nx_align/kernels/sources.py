"""Which files each compiled module is made of. The build reads this too."""

import re
import zlib
from pathlib import Path

# The slowest to compile come first, so that all cores finish together.
TOPICS = "alignment", "exact", "methods", "assignment", "products", "editing"

_FOLDER = Path(__file__).parent


def files(topic: str) -> list[str]:
    """Return the paths, from this folder, of what a topic's stub imports."""
    stub = (_FOLDER / topic / "__init__.pyi").read_text()
    imported = re.findall(r"^from \.(?:\.(\w+)\.)?(\w+) import \*", stub, re.MULTILINE)
    paths = [f"{folder or topic}/{name}.py" for folder, name in imported]
    return ["common/kinds.pxi", *paths]


def digest(topic: str) -> str:
    """Return a checksum of a topic's files."""
    text = "".join((_FOLDER / file).read_text("utf-8") for file in files(topic))
    return f"{zlib.crc32(text.encode()):08x}"


def stamp_file(topic: str) -> Path:
    """Return where the build records the `digest` of what it compiled."""
    return _FOLDER / f"{topic}.digest"
