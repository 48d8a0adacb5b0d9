"""The orders table's checksums in SymPy: rows, sum of quasi_order, sum of coach_count, seconds.

python orders.py odd 1000000001 1000100000
"""

import math
import sys
import time

from sympy import factorint, n_order, primerange


def row_of_odd(b: int) -> tuple[int, int]:
    # SymPy's totient returns symbolic integers, which are far slower than Python's.
    phi = math.prod((p - 1) * p ** (exponent - 1) for p, exponent in factorint(b).items())
    order = int(n_order(2, b))
    return (order // 2 if order % 2 == 0 and pow(2, order // 2, b) == b - 1 else order), phi


def main(kind: str, first: int, last: int) -> None:
    begun = time.perf_counter()
    if kind == "primes":
        rows = [(int(n_order(4, p)), p - 1) for p in primerange(first, last + 1)]
    else:
        rows = [row_of_odd(b) for b in range(first | 1, last + 1, 2)]
    coaches = sum(phi // (2 * k) for k, phi in rows)
    print(len(rows), sum(k for k, _ in rows), coaches, f"{time.perf_counter() - begun:.3f}")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
