"""The exceptions, and the engine's remedies in Python's words."""

import sys
from typing import NoReturn


class Error(Exception):
    """The base of this package's exceptions."""


class UsageError(Error, ValueError):
    """The request cannot be served as it stands."""


class WrongType(UsageError, TypeError):
    """A value is a null, or of a type that cannot serve."""


class NoColumn(UsageError, KeyError):
    """A table has no column of some name."""

    __str__ = UsageError.__str__


class DatasetError(Error, OSError):
    """A folder is no dataset or a damaged one, or the disk has refused something."""


class ExpressionError(Error, ArithmeticError):
    """An expression has no value on some row: it overflows, divides by 0 or the like."""


class ComputationError(Error, RuntimeError):
    """The work could not be done, or its result failed a check."""


CLASSES = {"Usage": UsageError, "Io": DatasetError, "Dataset": DatasetError, "Arithmetic": ExpressionError}

ADVICE = {
    "OtherFolder": "choose a new or empty folder for `out`",
    "Repair": "quasiorder.open(folder, recover=True).verify(repair=True) mends that",
    "StoreLess": "summary_only, group_by, columns, where or primes store less",
    "ComputeLess": "a sweep with primes=True, a shard or a shorter range takes less",
    "OneCoachOnly": 'where="coach_count = 1" keeps to the b whose sums have a closed form',
    "CoarserKeys": 'group by something coarser, such as "b // 10^6" or "logint(b, 10)"',
    "NoSummary": "no_summary=True does that",
    "Force": "force=True starts it anyway",
    "Resume": "the same call resumes once that is mended",
    "EarlierEnd": "the same sweep with a TO from there to before that b finishes this dataset",
    "OtherExpression": "change the expression, and choose a new folder for `out`",
    "OtherQuery": "change the expression or the range; the same folder will do",
    "ScalarKernel": 'try kernel="scalar"',
    "WalkMethod": 'method="walk" does that',
    "HelpFactoring": "raise `budget`, or give a known `factor`",
}


def exception(kind: str, cause: str, remedies: list[str]) -> Error:
    """For an error of the engine, whose kind and remedies have their names in Rust."""
    advice = [ADVICE[remedy] for remedy in remedies if remedy in ADVICE]
    return CLASSES.get(kind.partition("(")[0], ComputationError)("; ".join([cause, *advice]))


def null_item(position: int) -> Error:
    return WrongType(f'item {position} is a null; errors="coerce" gives a row of nulls for it')


def raise_through_reader(raised: BaseException) -> None:
    """Called from within a library that is reading one of our tables, when a signal's handler has raised this.

    A stream can only hand that library a message, from which it makes an ordinary exception. What a trace function
    raises replaces the exception that is on its way, and ends the tracing. So the library's caller gets `raised`.
    """

    def replace(*_: object) -> NoReturn:
        raise raised from None

    if caller := sys._getframe().f_back:
        caller.f_trace = replace
        sys.settrace(lambda *_: None)
