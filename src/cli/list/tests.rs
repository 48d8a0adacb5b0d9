use super::*;
use crate::expr::parse_integer;

/// The numbers, with "bad" for a bad item, "note" for a note and "refused" for an error.
fn read(text: &[u8], column: &str) -> String {
    let mut reader = ListReader::new(if column.is_empty() { Pick::Unsaid } else { column.parse().unwrap() });
    // Two reads, so that a block may end anywhere.
    let mut blocks = LineBlocks::new(std::io::Read::chain(&text[..text.len() / 2], &text[text.len() / 2..]));
    let mut outcome = Ok(());
    while let (true, Some(block)) = (outcome.is_ok(), blocks.next_block().unwrap()) {
        outcome = block.lines().try_for_each(|line| reader.read(line));
    }
    let refusal = outcome.and_then(|()| reader.finish()).err().map(|_| "refused".into());
    let word = |(_, entry)| match entry {
        Entry::Number(text) => parse_integer(&text).map_or("bad".into(), |number| number.to_string()),
        Entry::Bad(_) => "bad".into(),
        Entry::Note(_) => "note".into(),
    };
    reader.entries.into_iter().map(word).chain(refusal).collect::<Vec<String>>().join(" ")
}

#[test]
fn each_kind_of_list() {
    for (text, column, expected) in [
        ("7\r\n\r\n 65 \r2^5 - 1", "", "7 65 31"),
        ("# a comment\n65 # another\n17# a third\n31#+1\n5# + 1", "", "65 17 200560490131 31"),
        ("31 # + 1", "", "bad"),
        ("65\n#N/A\n#DIV/0!\n17", "", "65 bad bad 17"),
        ("1.23457E+11\n1.000000007E+09", "", "bad 1000000007"),
        ("26,101\n27,103", "", "note 26101 27103"),
        ("26,101\n27,103", "2", "101 103"),
        ("26,101\n27,103", "all", "note 26 101 27 103"),
        ("\"26,101\"\n1,000,003\n1 000 003\n1 234 567\n26\u{a0}101", "", "26101 1000003 1000003 1234567 26101"),
        ("101 103 107", "", "note 101 103 107"),
        ("1 3\n2 5\n3 7", "", "refused"),
        ("100 547\n101 557", "", "refused"),
        ("# A065091\n1 3\n2   5 # five\n\n3 7", "2", "3 5 7"),
        ("3 5\n7 9", "all", "3 5 7 9"),
        ("b\n65\n17", "", "65 17"),
        ("Some primes\np\n65", "", "note note 65"),
        ("n,b\n1,65\n2,17", "", "65 17"),
        ("n,p\n26,101", "", "refused"),
        ("n,p\n26,101", "q", "refused"),
        ("A title\n;;\nn;\"P\";x\n1;\"1,000,003\";a #1\n2;;\n3;#N/A;", "p", "1000003 bad bad"),
        ("n,p\n1,65\n2,1,000,003\n3,26,101", "2", "note 65 bad bad"),
        ("\tb\n0\t65", "b", "65"),
        ("3 5 7\n9 11", "", "3 5 7 9 11"),
        ("3, 5, 7,\n11, 13, 17,\n19, 23, ...", "", "3 5 7 11 13 17 19 23 bad"),
        ("%S A065091 3,5,7,11", "", "3 5 7 11"),
        ("[101,103]", "", "101 103"),
        ("%1 = [3, 2^5 - 1, gcd(14, 21)]~", "", "3 31 7"),
        ("List([3, 5])", "", "3 5"),
        ("{3, 5}\n(7, 9, 11)", "", "3 5 7 9 11"),
        ("[\n  3,\n  5\n]", "", "3 5"),
        ("[1] 3 5 7", "", "3 5 7"),
        ("1,000,003, 1,000,033", "", "bad"),
        ("101,103 105,107", "", "bad"),
        ("65 - 2 x", "", "bad"),
        ("[1] 101 103 107", "", "101 103 107"),
        ("[1]  83  89  97 101\n[5] 103 107", "", "83 89 97 101 103 107"),
        ("[1] 3 5\n[3] 7 9", "", "3 5 7 9"),
        ("3,5,11,13,\n101,107,131", "", "3 5 11 13 101 107 131"),
        ("101,103,107\n997,1009,1013", "", "refused"),
        ("1 234 567\n1 000 003", "", "refused"),
        ("1,000,003\n3,5,7\n26,101", "", "1000003 3 5 7 bad"),
        ("name,b\n#1,7\n# 5,9\n#2,11\nx,13", "b", "7 11 13"),
        ("#1,7\n2,11", "2", "7 11"),
        ("# n,b\n1,101\n2,103", "b", "101 103"),
        ("# n b\n1 101", "b", "101"),
        ("# the values of b\nn,b\n1,101", "b", "101"),
        ("#,b\n1,101\n2,103", "", "101 103"),
        ("# n,p\n1,101\n2,103", "", "refused"),
        (",0\n0,7\n1,101", "", "refused"),
        ("my id  b  k\n1  7  3", "b", "bad"),
        ("n b remark\n1 7\n2 11 x", "b", "7 11"),
        ("note,b\n\"two\n\n# lines\",7\n5\" nail,11\n[3,5],15", "b", "7 11 15"),
        ("note,b\n\"open,7\nx,9", "b", "refused"),
        ("2.305843009213693952e+18\n1.23457e+11\n2305843009213693952.0\n2.305843009213694e18", "", "bad bad bad bad"),
        ("2.305843009213693951e+18\n2.5e9\n7.0", "", "2305843009213693951 2500000000 7"),
        ("12\\\n34\\\n5\n7", "", "12345 7"),
        ("7\n12\\", "", "7 refused"),
    ] {
        assert_eq!(read(text.as_bytes(), column), expected, "{text:?}");
    }
}

#[test]
fn random_text_is_read_without_a_panic() {
    let pieces: Vec<&str> =
        "3|101|000|b|é|\n|\r|,|;| |\t|\"|'|#|#N/A|[|]|(|)|{|=|%S|%1 = |E+|^|-|.|\u{feff}|\u{a0}".split('|').collect();
    let mut random = fastrand::Rng::with_seed(16);
    let mut with_numbers = 0;
    for _ in 0..40_000 {
        let mut text: Vec<u8> =
            (0..random.usize(..14)).flat_map(|_| pieces[random.usize(..pieces.len())].bytes()).collect();
        text.truncate(text.len().saturating_sub(random.usize(..2)));
        with_numbers += usize::from(read(&text, ["", "", "2", "b", "all"][random.usize(..5)]).contains('3'));
    }
    assert!(with_numbers > 500, "{with_numbers}");
}
