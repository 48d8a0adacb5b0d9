#!/usr/bin/env bash
# Prints OEIS A213052 as a b-file, up to TO: a(n) is the least prime above a(n - 1) that has the first n primes as
# primitive roots. With the condition 'b % 4 = 3' it is A350121.
#
#     common-roots.sh TO [CONDITION]
set -euo pipefail
to=${1:?give the end of the search, such as 1e12}
where=${2:-true}
n=0
last=2
for root in 2 $(quasiorder rows 1000 --primes --columns b | tail -n +2); do
    where+=" and isprimroot($root, b)"
    last=$(quasiorder rows "$last+1" "$to" --primes --where "$where" --columns b --limit 1 | tail -n +2)
    [[ $last ]] || break
    echo "$((++n)) $last"
done
