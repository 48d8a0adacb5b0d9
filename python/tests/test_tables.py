import io
import subprocess
import sys
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import quasiorder as qo


def command(*arguments):
    program = Path(sys.executable).with_name("quasiorder")
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=True).stdout


def test_every_reader_gets_the_rows_of_the_command_again_and_again():
    rows = qo.rows(3e5, base=10, where="index = 2")
    expected = pl.read_csv(io.StringIO(command("rows", "3e5", "--base=10", "--where=index=2", "--format=csv"))).rows()
    assert len(expected) > 5000
    assert duckdb.sql("FROM rows").fetchall() == expected
    assert pl.DataFrame(rows).rows() == rows.to_polars().rows() == expected
    assert [tuple(row.values()) for row in pa.table(rows).to_pylist()] == expected
    for frame in [pd.DataFrame.from_arrow(rows), rows.to_pandas()]:
        assert list(frame.itertuples(index=False)) == expected


def test_an_endless_table_is_lazy():
    endless = qo.rows("2^63-1", primes=True, columns=["b"])
    assert repr(endless) == "<quasiorder.Table, lazy: orders for primes in [3, 9223372036854775807]; columns b>"
    assert endless.collect(3).to_dict() == {"b": [3, 5, 7]}
    assert duckdb.sql("FROM endless LIMIT 2").fetchall() == [(3,), (5,)]


def test_wide_sums_are_exact():
    tours = qo.rows(10**18, 10**18 + 2000, table="tours", primes=True, where="coach_count = 1")
    found = tours.to_dict()
    assert found["cycle_sum"] == [(b - 1) ** 2 // 4 for b in found["b"]] != []
    assert [int(value) for (value,) in duckdb.sql("SELECT cycle_sum FROM tours").fetchall()] == found["cycle_sum"]


def test_an_error_on_a_row_reaches_every_reader():
    rows = qo.rows(100, where="1 // (b - 51) = 0")
    with pytest.raises(ArithmeticError, match="51"):
        rows.to_pandas()
    for read in [pa.table, pl.DataFrame, lambda rows: duckdb.sql("FROM rows").fetchall()]:
        with pytest.raises(Exception, match="51"):
            read(rows)


def test_bad_options_are_refused_before_any_work():
    with pytest.raises(qo.UsageError, match="coach_count"):
        qo.rows(100, where="coach_cont = 1")
    with pytest.raises(ValueError, match="tours"):
        qo.rows(100, table="tour")
    with pytest.raises(ValueError, match="TO"):
        qo.rows(2**63)
    with pytest.raises(TypeError, match="primes"):
        qo.rows(100, primes="false")
    with pytest.raises(FileNotFoundError):
        qo.open("nowhere")
    with pytest.raises(ValueError, match="force=True"):
        qo.sweep("1e17")


def test_groups_are_the_same_swept_lazy_and_by_the_command():
    question = {"primes": True, "base": 10, "where": "index = 1", "group_by": "logint(b, 10)", "sum": "phi"}
    dataset = qo.sweep(1e6, out=Path("ten"), **question)
    assert dataset.groups(cumulative=True).to_dict()["count"] == [1, 9, 60, 467, 3617, 29500]  # A086018
    assert qo.open("ten").groups().to_dict() == qo.rows(1e6, **question).to_dict()
    assert repr(dataset.groups()).splitlines()[1:] == command("groups", "ten").splitlines()
    with pytest.raises(ValueError, match="no rows"):
        dataset.rows()


def test_a_dataset_is_read_verified_and_repaired():
    assert qo.sweep(1e7, out="d", primes=True, dry_run=True)["rows"] == pytest.approx(664_578, rel=0.2)
    assert not Path("d").exists()
    dataset = qo.sweep(1e7, out="d", primes=True)
    assert dataset.status()["complete"]
    assert dataset.stats()["one_coach_primes"] == 372_986
    assert dataset.rows().to_arrow() == qo.rows(1e7, primes=True).to_arrow()
    rows = dataset.rows()
    file = min((dataset.path / "orders").iterdir())
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    file.write_bytes(data)
    for read in [dataset.verify, rows.collect]:
        with pytest.raises(OSError, match=r"(?s)digest.*repair=True"):
            read()
    assert dataset.verify(repair=True)["rows_proved"] > 0


def test_an_unfinished_dataset_warns():
    stored = qo.sweep(1e8, out="rows", primes=True, columns="b", shard="1/30")
    grouped = qo.sweep(1e8, out="groups", primes=True, group_by="sign", shard="1/30")
    for read in [stored.rows, stored.stats, grouped.groups]:
        with pytest.warns(UserWarning, match="unfinished") as caught:
            read()
        assert caught[0].filename == __file__


def test_a_question_in_two_bases_without_a_summary(tmp_path):
    columns = ["b", "order(3, b) as three, isprimroot(5, b) as five"]
    expected = {"b": [5, 13], "three": [4, 3], "five": [False, False]}
    assert qo.rows(5, 13, primes=True, where="b % 4 = 1", columns=columns).to_dict() == expected
    dataset = qo.sweep(5, 13, primes=True, where="b % 4 = 1", columns=columns, no_summary=True, out=tmp_path)
    assert dataset.rows().to_dict() == expected
    with pytest.raises(qo.UsageError, match="no statistics"):
        dataset.stats()
    with pytest.warns(match="no_summary=True"):
        qo.sweep(10**12, primes=True, where="b % 1024 = 1", group_by="index", dry_run=True)


def test_verify_counts_the_primes_and_recomputes(tmp_path):
    checked = qo.sweep(10**6, primes=True, summary_only=True, out=tmp_path).verify(recompute=True, shard="1/1")
    assert checked["primes_counted"] == 78_497
    assert checked["chunks_recomputed"] == checked["chunks"]
