use crate::support::Sandbox;
use std::fs;

#[test]
fn the_benchmark_times_what_is_chosen_and_skips_the_hopeless() {
    let sandbox = Sandbox::new();
    let result = sandbox.json("bench --bits 40,12 --inputs odd,sums --algorithms doubling,lambda,series --windows 2 --seed 9 --csv t.csv --plot t.svg");
    let names = |key: &str| {
        result[key]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| format!("{} {}", entry["algorithm"].as_str().unwrap(), entry["bits"]))
            .collect::<Vec<_>>()
    };
    assert_eq!(names("timings"), ["doubling 12", "lambda 12", "lambda 40", "series 12", "series 40"]);
    assert_eq!(names("skipped"), ["doubling 40"]);
    assert_eq!(fs::read_to_string(sandbox.path("t.csv")).unwrap().lines().count(), 6);
    assert!(fs::read_to_string(sandbox.path("t.svg")).unwrap().contains("nanoseconds per b"));
}
