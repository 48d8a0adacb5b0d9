#!/usr/bin/env perl
# The orders table's checksums in Math::Prime::Util: rows, sum of quasi_order, sum of coach_count, seconds.
# perl orders.pl odd 1000000001 1000100000
use v5.14;
use warnings;
use Math::Prime::Util qw(euler_phi forprimes powmod vecsum znorder);
use Time::HiRes 'time';

my ($kind, $first, $last) = @ARGV;
my $begun = time;
my (@orders, $coaches);
if ($kind eq 'primes') {
    # For a prime, the quasi-order is the order of 4.
    forprimes {
        use integer;
        push @orders, znorder(4, $_);
        $coaches += ($_ >> 1) / $orders[-1];
    } $first, $last;
} else {
    use integer;
    for (my $n = $first | 1; $n <= $last; $n += 2) {
        my $k = znorder(2, $n);
        $k >>= 1 if $k % 2 == 0 && powmod(2, $k >> 1, $n) + 1 == $n;
        push @orders, $k;
        $coaches += (euler_phi($n) >> 1) / $k;
    }
}
# vecsum is exact past 2^64, where Perl's own sum turns into a float.
say join ' ', scalar @orders, vecsum(@orders), $coaches, sprintf '%.3f', time - $begun;
