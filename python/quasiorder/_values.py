"""From the values that people pass to plain ones."""

import numbers
import operator
import os
from collections.abc import Iterable
from decimal import Decimal
from typing import SupportsIndex

from ._errors import UsageError, WrongType
from ._native import parse_integer

Number = SupportsIndex | float | str | Decimal
Texts = str | Iterable[str]


def integer(value: object, name: str) -> int:
    """Exactly, or not at all."""
    if isinstance(value, str | Decimal):
        try:
            return int(parse_integer(str(value)), 16)
        except UsageError as error:
            raise UsageError(f"{name}: {error}") from None
    if isinstance(value, SupportsIndex) and not isinstance(value, bool):
        return operator.index(value)
    if not isinstance(value, float):
        # NumPy's float32 is no `float`, and has lost digits from 2^24 on.
        hint = "; convert it with int() if it is exact" if isinstance(value, numbers.Real) else ""
        raise WrongType(f"{name} must be an integer, a float or text, not {type(value).__name__}{hint}")
    if not value.is_integer():
        raise UsageError(f"{name} must be a whole number, not {value}")
    # 2^53 + 1 is rounded to 2^53.
    if abs(value) >= 2**53:
        raise UsageError(
            f"{name} is the float {value}, and from 2^53 on a float may have lost its last digits;"
            ' write an integer such as 10**18 + 9, or text such as "1e18+9"'
        )
    return int(value)


def word(value: object, name: str, least: int = 0) -> int:
    """An integer from `least` to 2^63 - 1."""
    number = integer(value, name)
    if number < least:
        raise UsageError(f"{name} must be at least {'-2^63' if least == -(2**63) else least}")
    if number >= 2**63:
        raise UsageError(f"{name} must be at most 2^63 - 1")
    return number


def optional_word(value: object, name: str, least: int = 0) -> int | None:
    return None if value is None else word(value, name, least)


def thread_count(value: object) -> int | None:
    return optional_word(value, "threads", 1)


def signed_word(value: object, name: str) -> int:
    return word(value, name, -(2**63))


def switch(value: object, name: str) -> bool:
    """Refuses "false" and the like, which are true to Python."""
    if value not in (True, False):
        raise WrongType(f"{name} must be True or False, not {value!r}")
    return bool(value)


def text(value: object, name: str, example: str) -> str:
    if not isinstance(value, str):
        raise WrongType(f'{name} must be text such as "{example}", not {value!r}')
    return value


def path(value: object, name: str) -> str:
    if not isinstance(value, str | os.PathLike):
        raise WrongType(f"{name} must be a path, not {value!r}")
    return os.path.expanduser(os.fsdecode(value))


def texts(value: Texts | None, name: str) -> list[str]:
    """One text, several or none."""
    listed = [] if value is None else [value] if isinstance(value, str) or not isinstance(value, Iterable) else [*value]
    if not all(isinstance(text, str) for text in listed):
        raise WrongType(f"{name} must be text, or a list of texts")
    return listed
