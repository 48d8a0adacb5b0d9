"""The orders of numbers that are given one by one."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass

from ._errors import UsageError
from ._native import OrderFinder
from ._progress import Display, displayed
from ._table import Table
from ._values import Number, integer, optional_word, signed_word

LONGEST_BUDGET = 1e9


@dataclass(frozen=True, slots=True, kw_only=True)
class Order:
    """A row of the table `orders`."""

    b: int
    is_prime: bool
    phi: int
    mult_order: int
    """The least n >= 1 with base^n = 1 modulo b."""
    quasi_order: int
    """The least k >= 1 with base^k = 1 or -1 modulo b."""
    sign: int
    """That 1 or -1."""
    coach_count: int
    """phi / 2k."""
    probable: bool
    """Whether the row rests on a prime past 64 bits, which has only passed the Baillie-PSW test."""

    @property
    def index(self) -> int:
        """phi / mult_order. For a prime, 1 means that the base is a primitive root."""
        return self.phi // self.mult_order


def order(b: Number, *, base: Number = 2, factor: Number | Iterable[Number] = (), budget: float | None = None) -> Order:
    """The row of one b >= 3 that is coprime to the base, and has up to 20,000 bits.

    Past 64 bits, factoring gives up after `budget` seconds, by default as many as the command does.
    `factor` gives known factors of b, or of p - 1 for a prime p of b.

    >>> order("2^61-1").mult_order
    61
    """
    number = integer(b, "b")
    hints = factor if isinstance(factor, Iterable) and not isinstance(factor, str) else [factor]
    if budget is not None and not 0 <= budget <= LONGEST_BUDGET:
        raise UsageError(f"budget must be from 0 to {LONGEST_BUDGET:.0f} seconds, not {budget}")
    finder = OrderFinder(signed_word(base, "base"), [hex(integer(hint, "factor")) for hint in hints], budget, None)
    integers, is_prime, sign, probable = finder.row(hex(number), Display())
    phi, mult_order, quasi_order, coach_count = (int(digits, 16) for digits in integers)
    return Order(
        b=number,
        is_prime=is_prime,
        phi=phi,
        mult_order=mult_order,
        quasi_order=quasi_order,
        sign=sign,
        coach_count=coach_count,
        probable=probable,
    )


def orders(
    numbers: Iterable[Number], *, base: Number = 2, threads: Number | None = None, progress: bool | None = None
) -> Table:
    """The rows of many b below 2^63, in their order, from all cores.

    `numbers` may be any iterable, or a column of NumPy, Arrow, Polars or pandas. For a range, `rows` is far faster.

    >>> orders([65, 1_000_003]).to_dict()["coach_count"]
    [4, 1]
    """
    finder = OrderFinder(signed_word(base, "base"), [], None, optional_word(threads, "threads"))
    words = as_words(numbers)
    with displayed(progress) as display:
        return Table(finder.table(words.tobytes(), display), f"orders in base {integer(base, 'base')}")


def as_words(numbers: Iterable[Number]) -> "array[int]":
    if isinstance(numbers, str | bytes) or not isinstance(numbers, Iterable):
        raise TypeError("orders takes a list of numbers; for a single one, use order")
    # A list would no longer show that they were short floats, which have lost digits from 2^24 on.
    kind = str(getattr(numbers, "dtype", getattr(numbers, "type", ""))).lower()
    if kind in ("float", "halffloat") or kind.startswith(("float16", "float32", "float[", "halffloat[")):
        raise TypeError(f"a column of {kind} may have lost digits; convert it to integers if it is exact")
    to_list = next(
        (getattr(numbers, name) for name in ("to_pylist", "to_list", "tolist") if hasattr(numbers, name)), None
    )
    values = to_list() if to_list else list(numbers)
    try:
        return array("q", values)
    except (TypeError, OverflowError):
        return array("q", [signed_word(value, f"item {at}") for at, value in enumerate(values)])
