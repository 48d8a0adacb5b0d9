//! Input in whatever encoding Windows or an editor saved it.

use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{self, BufReader, Cursor, Read};

/// Turns UTF-8 or UTF-16, with or without a byte-order mark, into UTF-8 without one.
///
/// Bytes that are not UTF-8 pass through, for the caller to deal with.
pub(crate) fn decoded(mut input: impl Read) -> io::Result<BufReader<impl Read>> {
    let mut start = Vec::new();
    input.by_ref().take(2).read_to_end(&mut start)?;
    // All our input starts with an ASCII character, so a zero byte beside it gives UTF-16 away.
    let mark: &[u8] = match start[..] {
        [1..=255, 0] => b"\xff\xfe",
        [0, 1..=255] => b"\xfe\xff",
        _ => b"",
    };
    let marked = mark.chain(Cursor::new(start)).chain(input);
    Ok(BufReader::new(DecodeReaderBytesBuilder::new().strip_bom(true).utf8_passthru(true).build(marked)))
}
