"""The paper's objects: the cycles of one b, polynomials, the group, and drawings."""

import json
import os
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from . import _native
from ._errors import UsageError
from ._progress import displayed
from ._values import Number, Texts, optional_word, path, switch, text, texts, word


@dataclass(frozen=True, slots=True, repr=False)
class Drawing:
    """The picture of `quasiorder draw`. It shows itself in a notebook."""

    svg: str

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return "<quasiorder.Drawing; draw(..., out=...) writes it>"


def parsed(record: str) -> dict[str, Any]:
    # Python refuses to read an int of over 4,300 digits, but not a Decimal.
    return dict(json.loads(record, parse_int=lambda digits: int(digits if len(digits) < 600 else Decimal(digits))))


def names(value: Texts | None, keyword: str) -> list[str]:
    return [name for listed in texts(value, keyword) for name in listed.split(",")]


def show(
    b: Number,
    *,
    system: Texts | None = None,
    cycle: Number | None = None,
    vertices: bool = False,
    all: bool = False,
    method: str = "auto",
) -> dict[str, Any]:
    """The cycles of an odd b in each system, as `quasiorder show --json` has them. `notes` says what was cut.

    >>> show(65)["cycles"][1]["mds"]
    [6, 12, 24, 17, 31, 3]
    """
    switches = switch(vertices, "vertices"), switch(all, "all")
    options = names(system, "system"), optional_word(cycle, "cycle"), *switches, text(method, "method", "walk")
    with displayed() as display:
        return parsed(_native.show(word(b, "b"), options, display))


def poly(n: Number, *, kind: Texts | None = None) -> dict[str, Any]:
    """The polynomials "psi", "c", "r" and "pstar" of n, by their coefficients in ascending powers.

    >>> poly(5, kind="c")
    {'n': 5, 'c': [-1, -1, 1]}
    """
    with displayed() as display:
        return parsed(_native.poly(word(n, "n"), names(kind, "kind"), display))


def group(n: Number, *, all: bool = False) -> dict[str, Any]:
    """The group G*_n and its residue systems, as `quasiorder group --json` has them.

    >>> group(65)["order"]
    24
    """
    with displayed() as display:
        return parsed(_native.group(word(n, "n"), switch(all, "all"), display))


def draw(
    b: Number, *, figure: str = "both", cycle: Number | None = None, out: str | os.PathLike[str] | None = None
) -> Drawing:
    """The "diagonals" of an odd b up to 1001, the "tour" of one cycle, or "both". `out` names an SVG file to write."""
    file = None if out is None else Path(path(out, "out"))
    if file and file.suffix.lower() not in ("", ".svg"):
        raise UsageError(f"out would hold SVG, so its name should end in .svg, not {file.suffix}")
    with displayed() as display:
        svg = _native.draw(word(b, "b"), text(figure, "figure", "tour"), optional_word(cycle, "cycle"), display)
    if file:
        file.write_text(svg, encoding="utf-8")
    return Drawing(svg)
