//! Input in whatever encoding Windows or an editor saved it.

use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{self, Cursor, Read};

/// Turns UTF-8 or UTF-16, with or without a byte-order mark, into UTF-8 without one.
///
/// Bytes that are not UTF-8 pass through, for the caller to deal with. It waits for no more than
/// two bytes of plain text, so that "7\n" on an open pipe gets its answer.
pub(crate) fn decoded<'a>(mut input: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    let mut start = Vec::new();
    input.by_ref().take(2).read_to_end(&mut start)?;
    // Nearly all our input starts with an ASCII character, so a zero byte beside it gives UTF-16 away.
    let mark: &[u8] = match start[..] {
        [1..=255, 0] => b"\xff\xfe",
        [0, 1..=255] => b"\xfe\xff",
        [0xef, 0xbb] | [0xff, 0xfe] | [0xfe, 0xff] => b"",
        _ => return Ok(Box::new(Cursor::new(start).chain(input))),
    };
    let marked = mark.chain(Cursor::new(start)).chain(input);
    Ok(Box::new(DecodeReaderBytesBuilder::new().strip_bom(true).utf8_passthru(true).build(marked)))
}
