#!/usr/bin/env perl
# The orders table's checksums in Math::Prime::Util: rows, sum of quasi_order, sum of coach_count, seconds.
# For a question: the primes, the sum of its key, seconds.
# perl orders.pl odd 1000000001 1000100000 2
use v5.14;
use warnings;
use Math::Prime::Util qw(euler_phi forprimes gcd powmod vecsum znorder znprimroot);
use Time::HiRes 'time';

my ($kind, $first, $last, $base) = @ARGV;
my $begun = time;
my (@values, $coaches);
if ($kind eq 'second base') {
    forprimes { use integer; push @values, ($_ - 1) / znorder(3, $_) } $first, $last;
} elsif ($kind eq 'least root') {
    forprimes { push @values, znprimroot($_) } $first, $last;
} elsif ($kind eq 'primes') {
    # For a prime, the quasi-order is the order of the base's square. The primes must be larger than the base.
    my $square = $base * $base;
    forprimes {
        use integer;
        push @values, znorder($square, $_);
        $coaches += ($_ >> 1) / $values[-1];
    } $first, $last;
} else {
    use integer;
    for (my $n = $first | 1; $n <= $last; $n += 2) {
        next if $base != 2 && gcd($base, $n) != 1;
        my $k = znorder($base, $n);
        $k >>= 1 if $k % 2 == 0 && powmod($base, $k >> 1, $n) + 1 == $n;
        push @values, $k;
        $coaches += (euler_phi($n) >> 1) / $k;
    }
}
# vecsum is exact past 2^64, where Perl's own sum turns into a float.
say join ' ', scalar @values, vecsum(@values), $coaches // (), sprintf '%.3f', time - $begun;
