//! Numbers below 2^60 as one to eight bytes that sort as the numbers do.
//!
//! The top three bits of the first byte count the bytes that follow; the rest is big-endian.

#[inline]
pub(crate) fn write(number: u64, out: &mut impl Extend<u8>) {
    let following = ((64 - number.leading_zeros() + 2) / 8).min(7);
    let marked = number | u64::from(following) << (8 * following + 5);
    out.extend(marked.to_be_bytes().into_iter().skip(7 - following as usize));
}

#[inline]
pub(crate) fn read(bytes: &mut &[u8]) -> Option<u64> {
    let (first, rest) = bytes.split_first()?;
    let (following, rest) = rest.split_at_checked(usize::from(first >> 5))?;
    *bytes = rest;
    Some(following.iter().fold(u64::from(first & 31), |number, byte| number << 8 | u64::from(*byte)))
}
