\\ The orders table's checksums in PARI/GP: rows, sum of quasi_order, sum of coach_count, seconds.
\\ For a question: the primes, the sum of its key, seconds.
\\ echo 'checksums("odd", 10^9, 10^9 + 10^5, 2)' | gp -q orders.gp

checksums(kind, first, last, base) =
{
  my(totals = [0, 0, 0], square = base^2, begun = getwalltime());
  if (kind == "second base",
    totals = [0, 0];
    forprime (p = first, last, totals += [1, (p - 1) / znorder(Mod(3, p), p - 1)]),
  kind == "least root",
    totals = [0, 0];
    forprime (p = first, last, totals += [1, lift(znprimroot(p))]),
  kind == "primes",
    \\ For a prime, the quasi-order is the order of the base's square, which divides (p - 1)/2.
    \\ The primes must be larger than the base.
    forprime (p = first, last,
      my(k = znorder(Mod(square, p), p >> 1));
      totals += [1, k, (p >> 1) / k]),
    \\ forfactored sieves, so that phi costs no factoring.
    forfactored (n = first, last,
      if (bittest(n[1], 0) && (base == 2 || gcd(base, n[1]) == 1),
        my(phi = eulerphi(n), a = Mod(base, n[1]), k = znorder(a, phi));
        if (!bittest(k, 0) && a^(k >> 1) == -1, k >>= 1);
        totals += [1, k, (phi >> 1) / k])));
  print(strjoin(totals, " "), " ", strprintf("%.3f", (getwalltime() - begun) / 1000));
}
