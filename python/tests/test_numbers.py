import doctest
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import sympy

import quasiorder as qo


def test_the_examples_in_the_docstrings():
    runner = doctest.DocTestRunner()
    for thing in [qo, qo.order, qo.orders, qo.rows]:
        runner.run(doctest.DocTestParser().get_doctest(thing.__doc__, dict(vars(qo)), thing.__name__, None, 0))
    assert (runner.failures, runner.tries) == (0, 6)


@pytest.mark.parametrize(
    "b", [65, np.int8(65), np.uint64(65), 65.0, np.float64(65), "2^6+1", Decimal(65), sympy.Integer(65)]
)
def test_each_kind_of_number(b):
    row = qo.order(b)
    assert (row.b, row.phi, row.mult_order, row.quasi_order, row.sign, row.coach_count) == (65, 48, 12, 6, -1, 4)
    assert row.index == 4
    assert pickle.loads(pickle.dumps(row)) == row


@pytest.mark.parametrize(
    ("b", "error", "cause"),
    [
        (1e18 + 9, ValueError, "lost its last digits"),
        (float(2**53 + 1), ValueError, "lost its last digits"),
        (6.5, ValueError, "whole"),
        (float("nan"), ValueError, "whole"),
        (np.float32(65), TypeError, "float32"),
        (True, TypeError, "bool"),
        (None, TypeError, "NoneType"),
        ("100.000", ValueError, "thousands"),
        (64, ValueError, "odd"),
        (-65, ValueError, "at least 3"),
        pytest.param(2**30000 + 1, ValueError, "limit", id="too long"),
    ],
)
def test_each_refusal_names_its_cause(b, error, cause):
    with pytest.raises(error, match=cause):
        qo.order(b)


def test_any_size_and_base():
    assert qo.order(2**137 - 1).phi == (32032215596496435569 - 1) * (5439042183600204290159 - 1)
    assert (qo.order(2**521 - 1).mult_order, qo.order(2**521 - 1).probable) == (521, True)
    for b, base in [(49, 10), (2**70, -3), (10**25 + 13, 2**62 + 1)]:
        assert qo.order(b, base=base).mult_order == sympy.n_order(base, b)


def test_a_hard_number_needs_a_known_factor():
    p, q = 2**521 - 1, 2**607 - 1
    hard = p * q * 1_000_003
    with pytest.raises(RuntimeError, match="known `factor`"):
        qo.order(hard, budget=0.1)
    assert qo.order(hard, factor=p).phi == (p - 1) * (q - 1) * 1_000_002


@pytest.mark.parametrize(
    "kind", [list, iter, np.array, pa.array, pl.Series, pd.Series, lambda x: pa.chunked_array([x])]
)
def test_orders_of_each_kind_of_column(kind):
    numbers = [2**63 - 25, 65, 1_000_003, 65]
    found = qo.orders(kind(numbers), base=3).to_dict()
    assert found["b"] == numbers
    assert found["mult_order"] == [sympy.n_order(3, b) for b in numbers]


def test_a_long_list_equals_the_sieve():
    assert qo.orders(range(3, 100_000, 2)).to_dict() == qo.rows(100_000).to_dict()
    assert qo.orders([]).to_arrow().shape == (0, 7)
    assert qo.orders(["2^5-1", 65.0]).to_dict()["b"] == [31, 65]


@pytest.mark.parametrize(
    ("numbers", "error", "cause"),
    [
        ([3, 2**63 + 1], ValueError, "item 1"),
        ([3, 4], ValueError, "b = 4"),
        (pa.array([3, None]), TypeError, "item 1"),
        (pd.Series([2**60 + 1, None]), ValueError, "lost"),
        (np.array([2**24 + 1], dtype="float32"), TypeError, "lost"),
        (pl.Series([3], dtype=pl.Float32), TypeError, "lost"),
        (pa.array([3], pa.float32()), TypeError, "lost"),
        ("357", TypeError, "list"),
        (65, TypeError, "single"),
    ],
)
def test_a_bad_list_names_its_item(numbers, error, cause):
    with pytest.raises(error, match=cause):
        qo.orders(numbers)
