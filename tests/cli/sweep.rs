use crate::support::{Sandbox, reference, rows};
use quasiorder::{Query, Table, arrow::datatypes::DataType};

#[test]
fn the_files_of_every_reference_window_add_up() {
    for (number, line) in reference("windows.tsv").iter().enumerate() {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("sweep {} {} --out d", line[0], line[1]));
        let rows = sandbox.rows("d/orders");
        let totals: Vec<String> =
            (1..7).map(|column| rows.iter().map(|row| row[column]).sum::<i128>().to_string()).collect();
        assert_eq!((rows.len().to_string(), &totals[..]), (line[2].clone(), &line[3..]), "window {number}");
        assert!(rows.is_sorted_by(|a, b| a[0] + 2 == b[0]));
    }
}

#[test]
fn files_are_the_same_bytes_for_any_threads_kernel_or_method() {
    for (table, range) in
        [("orders", "1e12 1e12+3e5"), ("orders", "3e6 --primes"), ("tours", "1e6 1e6+4000"), ("cycles", "1e5 1e5+600")]
    {
        let sandbox = Sandbox::new();
        for (out, options) in [("a", "--threads 1"), ("b", "--threads 5 --kernel scalar")] {
            sandbox.ok(&format!("sweep {range} --table {table} --out {out} {options}"));
        }
        assert!(sandbox.snapshot(&format!("a/{table}")) == sandbox.snapshot(&format!("b/{table}")), "{table}");
        for method in ["walk", "series"].into_iter().filter(|_| table != "orders") {
            sandbox.ok(&format!("sweep {range} --table {table} --out {method} --method {method}"));
            assert!(
                sandbox.rows(&format!("a/{table}")) == sandbox.rows(&format!("{method}/{table}")),
                "{table} {method}"
            );
        }
    }
}

#[test]
fn the_library_gives_the_rows_and_schema_of_a_sweep() {
    for (table, from, to) in
        [(Table::Orders, 0, 30_000), (Table::Tours, 2_999_999_990, 3_000_000_010), (Table::Cycles, 3, 2000)]
    {
        let (sandbox, query) = (Sandbox::new(), Query::new(table, from, to).unwrap());
        sandbox.ok(&format!("sweep {from} {to} --table {table} --out d"));
        assert_eq!(sandbox.batches(&format!("d/{table}"))[0].schema().fields(), query.schema().fields());
        assert!(sandbox.rows(&format!("d/{table}")) == rows(query.batches().map(Result::unwrap)));
    }
}

#[test]
fn sums_become_decimal_past_three_billion() {
    let sum_type = |to| {
        Query::new(Table::Tours, 3, to).unwrap().schema().field_with_name("cycle_sum").unwrap().data_type().clone()
    };
    assert_eq!((sum_type(3_000_000_000), sum_type(3_000_000_001)), (DataType::Int64, DataType::Decimal128(38, 0)));
}

#[test]
fn columns_and_conditions_keep_what_they_name() {
    type Keep = fn(&[i128]) -> bool;
    let cases: [(&str, &str, Keep); 12] = [
        ("orders", "--where coach_count>=100 --where b!=4369", |r| r[6] >= 100 && r[0] != 4369),
        ("orders", "--where is_prime=true --where sign=-1 --where phi<=1e3", |r| {
            r[1] == 1 && r[5] == -1 && r[2] <= 1000
        }),
        ("orders", "--where b%8=1&&(index>2||!is_prime)", |r| r[0] % 8 == 1 && (r[2] / r[3] > 2 || r[1] == 0)),
        ("orders", "--where b%3=0 --where b/3>1,000", |r| r[0] % 3 == 0 && r[0] > 3000),
        // The division runs ahead of its guard, and fails there on most rows.
        ("tours", "--where gcd(sum_gcd,3)=3&&b/3>50", |r| r[9] % 3 == 0 && r[0] > 150),
        ("cycles", "--where isprime(seed)||cycle=1", |r| (2..r[2]).all(|d| r[2] % d != 0)),
        ("cycles", "--where 3>=cycle&&seed%4=3", |r| r[1] <= 3 && r[2] % 4 == 3),
        ("orders", "--where b>2^40", |_| false),
        ("tours", "--where sum_gcd>2 --where coach_count<5", |r| r[9] > 2 && r[6] < 5),
        ("cycles", "--where cycle>1 --where cycle<=4 --where cycle!=3", |r| r[1] == 2 || r[1] == 4),
        ("cycles", "--where seed<20 --where seed>=5", |r| (5..20).contains(&r[2])),
        ("cycles", "--where tour_length<10000 --where quasi_order>5", |r| r[7] < 10_000 && r[3] > 5),
    ];
    let sandbox = Sandbox::new();
    for (number, (table, conditions, keep)) in cases.into_iter().enumerate() {
        sandbox.ok(&format!("sweep 9000 --table {table} --out {table}"));
        sandbox.ok(&format!("sweep 9000 --table {table} --out {number} {conditions} --columns quasi_order,b"));
        let at = if table == "cycles" { 3 } else { 4 };
        let expected: Vec<_> = sandbox
            .rows(&format!("{table}/{table}"))
            .iter()
            .filter(|row| keep(row))
            .map(|row| vec![row[at], row[0]])
            .collect();
        assert!(sandbox.rows(&format!("{number}/{table}")) == expected, "{conditions}");
        assert!(!sandbox.list(&format!("{number}/{table}")).is_empty(), "readers need a file for the schema");
        sandbox.ok(&format!("verify {number} --full"));
    }
}

