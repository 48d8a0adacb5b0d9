\\ The orders table's checksums in PARI/GP: rows, sum of quasi_order, sum of coach_count, seconds.
\\ echo 'checksums("odd", 10^9, 10^9 + 10^5)' | gp -q orders.gp

checksums(kind, first, last) =
{
  my(totals = [0, 0, 0], begun = getwalltime());
  if (kind == "primes",
    \\ For a prime, the quasi-order is the order of 4, which divides (p - 1)/2.
    forprime (p = first, last,
      my(k = znorder(Mod(4, p), p >> 1));
      totals += [1, k, (p >> 1) / k]),
    \\ forfactored sieves, so that phi costs no factoring.
    forfactored (n = first, last,
      if (bittest(n[1], 0),
        my(phi = eulerphi(n), two = Mod(2, n[1]), k = znorder(two, phi));
        if (!bittest(k, 0) && two^(k >> 1) == -1, k >>= 1);
        totals += [1, k, (phi >> 1) / k])));
  print(strjoin(totals, " "), " ", strprintf("%.3f", (getwalltime() - begun) / 1000));
}
