//! The lines of a stream, as many at a time as have arrived. They may end in LF, CRLF or CR.

use std::io::{self, Read};

/// PARI/GP prints a list on one line, however long.
const LONGEST_LINE: usize = 1 << 26;
const BLOCK: usize = 1 << 18;

/// How files begin that people may take for lists.
const BINARY_FORMATS: [(&[u8], &str); 8] = [
    (b"PAR1\x15", "a Parquet file"),
    (b"ARROW1\0", "an Arrow file"),
    (b"\xff\xff\xff\xff", "an Arrow stream"),
    (b"\x1f\x8b", "a gzip file"),
    (b"\x28\xb5\x2f\xfd", "a zstd file"),
    (b"\xfd7zXZ", "an xz file"),
    (b"PK\x03\x04", "a zip file or a workbook"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook"),
];

pub(in crate::cli) struct LineBlocks<R> {
    input: R,
    /// The start of a line whose end has not arrived.
    unfinished: Vec<u8>,
    /// Whether the last byte was a CR, which an LF may complete.
    after_return: bool,
    has_ended: bool,
}

impl<R: Read> LineBlocks<R> {
    pub fn new(input: R) -> Self {
        Self { input, unfinished: Vec::new(), after_return: false, has_ended: false }
    }

    /// Whole lines, each ended by LF, or perhaps none. It waits for one read only.
    pub fn next_block(&mut self) -> io::Result<Option<String>> {
        if self.has_ended {
            return Ok(None);
        }
        let mut block = vec![0; BLOCK];
        let count = match self.input.read(&mut block) {
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => return Ok(Some(String::new())),
            count => count?,
        };
        self.has_ended = count == 0;
        let mut whole = 0;
        for &byte in if self.has_ended { b"\r" } else { &block[..count] } {
            let follows_return = std::mem::replace(&mut self.after_return, byte == b'\r');
            if byte == b'\r' || (byte == b'\n' && !follows_return) {
                self.unfinished.push(b'\n');
                whole = self.unfinished.len();
            } else if byte != b'\n' {
                self.unfinished.push(byte);
            }
        }
        if let Some((_, format)) = BINARY_FORMATS.iter().find(|(start, _)| self.unfinished.starts_with(start)) {
            return Err(io::Error::other(format!("it is {format}, and a list must be plain text such as CSV")));
        } else if self.unfinished.len() - whole > LONGEST_LINE {
            return Err(io::Error::other("a line is longer than 64 MiB"));
        }
        Ok(Some(String::from_utf8_lossy(self.unfinished.drain(..whole).as_slice()).into_owned()))
    }
}
