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

#[cfg(unix)]
#[test]
fn a_program_is_timed_or_gets_a_line_that_says_why_not() {
    let sandbox = Sandbox::new();
    let ours = r#"[ "$1" = odd ] || p=--primes; "$0" rows "$2" "$3" $p --base "$4" --group-by 1 --sum mult_order | tail -1 | cut -f 2,5"#;
    let mut command = sandbox.command(
        "bench --algorithms lambda --inputs primes,odd --bits 12,14 --base 10 --timeout 3 --windows 2 --plot p.svg",
    );
    command.args(["--program", &format!("mine=sh -c '{ours}' '{}'", env!("CARGO_BIN_EXE_quasiorder"))]);
    let failing = [
        ("sh -c 'exit 3'", "ended with exit status: 3"),
        ("sh -c 'exec sleep 100'", "had not ended after 3.00 s"),
        ("yes", "and not a count, a sum"),
        ("sh -c 'echo 4 5'", "printed 4 5, where 4 "),
        ("./missing $HOME", "could not start"),
    ];
    command.args(failing.iter().zip(0..).map(|((words, _), at)| format!("--program=p{at}={words}")));
    let output = command.output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.code() == Some(1) && text.matches(" mine ").count() == 4, "{text}");
    for ((_, cause), at) in failing.iter().zip(0..) {
        assert!(
            text.lines()
                .any(|line| line.starts_with(&format!("p{at} is left out of odd from 12")) && line.contains(cause)),
            "{text}"
        );
    }
    assert!(std::fs::read_to_string(sandbox.path("p.svg")).unwrap().contains("mine"));
    sandbox.fails("bench --program lambda=true", 2, "is taken");
}
