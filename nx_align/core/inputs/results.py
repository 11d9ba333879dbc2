"""A result that was saved as a table."""

from typing import Any

from ..values.plain import is_missing
from .tables import table_pairs

_COLUMNS = {"g1": "G1", "g2": "G2", "confidence": "confidence"}


def read_result(table: Any) -> tuple[dict[Any, Any], dict[Any, float] | None]:
    """Return the pairs of a DataFrame without its gaps, and any confidence."""
    table = table.rename(
        columns=lambda name: _COLUMNS.get(str(name).strip().lower(), name)
    )
    listed = table_pairs(table, "pairs", {}, several=False)
    values: list[Any] = (
        table["confidence"].tolist() if "confidence" in table else [None] * len(listed)
    )
    rows = [
        (u, v, p)
        for (u, v), p in zip(listed, values, strict=True)
        if not (is_missing(u) or is_missing(v))
    ]
    pairs = {u: v for u, v, _ in rows}
    if len({*pairs.values()}) < len({(u, v) for u, v, _ in rows}):
        raise ValueError("pairs gives a node two partners, but must be one-to-one")
    return pairs, {u: float(p) for u, _, p in rows if not is_missing(p)} or None
