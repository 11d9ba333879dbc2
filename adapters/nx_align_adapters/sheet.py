"""One DataFrame, cleaned of what saving and reading a file does to a table."""

import re
import sys
from collections.abc import Collection, Hashable
from itertools import compress
from typing import Any

import numpy as np

from .table import Columns

__all__ = ["Sheet", "is_frame"]

# A header is looked for in this many rows, and a separator in as many.
FIRST_ROWS = 10
SEPARATORS = ";", "\t", "|", ",", " "
# What pandas calls a column whose header cell is empty.
_UNNAMED = re.compile(r"Unnamed: \d+")
_INTEGER = re.compile(r"0|-?[1-9][0-9]*")


def is_frame(value: Any) -> bool:
    """Return whether `value` is a DataFrame, without importing pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


class Sheet:
    """The table called `name`, without empty rows, or spaces around its text.

    The names that are `expected` in its header show whether the file was misread.

    Attributes
    ----------
    columns : dict
        The cells of each column, with None for a blank one.
    index : list
        The label of each row.
    index_name : hashable
    is_numbered : bool
        Whether the index is unnamed integers, which may only number the rows.
    """

    def __init__(self, frame: Any, name: str, expected: Collection[Hashable]) -> None:
        if not is_frame(frame):
            raise TypeError(f"{name} must be a DataFrame, not {type(frame).__name__}")
        self.name, self.index_name = name, _stripped(frame.index.name)
        self.is_numbered = self.index_name is None and frame.index.dtype.kind == "i"
        self.index = _cells(frame.index.to_series())
        self.columns: Columns = {}
        self._dtypes = {self.index_name: frame.index.dtype}
        # The columns that have a cell of nothing but spaces.
        self._with_spaces: set[Hashable] = set()
        for key, series in frame.items():
            if (key := _stripped(key)) in self.columns:
                raise ValueError(f"{name} has several columns called {key!r}")
            self.columns[key], self._dtypes[key] = _cells(series), series.dtype
            if sum(cell is None for cell in self.columns[key]) > series.isna().sum():
                self._with_spaces.add(key)
        absent = {_folded(key) for key in expected} - set(map(_folded, self.columns))
        absent -= {_folded(self.index_name)}
        self._refuse_title(absent)
        self._drop_empty_rows(expected)
        self._refuse_other_separator(absent, expected)
        is_counted = frame.index.tolist() == list(range(len(frame)))
        if len(absent) < len(expected) and self.index_name is None and not is_counted:
            self._refuse_shift()

    def find(self, wanted: Hashable) -> Hashable:
        """Return the column called `wanted`, in any letter case; None if absent."""
        if (wanted := _stripped(wanted)) in self.columns:
            return wanted
        alike = [key for key in self.columns if _folded(key) == _folded(wanted)]
        if len(alike) > 1:
            raise ValueError(
                f"{self.name} has the columns {alike}, and either could be {wanted!r}; "
                "name the one that you mean"
            )
        return alike[0] if alike else None

    def pop_ids(self, wanted: Hashable, keyword: str) -> list[Any]:
        """Take out the column of node ids that the caller names by `keyword`."""
        if (key := self.find(wanted)) is None:
            raise ValueError(
                f"{self.name} has no column {wanted!r}; pass one of "
                f"{list(self.columns)} as {keyword}="
            )
        if None in (ids := self.columns.pop(key)):
            raise ValueError(
                f"row {self.index[ids.index(None)]!r} of {self.name} has no {key}; "
                "fill it in, or drop it"
            )
        return self._whole(ids, key)

    def index_ids(self) -> list[Any]:
        """Return the index as node ids."""
        if None in self.index:
            raise ValueError(
                f"the index of {self.name} is blank at position "
                f"{self.index.index(None)}"
            )
        return self._whole(self.index, self.index_name)

    def _whole(self, ids: list[Any], key: Hashable) -> list[Any]:
        """Return the integers that an empty row made pandas read as floats or text."""
        if key in self._with_spaces and all(_INTEGER.fullmatch(str(u)) for u in ids):
            return list(map(int, ids))
        floats = [u for u in ids if isinstance(u, float)]
        if not floats or not all(u.is_integer() for u in floats):
            return ids
        dtype = self._dtypes[key]
        bits = np.finfo(dtype.type if dtype.kind == "f" else float).nmant + 1
        if abs(longest := max(floats, key=abs)) >= 2**bits:
            raise ValueError(
                f"the ids in {'the index' if key is None else repr(key)} of "
                f"{self.name} are floats, which lose the last digits of one as long as "
                f"{longest:.0f}; read them with pd.read_csv(..., dtype=str)"
            )
        return [int(u) if isinstance(u, float) else u for u in ids]

    def _refuse_title(self, absent: set[Hashable]) -> None:
        """Raise if the header is no header, and one of the first rows is."""
        named = [key for key in self.columns if not _UNNAMED.fullmatch(str(key))]
        has_gaps = any(key not in named for key in list(self.columns)[1:])
        if len(named) > 1 and not has_gaps:
            return
        for k, label in enumerate(self.index[:FIRST_ROWS]):
            row = [cells[k] for cells in self.columns.values()]
            is_all_text = all(isinstance(cell, str) for cell in row)
            row[:0] = label if isinstance(label, tuple) else [label]
            is_header = any(isinstance(x, str) and _folded(x) in absent for x in row)
            if (is_header and (has_gaps or not self.is_numbered)) or (
                has_gaps and len(named) <= 1 and is_all_text
            ):
                raise ValueError(
                    f"the columns of {self.name} are {list(self.columns)}, which looks "
                    "like a title above the header; skip the lines before the header "
                    "with pd.read_csv(..., skiprows=)"
                )

    def _drop_empty_rows(self, expected: Collection[Hashable]) -> None:
        # Of a single column of values, a blank cell is a record whose value is missing.
        holds_ids = set(map(_folded, expected)) & set(map(_folded, self.columns))
        parts = list(self.columns.values())
        if not self.is_numbered or not (len(parts) > 1 or holds_ids):
            parts.append(self.index)
        if all(any(cell is None for cell in cells) for cells in parts):
            filled = [
                any(x is not None for x in row) for row in zip(*parts, strict=True)
            ]
            self.index = list(compress(self.index, filled))
            for key, cells in self.columns.items():
                self.columns[key] = list(compress(cells, filled))

    def _refuse_other_separator(
        self, absent: set[Hashable], expected: Collection[Hashable]
    ) -> None:
        """Raise if the first column holds whole lines of the file."""
        header = next(iter(self.columns), None)
        if not isinstance(header, str) or header in expected:
            return
        # Where a line has more fields than the header, pandas makes the first an index.
        rows = zip(self.index[:FIRST_ROWS], self.columns[header], strict=False)
        lines = [f"{label}{cell}" for label, cell in rows]
        for separator in SEPARATORS:
            names = [_folded(part.strip(' "')) for part in header.split(separator)]
            if len(names) < 2 or 2 * sum(separator in x for x in lines) <= len(lines):
                continue
            # A column may well be called "full name" or "city, country".
            in_prose = separator == " " or (separator == "," and ", " in header)
            if not in_prose or (len(self.columns) == 1 and absent & set(names)):
                raise ValueError(
                    f"{self.name} has the column {header!r}, so its file was read with "
                    f"the wrong separator; use pd.read_csv(..., sep={separator!r})"
                )

    def _refuse_shift(self) -> None:
        """Raise if pandas has made the first column the index, and moved the others."""
        *_, (key, cells) = self.columns.items()
        if cells and not _UNNAMED.fullmatch(str(key)) and all(x is None for x in cells):
            raise ValueError(
                f"{self.name} has an index of its own and nothing in {key!r}, as when "
                "each row ends with a separator; drop that column, or use "
                "pd.read_csv(..., index_col=False)"
            )


def _stripped(value: Any) -> Any:
    return value.strip() if isinstance(value, str) else value


def _folded(key: Hashable) -> Hashable:
    return key.strip().casefold() if isinstance(key, str) else key


def _cells(series: Any) -> list[Any]:
    cells = zip(series.tolist(), series.isna().tolist(), strict=True)
    return [
        None if blank else (x.strip() or None) if isinstance(x, str) else x
        for x, blank in cells
    ]
