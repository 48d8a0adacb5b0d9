"""Times the installed Python package: `rows` in DuckDB beside a sweep, and `orders` beside SymPy and PARI/GP.

    python scripts/compare_python.py

It needs Linux, duckdb, sympy and `gp`. Run nothing else meanwhile.
"""

import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

import duckdb
from sympy import n_order

import quasiorder as qo


def seconds(job: Callable[[], object]) -> float:
    begun = time.perf_counter()
    job()
    return time.perf_counter() - begun


def sum_in_duckdb(last: int) -> None:
    duckdb.register("streamed", qo.rows(last))
    time_taken = seconds(lambda: duckdb.execute("SELECT sum(quasi_order) FROM streamed").fetchall())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print(f"DuckDB over rows({last:.0e}): {time_taken:.1f} s, at most {peak} MB so far", flush=True)


def sweep_to_parquet(last: int) -> None:
    with tempfile.TemporaryDirectory() as out:
        print(f"sweep({last:.0e}) to Parquet: {seconds(lambda: qo.sweep(last, out=out)):.1f} s", flush=True)


def scattered_orders() -> None:
    """The peers take the start of the list, and find the order alone."""
    generator = random.Random(1)
    numbers = [generator.getrandbits(39) | 1 << 39 | 1 for _ in range(10**6)]
    for threads in (1, 2):
        begun = time.perf_counter()
        table = qo.orders(numbers, threads=threads)
        print(f"orders on {threads} threads: {time.perf_counter() - begun:.2f} µs for each")
    ours = table.to_dict()["mult_order"]
    begun = time.perf_counter()
    by_sympy = [n_order(2, b) for b in numbers[:2000]]
    print(f"SymPy: {(time.perf_counter() - begun) / 2000 * 1e6:.0f} µs for each")
    loop = f"v = {numbers[:50_000]}; t = getwalltime(); s = 0; foreach(v, b, s += znorder(Mod(2, b)));"
    loop += 'print(s, " ", getwalltime() - t)'
    answer = subprocess.run(["gp", "-qf", "-s", "500M"], input=loop, capture_output=True, text=True, check=True)
    total, milliseconds = map(int, answer.stdout.split())
    print(f"PARI/GP: {milliseconds / 50:.1f} µs for each")
    if by_sympy != ours[:2000] or total != sum(ours[:50_000]):
        sys.exit("the orders differ")


if __name__ == "__main__":
    sum_in_duckdb(10**8)
    sum_in_duckdb(10**9)
    sweep_to_parquet(10**9)
    scattered_orders()
