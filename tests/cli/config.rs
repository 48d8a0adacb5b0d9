use crate::support::{Sandbox, windows_spellings};
use std::fs;

const CONFIG: &str = "# Größe\nfrom = 1,000\nto = 2^12 # inline\nprimes = true\ncolumns = [\"b\", \"coach_count\"]\nwhere = \"coach_count >= 2\"\nthreads = 1\n";

#[test]
fn a_config_reads_alike_however_it_was_saved() {
    let sandbox = Sandbox::new();
    sandbox.ok("sweep 1000 4096 --primes --columns b,coach_count --where coach_count>=2 --out flags");
    let latin1 = CONFIG.chars().map(|c| c as u8).collect();
    for (number, bytes) in windows_spellings(CONFIG).into_iter().chain([CONFIG.into(), latin1]).enumerate() {
        fs::write(sandbox.path("c.toml"), bytes).unwrap();
        sandbox.ok(&format!("sweep --config c.toml --out {number}"));
        assert_eq!(sandbox.snapshot(&number.to_string()), sandbox.snapshot("flags"));
    }
}

#[test]
fn its_numbers_are_exact_in_every_spelling() {
    let sandbox = Sandbox::new();
    for spelling in [
        "9.007199254740993e15",
        "2^53+1",
        "\"2**53 + 1\"",
        "9_007_199_254_740_993",
        "9,007,199,254,740,993",
        "9007199254740993",
    ] {
        fs::write(sandbox.path("c.toml"), format!("from = {spelling}\nto={spelling}\nout = 'd'")).unwrap();
        sandbox.ok("sweep --config c.toml");
        assert_eq!(sandbox.rows("d/orders")[0][0], (1 << 53) + 1);
    }
}

#[test]
fn a_primorial_is_no_comment() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("c.toml"), "from = 30029# (a comment)\nto = 13#+1 # another\nout = 'd'").unwrap();
    sandbox.ok("sweep --config c.toml --columns b");
    assert_eq!(sandbox.rows("d/orders"), [[30_029], [30_031]]);
}

#[test]
fn flags_win() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("c.toml"), "to = 1e9\nprimes = true\nsummary_only = true\nwhere = ['b<0']\nout = 'x'")
        .unwrap();
    sandbox.ok("sweep 9 --config c.toml --primes=false --columns b --where b>3 --out d");
    assert_eq!(sandbox.rows("d/orders"), [[5], [7], [9]]);
}

#[test]
fn a_bad_config_names_the_file_and_the_cause() {
    let sandbox = Sandbox::new();
    for (text, cause) in [
        ("to = 100\nthreds = 2", "c.toml: unknown key \"threds\""),
        ("to = 100\nprimes = 'yes'", "primes must be true or false"),
        ("to = 100\ntable = orders", "line 2"),
        ("to = 100\nto = 200", "line 2"),
        ("to = 100\nout = ''", "c.toml: out must be a folder's name"),
        ("to = 100\nkernel = ''", "c.toml: kernel: "),
        ("to = 100.5", "not a whole number"),
        ("to = 100\nout = \"C:\\new\"", "single quotes"),
        ("[sweep]\nto = 100", "unknown key \"sweep\""),
    ] {
        fs::write(sandbox.path("c.toml"), text).unwrap();
        sandbox.fails("sweep --config c.toml", 2, cause);
    }
}

#[test]
fn the_example_configs_plan() {
    let (sandbox, folder) = (Sandbox::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/configs"));
    sandbox.copy(folder, "configs");
    assert!(sandbox.snapshot("configs").len() >= 3);
    for name in sandbox.snapshot("configs").keys() {
        assert!(sandbox.json(&format!("sweep --config configs/{name} --dry-run"))["chunks"].as_u64().unwrap() > 0);
    }
}
