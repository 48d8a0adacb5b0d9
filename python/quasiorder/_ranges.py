"""Tables over a range: lazy, or swept into a folder."""

import json
import os
from typing import Any, Literal, TypedDict, Unpack, overload

from . import _native
from ._dataset import Dataset
from ._errors import UsageError
from ._progress import displayed
from ._table import Table
from ._values import Number, Texts, optional_word, signed_word, switch, texts, word


class SweepOptions(TypedDict, total=False):
    table: str
    primes: bool
    base: Number
    where: Texts | None
    columns: Texts | None
    group_by: Texts | None
    sum: Texts | None
    threads: Number | None
    kernel: str
    method: str
    out: str | os.PathLike[str] | None
    summary_only: bool
    no_summary: bool
    encoding: str
    shard: str
    force: bool
    progress: bool | None


def make_query(
    first: Number,
    last: Number | None,
    table: str,
    primes: bool,
    base: Number,
    where: Texts | None,
    columns: Texts | None,
    group_by: Texts | None,
    sums: Texts | None,
    threads: Number | None,
    kernel: str,
    method: str,
) -> _native.Query:
    return _native.Query(
        {
            "first": 3 if last is None else word(first, "FROM"),
            "last": word(first if last is None else last, "TO"),
            "table": table,
            "primes": switch(primes, "primes"),
            "base": signed_word(base, "base"),
            "conditions": texts(where, "where"),
            "columns": None if columns is None else texts(columns, "columns"),
            "keys": texts(group_by, "group_by"),
            "sums": texts(sums, "sum"),
            "threads": optional_word(threads, "threads"),
            "kernel": kernel,
            "method": method,
        }
    )


def rows(
    first: Number,
    last: Number | None = None,
    /,
    *,
    table: str = "orders",
    primes: bool = False,
    base: Number = 2,
    where: Texts | None = None,
    columns: Texts | None = None,
    group_by: Texts | None = None,
    sum: Texts | None = None,
    threads: Number | None = None,
    kernel: str = "auto",
    method: str = "auto",
) -> Table:
    """A lazy table of the odd b up to TO, as `rows(TO)`, or in a range, as `rows(FROM, TO)`. Both ends are included.

    table:    "orders", "tours" or "cycles".
    primes:   prime b only.
    base:     the order of this instead of 2, for the b coprime to it; "orders" only.
    where:    a condition such as "b % 8 = 1 and index > 2", or a list of them.
    columns:  only these columns or expressions, as a list or as "b, index, order(3, b) as order_3".
    group_by: in place of the rows, a count for each value of these keys, as in "b % 8, index as i".
    sum:      with group_by, exact totals of these expressions.
    threads, kernel and method are those of the command line, and change no row.

    >>> rows(10, columns="b,quasi_order").to_dict()
    {'b': [3, 5, 7, 9], 'quasi_order': [1, 2, 3, 3]}
    """
    query = make_query(first, last, table, primes, base, where, columns, group_by, sum, threads, kernel, method)
    return Table(query.table(), query.describe())


@overload
def sweep(
    first: Number, last: Number | None = None, /, *, dry_run: Literal[False] = False, **options: Unpack[SweepOptions]
) -> Dataset: ...
@overload
def sweep(
    first: Number, last: Number | None = None, /, *, dry_run: Literal[True], **options: Unpack[SweepOptions]
) -> dict[str, Any]: ...
def sweep(
    first: Number,
    last: Number | None = None,
    /,
    *,
    table: str = "orders",
    primes: bool = False,
    base: Number = 2,
    where: Texts | None = None,
    columns: Texts | None = None,
    group_by: Texts | None = None,
    sum: Texts | None = None,
    threads: Number | None = None,
    kernel: str = "auto",
    method: str = "auto",
    out: str | os.PathLike[str] | None = None,
    summary_only: bool = False,
    no_summary: bool = False,
    encoding: str = "compact",
    shard: str = "1/1",
    force: bool = False,
    dry_run: bool = False,
    progress: bool | None = None,
) -> Dataset | dict[str, Any]:
    """Stores what `rows` describes as a dataset. Ctrl-C is safe: the same call resumes, and a higher TO extends.

    out:          the folder; by default one under ./sweeps that is named after the settings.
    summary_only: keep the statistics and no rows.
    no_summary:   keep no statistics, so that a b which fails `where` need not be computed.
    encoding:     "compact", or "plain" for readers that misread delta encoding.
    shard:        do only share "I/N".
    force:        start even if it cannot fit on the disk, or would take more than a month.
    dry_run:      write nothing, and return the expected `rows`, `seconds` and `bytes`.
    progress:     whether to show it; by default, in a terminal or a notebook.
    """
    query = make_query(first, last, table, primes, base, where, columns, group_by, sum, threads, kernel, method)
    if switch(summary_only, "summary_only") and (group_by or columns is not None):
        raise UsageError("summary_only keeps neither groups nor columns")
    folder = None if out is None else os.path.expanduser(out)
    job = query.sweep(
        folder, bool(summary_only), switch(no_summary, "no_summary"), encoding, shard, switch(force, "force")
    )
    with displayed(progress) as display:
        return dict(json.loads(job.estimate(display))) if switch(dry_run, "dry_run") else Dataset(job.run(display))
