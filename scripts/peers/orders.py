"""The orders table's checksums in SymPy: rows, sum of quasi_order, sum of coach_count, seconds.

python orders.py odd 1000000001 1000100000 2
"""

import math
import sys
import time

from sympy import factorint, n_order, primerange


def row_of_odd(b: int, base: int) -> tuple[int, int]:
    # SymPy's totient returns symbolic integers, which are far slower than Python's.
    phi = math.prod((p - 1) * p ** (exponent - 1) for p, exponent in factorint(b).items())
    order = int(n_order(base, b))
    return (order // 2 if order % 2 == 0 and pow(base, order // 2, b) == b - 1 else order), phi


def main(kind: str, first: int, last: int, base: int) -> None:
    begun = time.perf_counter()
    if kind == "primes":
        rows = [(int(n_order(base**2, p)), p - 1) for p in primerange(first, last + 1)]
    else:
        rows = [row_of_odd(b, base) for b in range(first | 1, last + 1, 2) if math.gcd(b, base) == 1]
    coaches = sum(phi // (2 * k) for k, phi in rows)
    print(len(rows), sum(k for k, _ in rows), coaches, f"{time.perf_counter() - begun:.3f}")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]))