/// Neither could end if the conditions came after the walks.
#[test]
fn early_conditions_and_the_closed_form_reach_the_largest_b() {
    let sandbox = Sandbox::new();
    sandbox.ok("sweep 2^63-2000 2^63-1 --table tours --where coach_count=1 --out one");
    let prime = 9_223_372_036_854_775_783i128;
    assert_eq!(sandbox.rows("one/tours").iter().find(|row| row[0] == prime).unwrap()[8], (prime - 1) * (prime - 1) / 4);
    sandbox.ok("sweep 2^63-1 2^63-1 --table cycles --where cycle<=2 --out two");
    let sums: Vec<i128> = sandbox.rows("two/cycles").iter().map(|row| row[5]).collect();
    assert_eq!(sums, [562_625_694_248_141_324_229, 553_402_322_211_286_548_429]);
    sandbox.ok("verify one --full");
    // Each cycle of this b is a walk of years.
    for condition in ["seed%2=0", "gcd(cycle_sum,b)>1&&isprime(b+2)", "index//2=7||b%4=3"] {
        sandbox.ok(&format!("sweep 1e18+9 1e18+9 --table cycles --force --where {condition}"));
    }
}

#[test]
fn a_run_says_what_it_does_and_how_to_load_it() {
    let sandbox = Sandbox::new();
    let output = sandbox.run("sweep 1000 --threads 3 --kernel scalar");
    assert_eq!(
        output.stderr,
        "sweeping orders for odd b in [3, 999]: 3 threads, kernel scalar, into sweeps/orders_3_1000\n"
    );
    assert!(
        output.stdout.starts_with("wrote 499 rows in ")
            && output.stdout.contains("FROM 'sweeps/orders_3_1000/orders/*.parquet'")
    );
    assert!(sandbox.ok("sweep 1000 --out it's[1]").contains(r"FROM 'it''s[[]1]/orders/*.parquet'"));
    sandbox.ok("sweep 1000 --primes");
    sandbox.ok("sweep 1000 --columns b");
    assert_eq!(sandbox.list("sweeps").len(), 3);
}

#[test]
fn a_dry_run_writes_nothing_and_is_within_a_factor_of_two() {
    for options in [
        "6e6",
        "1e12 1e12+2e7 --primes",
        "1e9 1e9+4e6 --where coach_count>=100",
        "2e5 --table tours",
        "3e4 --table cycles",
    ] {
        let sandbox = Sandbox::new();
        let estimate = sandbox.json(&format!("sweep {options} --out d --dry-run"));
        assert!(sandbox.list("").is_empty());
        sandbox.ok(&format!("sweep {options} --out d"));
        let actual = sandbox.json("status d");
        for (estimated, measured) in [("rows", "stored_rows"), ("bytes", "bytes")] {
            let ratio = estimate[estimated].as_f64().unwrap() / actual[measured].as_f64().unwrap();
            assert!((0.5..2.0).contains(&ratio), "{options}: {estimated} off by {ratio}");
        }
    }
}

#[test]
fn a_hopeless_sweep_is_refused_before_it_starts() {
    let sandbox = Sandbox::new();
    sandbox.fails("sweep 1e16 --out d", 2, "--summary-only");
    sandbox.fails("sweep 1e18 1e18+1e4 --table tours --threads 1 --out d", 2, "--force");
    assert!(sandbox.list("").is_empty());
}
