//! Every route against a plain evaluator, which takes one b at a time and asks no sieve.

use crate::{
    arith::{Kernel, OddRange},
    control::Control,
    engine::{Batch, Engine, Rows},
    order::{Orders, OrdersBatch},
    query::{Query, Table},
    testing::plain,
};

/// The rows, and the error that ends them.
type Outcome = (Vec<Vec<i128>>, Option<String>);

fn by_row(rows: Rows) -> impl Iterator<Item = Vec<i128>> {
    (0..rows.len()).map(move |at| rows.columns.iter().map(|column| column.get(at)).collect())
}

fn plainly(query: &Query, rows: &[Orders]) -> Outcome {
    let (screen, outputs) = (query.settings.filter.whole_screen(), query.settings.outputs());
    let mut found = Vec::new();
    for row in rows {
        let batch = Batch::of_orders(OrdersBatch::of(std::slice::from_ref(row)), Kernel::Scalar);
        match screen.select(batch, vec![0]).and_then(|picks| Rows::of(batch, &picks, &outputs)) {
            Ok(rows) => found.extend(by_row(rows)),
            Err(error) => return (found, Some(error.to_string())),
        }
    }
    (found, None)
}

/// Also the route: whether the b were listed, and whether any were spared.
fn by_engine(query: &Query) -> (Outcome, [bool; 2]) {
    let control = Control::default();
    let engine = Engine::new(query, query.range, &control).unwrap();
    let route = [engine.demand().is_listed(query.range.last, query.range.count()), engine.demand().share() < 1.0];
    let (mut stream, mut found) = (engine.stream(query.range), Vec::new());
    loop {
        match stream.next_rows(&control, &mut ()) {
            Ok(Some(rows)) => found.extend(by_row(rows)),
            end => return ((found, end.err().map(|error| error.to_string())), route),
        }
    }
}

fn conjunct(random: &mut fastrand::Rng, b: u64) -> String {
    let a = [2, 3, 5, -3, 4, 6, 10, -7, 27, 1021, 1_000_003, (1i64 << 40) + 15][random.usize(..12)];
    let m = [3, 4, 7, 8, 24, 120, 1001, 65_537, 3_000_017, (1 << 40) + 2][random.usize(..10)];
    match random.u8(..22) {
        0..=2 => format!("b % {m} = {}", b % m),
        3 => format!("b % {m} in ({}, 1, -1, 3)", b % m),
        4 => format!("(3 * b * b - 1) % {m} != 2"),
        5 => format!("kronecker({a}, b) = -1"),
        6 => format!("kronecker(b + 2, 15) = 1 or gcd(b - 1, {m}) > 2"),
        7..=9 => format!("isprimroot({a}, b)"),
        10 => "index = 1".into(),
        11 => "is_prime".into(),
        12 => "isprime(2 * b + 1)".into(),
        13 => format!("b > 3 and order({a}, b) % 2 = 0"),
        14 => format!("gcd(b, {a}) = 1 and phi / order({a}, b) > 2"),
        15 => format!("powmod({a}, mult_order, b) = 1 or powmod(b + 2, 3, {m}) < 2"),
        16 => "primroot(b) > 5".into(),
        17 => format!("not isprimroot({a}, b)"),
        18 => format!("sqrtint(b) % 64 = 1 or b <= {b} and b >= {b} - 50"),
        // These have no value on some rows.
        19 => format!("1000 // (b % 1009 - {}) != 7", b % 1009),
        20 => format!("1 // (b - {b}) < 1"),
        _ => "min(b % 10, 4 // (index % 50), 3) = 3".into(),
    }
}

#[test]
fn no_row_and_no_error_depends_on_the_route() {
    let mut random = fastrand::Rng::with_seed(21);
    let (mut routes, mut rows_seen, mut errors) = ([[[0; 2]; 2]; 2], 0, 0);
    let windows =
        [(3, 60_000), (1_000_000_000_001, 150_000), ((1 << 51) - 20_001, 40_000), ((1 << 62) - 19_999, 20_000)];
    for ((first, width), primes, base) in
        windows.into_iter().flat_map(|window| [(window, true, 2), (window, true, -3), (window, false, 10)])
    {
        let range = OddRange { first, last: first + if primes { width } else { width / 10 } };
        let mut whole = Query::new(Table::Orders, range.first, range.last).unwrap().base(base).unwrap();
        whole.settings.primes = primes;
        let has_row = |&b: &u64| plain::gcd(b, base.unsigned_abs()) == 1 && (!primes || plain::is_prime(b));
        let rows: Vec<Orders> = range.iter().filter(has_row).map(|b| Orders::in_base(b, whole.settings.base)).collect();
        for _ in 0..25 {
            let b = rows[random.usize(..rows.len())].b;
            let conjuncts: Vec<String> = (0..random.usize(1..5)).map(|_| conjunct(&mut random, b)).collect();
            let columns =
                ["b", "b, index, primroot(b)", "b, isprimroot(2, b), order(7, b), max(phi, 9) // order(7, b)"];
            let mut query = conjuncts.iter().try_fold(whole.clone(), |query, text| query.filter(text)).unwrap();
            query = query.columns([columns[random.usize(..3)]]).unwrap();
            query.kernel = random.choice(Kernel::available()).unwrap();
            let expected = plainly(&query, &rows);
            for no_summary in [false, true] {
                query.settings.no_summary = no_summary;
                let (found, [is_listed, is_spared]) = by_engine(&query);
                assert!(found == expected, "{query}: {:?} against {:?}", found.1, expected.1);
                routes[usize::from(primes)][usize::from(is_listed)][usize::from(is_spared)] += 1;
            }
            rows_seen += expected.0.len();
            errors += usize::from(expected.1.is_some_and(|error| error.contains("has no value at b = ")));
        }
    }
    let [[[sieved_odd, _], [_, listed_odd]], [[whole_primes, masked_primes], [_, listed_primes]]] = routes;
    assert!(
        [sieved_odd, listed_odd, whole_primes, masked_primes, listed_primes].iter().all(|&count| count >= 10),
        "{routes:?}"
    );
    assert!(rows_seen > 20_000 && errors > 20, "{rows_seen} {errors}");
}

/// The wheel and the tables grow with the range, so this takes a long one. The sieve is its twin.
#[test]
fn a_long_search_finds_what_the_whole_sieve_does() {
    let roots = [2, 3, 5, 7, 11, 13, 17, 19].map(|a| format!("isprimroot({a}, b)")).join(" and ");
    for condition in [&roots[..], "b % 120 = 83 and index > 2", "b % 2^20 = 1", "b % 3 = 2 and issquare(b - 1)"] {
        let mut query = Query::new(Table::Orders, 3, 50_000_000).unwrap().primes_only().filter(condition).unwrap();
        let (expected, _) = by_engine(&query);
        query.settings.no_summary = true;
        let (found, [_, is_spared]) = by_engine(&query);
        assert!(found == expected && is_spared && !found.0.is_empty(), "{condition}");
    }
}
