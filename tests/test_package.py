"""The layout of the package, and the guard against kernels that are not compiled."""

import ast
import shutil
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import nx_align
from nx_align.kernels.sources import TOPICS, digest

PACKAGE = Path(nx_align.__file__).parent


def imports():
    """Yield each module's path and that of each name that it imports at its top."""
    for file in PACKAGE.rglob("*.py"):
        path = file.relative_to(PACKAGE.parent).with_suffix("").parts
        for node in ast.parse(file.read_text("utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.level:
                relative = "." * node.level + (node.module or "")
                module = resolve_name(relative, ".".join(path[:-1])).split(".")
                yield from ((path, (*module, name.name)) for name in node.names)


def test_the_modules_and_packages_of_a_folder_form_no_cycle():
    needs = defaultdict(set)
    for source, target in imports():
        pairs = enumerate(zip(source, target, strict=False))
        depth = next(i for i, (ours, theirs) in pairs if ours != theirs)
        needs[source[: depth + 1]].add(target[: depth + 1])
    order = list(TopologicalSorter(needs).static_order())  # raises on a cycle
    assert order.index(("nx_align", "core")) < order.index(("nx_align", "algorithms"))


@pytest.mark.parametrize(
    ("left_out", "message"),
    [(["*.so", "*.pyd"], "have not been compiled"), ([], "have changed since")],
)
def test_a_source_tree_must_be_built(tmp_path, left_out, message):
    kernels = tmp_path / "nx_align" / "kernels"
    ignore = shutil.ignore_patterns("__pycache__", *left_out)
    shutil.copytree(PACKAGE / "kernels", kernels, ignore=ignore)
    for name in "__init__.py", "__init__.pyi":
        shutil.copy(PACKAGE / name, kernels.parent)
    for topic in TOPICS:
        (kernels / f"{topic}.digest").write_text(digest(topic))
    (tmp_path / "adapters" / "nx_align_adapters").mkdir(parents=True)
    with open(kernels / "common" / "records.py", "a") as file:
        file.write("# edited\n")
    command = [sys.executable, "-c", "import nx_align"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert message in done.stderr
    assert "pip install -e ." in done.stderr
