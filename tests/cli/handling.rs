//! What happens to datasets and commands in ordinary use: git, file browsers, logs and shells.

use crate::support::Sandbox;
use std::fs;

#[test]
fn line_ends_and_byte_order_marks_do_no_damage() {
    let sandbox = Sandbox::new();
    sandbox.ok("sweep 1000 --out d");
    let status = sandbox.json("status d");
    for (name, bytes) in sandbox.snapshot("d").into_iter().filter(|(name, _)| name.ends_with(".json")) {
        let text = String::from_utf8(bytes).unwrap().replace('\n', "\r\n");
        fs::write(
            sandbox.path("d").join(&name),
            if name.contains("spare") { text } else { format!("\u{feff}{}", text.trim_end()) },
        )
        .unwrap();
    }
    // git keeps no empty folder.
    fs::remove_dir_all(sandbox.path("d/unfinished")).unwrap();
    assert_eq!(sandbox.json("status d"), status);
    sandbox.ok("verify d --full");
    assert!(sandbox.ok("sweep 2000 --out d").starts_with("wrote 500 rows"));
}
