"""The one kind of table that every call returns."""

import importlib
import importlib.util
import threading
from typing import Any

from . import _native
from ._progress import displayed
from ._values import Number, optional_word

SHOWN_ROWS = 10


class Table:
    """Rows that DuckDB, Polars, pandas and pyarrow read as they are, any number of times and without a copy.

    Those of `rows` are lazy: each reading computes them anew, in order, on all cores and in bounded memory.
    So `duckdb.sql("SELECT sum(phi) FROM table")` works on a range of any length.
    """

    def __init__(self, native: _native.Table, title: str) -> None:
        self._native = native
        self._title = title

    @property
    def _names(self) -> list[str]:
        return self._native.names()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The Arrow PyCapsule interface. The schema is always the table's own."""
        return self._native.stream(threading.current_thread() is threading.main_thread())

    def collect(self, limit: Number | None = None) -> "Table":
        """The table in memory, or only its first `limit` rows."""
        count = optional_word(limit, "limit")
        if count is None and self._native.row_count() is not None:
            return self
        with displayed() as display:
            title = self._title if count is None else f"the start of {self._title}"
            return Table(self._native.collect(count, display), display.remarked(title))

    def to_dict(self) -> dict[str, list[int]]:
        """Each column as a list of Python's own integers or booleans. It needs no other package."""
        return dict(zip(self._names, self.collect()._native.lists(), strict=True))

    def to_arrow(self) -> Any:
        """As a `pyarrow.Table`."""
        return importlib.import_module("pyarrow").table(self.collect())

    def to_polars(self) -> Any:
        """As a `polars.DataFrame`."""
        return importlib.import_module("polars").DataFrame(self.collect())

    def to_pandas(self) -> Any:
        """As a `pandas.DataFrame`. Without pyarrow it is much slower."""
        pandas = importlib.import_module("pandas")
        return self.to_arrow().to_pandas() if importlib.util.find_spec("pyarrow") else pandas.DataFrame(self.to_dict())

    def __repr__(self) -> str:
        count = self._native.row_count()
        if count is None:
            return f"<quasiorder.Table, lazy: {self._title}; columns {', '.join(self._names)}>"
        columns = [[name, *map(str, values)] for name, values in self.collect(SHOWN_ROWS).to_dict().items()]
        aligned = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
        lines = ["  ".join(cells) for cells in zip(*aligned, strict=True)] + ["..."] * (count > SHOWN_ROWS)
        return "\n".join([f"quasiorder.Table, {count:,} row{'s' * (count != 1)}: {self._title}", *lines])
