//! The bytes of Parquet's value encodings.
//!
//! The parquet crate's own encoders would take as long as computing the rows: 50 ns for a row of `orders` against 15,
//! by the `parquet` benchmark on a Zen 3. The crate still writes every header and the footer, and reads the values back.

/// DELTA_BINARY_PACKED, in blocks of 128 values with four miniblocks each. `values` is not empty.
#[inline(always)]
pub(super) fn delta(values: &[i64], out: &mut Vec<u8>) {
    const BLOCK: usize = 128;
    const MINIBLOCK: usize = 32;
    for field in [BLOCK, BLOCK / MINIBLOCK, values.len()] {
        varint(field as u64, out);
    }
    zigzag(values[0], out);
    for (before, after) in values.chunks(BLOCK).zip(values[1..].chunks(BLOCK)) {
        let mut deltas = [0; BLOCK];
        for ((delta, before), after) in deltas.iter_mut().zip(before).zip(after) {
            *delta = after.wrapping_sub(*before);
        }
        let least = deltas[..after.len()].iter().fold(i64::MAX, |least, &delta| least.min(delta));
        deltas[after.len()..].fill(least);
        let mut excess = [0; BLOCK];
        excess.iter_mut().zip(&deltas).for_each(|(excess, delta)| *excess = delta.wrapping_sub(least) as u64);
        let miniblocks = excess.as_chunks::<MINIBLOCK>().0;
        let mut widths = [0; BLOCK / MINIBLOCK];
        for (width, miniblock) in widths.iter_mut().zip(miniblocks) {
            *width = (64 - miniblock.iter().fold(0, |all, value| all | value).leading_zeros()) as u8;
        }
        zigzag(least, out);
        out.extend(widths);
        for (miniblock, width) in miniblocks.iter().zip(widths) {
            pack(miniblock, width, out);
        }
    }
}

#[inline(always)]
fn pack(values: &[u64; 32], width: u8, out: &mut Vec<u8>) {
    macro_rules! by_width {
        ($($width:literal)*) => {
            match width {
                $($width => pack_exactly::<$width>(values, out),)*
                _ => {}
            }
        };
    }
    by_width!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34 35 36 37 38 39 40
        41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64);
}

/// With the width a constant, the loop unrolls into plain shifts.
fn pack_exactly<const WIDTH: usize>(values: &[u64; 32], out: &mut Vec<u8>) {
    let mut bytes = [0; 32 * 8 + 8];
    // Eight values end on a byte.
    for (group, values) in values.as_chunks::<8>().0.iter().enumerate() {
        let mut words = [0u64; 9];
        for (i, &value) in values.iter().enumerate() {
            let word = i * WIDTH / 64;
            let shift = i * WIDTH % 64;
            words[word] |= value << shift;
            words[word + 1] |= value >> 1 >> (63 - shift);
        }
        for (i, word) in words.iter().enumerate().take(WIDTH.div_ceil(8)) {
            bytes[group * WIDTH + 8 * i..][..8].copy_from_slice(&word.to_le_bytes());
        }
    }
    out.extend_from_slice(&bytes[..4 * WIDTH]);
}

/// PLAIN for values of a fixed width.
#[inline(always)]
pub(super) fn plain<T: Copy, const WIDTH: usize>(values: &[T], to_bytes: impl Fn(T) -> [u8; WIDTH], out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + WIDTH * values.len(), 0);
    for (bytes, &value) in out[start..].as_chunks_mut().0.iter_mut().zip(values) {
        *bytes = to_bytes(value);
    }
}

/// One bit for each value, which is 0 or 1: PLAIN for booleans.
#[inline(always)]
pub(super) fn bits(values: &[u8], out: &mut Vec<u8>) {
    let (whole, rest) = values.as_chunks::<8>();
    let mut last = [0; 8];
    last[..rest.len()].copy_from_slice(rest);
    // The product gathers the low bit of each byte in the top byte.
    let gather = |bytes: &[u8; 8]| (u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
    out.extend(whole.iter().map(gather));
    out.extend((!rest.is_empty()).then(|| gather(&last)));
}

/// RLE_DICTIONARY for a dictionary of two entries: one bit-packed run of one-bit indices.
#[inline(always)]
pub(super) fn two_entry_indices(indices: &[u8], out: &mut Vec<u8>) {
    out.push(1);
    varint((indices.len().div_ceil(8) as u64) << 1 | 1, out);
    bits(indices, out);
}

#[inline(always)]
fn varint(mut value: u64, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

#[inline(always)]
fn zigzag(value: i64, out: &mut Vec<u8>) {
    varint((value << 1 ^ value >> 63) as u64, out);
}
