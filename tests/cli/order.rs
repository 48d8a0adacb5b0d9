use crate::support::{Sandbox, reference, windows_spellings};

#[test]
fn every_hard_case() {
    let sandbox = Sandbox::new();
    for line in
        reference("hard_cases.tsv").iter().filter(|line| cfg!(feature = "gmp") || line[0].parse::<u64>().is_ok())
    {
        let [b, is_prime, phi, mult_order, quasi_order, sign, coach_count, why] = &line[..] else { panic!() };
        let expected = format!(
            r#"{{"b":{b},"is_prime":{},"phi":{phi},"mult_order":{mult_order},"quasi_order":{quasi_order},"sign":{sign},"coach_count":{coach_count}"#,
            is_prime == "1"
        );
        let row = sandbox.ok(&format!("order {b} --json --budget 600"));
        assert!([Some("}\n"), Some(",\"probable\":true}\n")].contains(&row.strip_prefix(&expected)), "{why}: {row}");
        assert!(!row.contains("probable") || b.parse::<u64>().is_err());
    }
}

#[test]
fn standard_input_may_come_from_windows() {
    let sandbox = Sandbox::new();
    let expected = sandbox.ok("order 7 65 2^31-1");
    assert!(
        expected.starts_with("b\tis_prime\tphi\tmult_order\tquasi_order\tsign\tcoach_count\n7\ttrue\t6\t3\t3\t1\t1\n")
    );
    for input in windows_spellings("7\n\n 65 \n2^31-1") {
        assert_eq!(sandbox.run_with_input("order", &input).stdout, expected);
    }
    for bad in [&b"7\r\n\r\n8\r\n9\r\n"[..], b"7\n\n\xff\xfa\n"] {
        let output = sandbox.run_with_input("order --json", bad);
        assert!(
            output.code == Some(2)
                && output.stderr.starts_with("error: line 3: ")
                && output.stdout.lines().count() == 1
        );
    }
}

#[cfg(feature = "gmp")]
#[test]
fn past_64_bits() {
    let sandbox = Sandbox::new();
    let fields =
        |line: &str| sandbox.ok(line).lines().nth(1).unwrap().split('\t').map(String::from).collect::<Vec<_>>();
    // With no time to factor, only the small order can give these.
    assert_eq!(fields("order 2^521-1 --budget 0")[3..6], ["521", "521", "1"]);
    sandbox.fails("order 2^521-1", 0, "probable prime");
    assert_eq!(fields("order 3^50")[3..], ["478598658461235059180166", "239299329230617529590083", "-1", "1"]);
    assert_eq!(fields("order 1093^2*(2^89-1)^2")[3], (364 * 89 * ((1u128 << 89) - 1)).to_string());

    let hard = "order (2^127-1)*(2^107-1)*(10^30+57) --budget 0";
    sandbox.fails(hard, 1, "raise --budget, or give a known factor");
    let hinted =
        fields(&format!("{hard} --factor 2^127-1 --factor 2^107-1 --factor 11 --factor 79043 --factor 290240017"));
    assert_eq!(hinted[3], (500_000_000_000_000_000_000_000_000_028u128 * 127 * 107).to_string());
}
