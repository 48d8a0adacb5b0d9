//! Studies of the cycles: a line for each b, the sums of a list, and their statistics.

use crate::support::Sandbox;

#[test]
fn a_line_for_each_b_comes_in_order() {
    let sandbox = Sandbox::new();
    let question = "--table cycles --group-by b --min tour_length --max tour_length";
    let lines = sandbox.ok(&format!("rows 1e5 {question}"));
    let differs = |line: &&str| line.split('\t').nth(4) != line.split('\t').nth(5);
    assert!(lines.lines().skip(1).find(differs).unwrap().starts_with("65\t4\t"));
    // The same groups, which do not come in order under this key.
    let hashed = sandbox.ok(&format!("rows 1e5 {}", question.replace("by b", "by b+0")));
    assert!(lines.lines().skip(1).eq(hashed.lines().skip(1)) && lines.lines().count() == 50_000);
    sandbox.ok(&format!("sweep 1e5 {question} --out d"));
    sandbox.ok("verify d --recompute");
    assert_eq!(sandbox.ok("groups d --format tsv"), lines);
    assert_eq!(sandbox.ok(&format!("rows 1e15 {question} --limit 3")).lines().count(), 4);
    assert!(sandbox.json(&format!("sweep 1e8 {question} --dry-run"))["objection"].is_null());
    // Its cycles come in several blocks.
    assert!(sandbox.ok("rows 2^23-1 2^23+1 --table cycles --group-by b").contains("\n8388607\t178480\t"));
}

#[test]
fn the_b_that_divide_the_sum_of_a_cycle() {
    let lines = Sandbox::new().ok("rows 800 --table cycles --where cycle_sum%b=0 --group-by b");
    assert!(lines.lines().skip(1).map(|line| &line[..3]).eq(["275", "451", "633", "775"]));
}

#[test]
fn the_sums_of_a_list_are_those_of_a_range() {
    let sandbox = Sandbox::new();
    let list: String = (1_000_000_001..1_000_000_100).step_by(2).map(|b| format!("{b}\n")).collect();
    for (table, format) in [("tours", "tsv"), ("cycles", "tsv"), ("cycles", "json")] {
        let line = format!("order --table {table} {}", if format == "json" { "--json" } else { "" });
        let expected = sandbox.ok(&format!("rows 1e9 1e9+100 --table {table} --format {format}"));
        assert!(sandbox.run_with_input(&line, list.as_bytes()).stdout == expected, "{line}");
    }
    sandbox.fails("order --table cycles 2^61-1", 2, "a range of that b streams them");
    sandbox.fails("order --table tours 9223372036854775783 --base 3", 2, "base 2 alone");
    sandbox.fails("order --table tours 2^63+1", 2, "2^63 - 1");
    sandbox.fails("order --table tours 1e18+9", 2, "of one core");
}

#[test]
fn statistics_lead_with_the_cycles() {
    let sandbox = Sandbox::new();
    sandbox.ok("sweep 2e5 --table cycles --out d");
    let (rows, sums) = (sandbox.rows("d/cycles"), sandbox.json("stats d")["sums"].take());
    assert_eq!(sums["longest_tours"], rows.iter().filter(|row| row[7] == row[0] * row[3] * (1 + row[3] % 2)).count());
    let widest = rows.iter().rev().max_by_key(|row| row[6]).unwrap();
    let last = sums["records"]["sum_gcd"].as_array().unwrap().last().unwrap();
    assert!(
        ["b", "cycle", "value"].map(|key| i128::from(last[key].as_i64().unwrap())) == [widest[0], widest[1], widest[6]]
    );
    let z = |row: &Vec<i128>| {
        (row[5] as f64 - (row[0] * row[3]) as f64 / 2.0) / (row[0] as f64 * (row[3] as f64 / 12.0).sqrt())
    };
    let several = rows.chunk_by(|a, b| a[0] == b[0]).filter(|cycles| cycles.len() > 1).flatten();
    let greatest = several.map(z).fold(0.0, f64::max);
    assert!((sums["records"]["deviation"][1]["value"].as_f64().unwrap() - greatest).abs() < 1e-6);
    assert!(
        sandbox
            .ok("stats d")
            .lines()
            .find(|line| line.contains("over") || line.contains("Primes"))
            .unwrap()
            .starts_with("gcd(S, 2b)")
    );
}
