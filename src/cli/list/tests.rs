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
    for case in crate::testing::reference("lists.tsv") {
        let text: String = serde_json::from_str(&case[0]).unwrap();
        assert_eq!(read(text.as_bytes(), &case[1]), case[2], "{text:?}");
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
