"""The exceptions, and the engine's remedies in Python's words."""


class Error(Exception):
    """The base of this package's exceptions."""


class UsageError(Error, ValueError):
    """The request cannot be served as it stands."""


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
    "EarlierEnd": "the same call with a TO before that b finishes this dataset",
    "OtherExpression": "change the expression, and choose a new folder for `out`",
    "ScalarKernel": 'try kernel="scalar"',
    "WalkMethod": 'method="walk" does that',
    "HelpFactoring": "raise `budget`, or give a known `factor`",
}


def exception(kind: str, cause: str, remedies: list[str]) -> Error:
    """For an error of the engine, whose kind and remedies have their names in Rust."""
    advice = [ADVICE[remedy] for remedy in remedies if remedy in ADVICE]
    return CLASSES.get(kind.partition("(")[0], ComputationError)("; ".join([cause, *advice]))
