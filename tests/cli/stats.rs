use crate::support::Sandbox;
use serde_json::json;
use std::fs;

/// The counts are PARI/GP's.
#[test]
fn the_primes_below_1e8() {
    let sandbox = Sandbox::new();
    sandbox.ok("sweep 1e8 --primes --summary-only --out d");
    let stats = sandbox.json("stats d");
    assert_eq!(
        [&stats["rows"], &stats["odd_primes"], &stats["one_coach_primes"], &stats["multi_coach_primes"]],
        [5_761_454, 5_761_454, 3_231_576, 2_529_878]
    );
    for (coach_count, primes) in [(1, 3_231_576), (2, 539_054), (3, 574_581), (4, 404_104), (8, 101_378), (12, 71_724)]
    {
        assert_eq!(stats["prime_coach_counts"][coach_count - 1]["count"], primes);
    }
    let odd_primes: Vec<_> =
        stats["powers_of_ten"].as_array().unwrap().iter().map(|point| point["odd_primes"].clone()).collect();
    assert_eq!(odd_primes, [3, 24, 167, 1228, 9591, 78_497, 664_578, 5_761_454]);
    assert!((stats["one_coach_share"]["deviation"].as_f64().unwrap() + 0.183).abs() < 0.001);
    assert_eq!(stats["least"][46], json!({ "coach_count": 47, "b": 26227, "prime": 26227 }));
    assert!(sandbox.ok("stats d").contains("conditional on GRH"));
}

#[test]
fn the_summary_covers_every_b_whatever_is_stored() {
    let sandbox = Sandbox::new();
    let stats = |options: &str| {
        fs::remove_dir_all(sandbox.path("d")).ok();
        sandbox.ok(&format!("sweep 20000 {options} --out d"));
        let mut stats = sandbox.json("stats d");
        stats["stored_rows"].take();
        stats
    };
    assert_eq!(stats("--where coach_count>50 --columns b"), stats(""));
    assert_eq!(stats("--summary-only"), stats(""));
    assert_eq!(stats("--table cycles --where sum_gcd>2 --columns seed"), stats("--table cycles"));
    let spared = stats("--table tours --where coach_count=1");
    assert_eq!((&spared["rows"], &spared["sums"]["where"]), (&json!(9999), &json!(["coach_count=1"])));
}

#[test]
fn the_report_is_self_contained_and_escapes_the_users_text() {
    let sandbox = Sandbox::new();
    sandbox.ok("sweep 30000 --table tours --where b<1e9 --out <i>&");
    sandbox.ok("report <i>& --out r.html");
    let page = fs::read_to_string(sandbox.path("r.html")).unwrap();
    assert_eq!((page.matches("<svg").count(), page.matches("<figcaption>").count()), (7, 7));
    assert!(page.contains("&lt;i&gt;&amp;") && page.contains("b&lt;1000000000") && !page.contains("<i>"));
    assert!(!["src=", "href=", "<script", "NaN", "url("].iter().any(|text| page.contains(text)));
}

#[test]
fn a_report_is_made_of_any_dataset_however_small() {
    for options in
        ["3", "9 9", "24 28 --primes", "1e18 1e18+2000", "100 --table cycles", "1000 --shard 2/2", "2^63-9 2^63-1"]
    {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("sweep {options} --out d"));
        sandbox.ok("stats d --all");
        sandbox.ok("report d --out r.html");
        let page = fs::read_to_string(sandbox.path("r.html")).unwrap();
        assert!(!page.contains("NaN") && page.contains("is unfinished") == options.contains("shard"), "{options}");
    }
}
