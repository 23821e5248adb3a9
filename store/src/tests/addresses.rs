//! Addresses, ids and numbers: their text, their keys and their order.

use proptest::prelude::*;

use crate::{Address, AddressError, CommitId, ObjectId, varint};

fn address(text: &str) -> Address {
    text.parse().unwrap()
}

/// A section and fractions without trailing zeros: as tuples these sort as Addresses should.
fn parts() -> impl Strategy<Value = (u64, Vec<String>)> {
    let section = prop_oneof![0..3u64, 254..258u64, any::<u64>()];
    let fraction = "[019]{0,3}".prop_map(|digits| digits.trim_end_matches('0').to_owned());
    (section, prop::collection::vec(fraction, 0..4))
}

fn from_parts((section, fractions): &(u64, Vec<String>)) -> Address {
    address(&fractions.iter().fold(section.to_string(), |text, fraction| format!("{text}.{fraction}0")))
}

proptest! {
    #[test]
    fn keys_sort_as_decimals_and_subtrees_are_prefixes(left in parts(), right in parts()) {
        let (a, b) = (from_parts(&left), from_parts(&right));
        prop_assert_eq!(a.key().cmp(b.key()), left.cmp(&right));
        prop_assert_eq!(a.cmp(&b), left.cmp(&right));
        prop_assert_eq!(a.is_under(&b), left != right && left.0 == right.0 && left.1.starts_with(&right.1));
        prop_assert_eq!((a.section(), a.depth()), (left.0, left.1.len() + 1));
        prop_assert_eq!(Address::from_key(a.key()), Some(address(&a.to_string())));
    }

    #[test]
    fn only_canonical_keys_decode(key in prop::collection::vec(prop_oneof![0..3u8, 0x10..0x23u8, any::<u8>()], 0..5)) {
        if let Some(decoded) = Address::from_key(&key) {
            prop_assert_eq!(address(&decoded.to_string()).key().to_vec(), key);
        }
    }

    #[test]
    fn a_child_gives_back_its_count(count in prop_oneof![1..2000u64, 1..=u64::MAX]) {
        let child = address("4.1").child(count);
        prop_assert_eq!((child.count(), child.parent()), (Some(count), Some(address("4.1"))));
    }

    #[test]
    fn numbers_sort_as_their_bytes(a in 0..1u64 << 60, b in 0..1u64 << 60, shifts in (0..60, 0..60)) {
        let (a, b, mut left, mut right) = (a >> shifts.0, b >> shifts.1, vec![], vec![]);
        varint::write(a, &mut left);
        varint::write(b, &mut right);
        prop_assert_eq!(left.cmp(&right), a.cmp(&b));
        prop_assert_eq!(varint::read(&mut &left[..]), Some(a));
    }
}

#[test]
fn counts_skip_trailing_zeros() {
    let children = [9, 10, 18, 19, 90, 91].map(|count| address("7.3").child(count).to_string());
    assert_eq!(children, ["7.3.9", "7.3.11", "7.3.19", "7.3.21", "7.3.99", "7.3.101"]);
    assert_eq!([address("7.0").count(), address("7.03").count()], [None, None]);
    assert_eq!(address("7.3").parent(), None);
    assert_eq!(address("7.3.2.5").rebased(&address("7.3"), &address("12.0.4")), address("12.0.4.2.5"));
}

#[test]
fn bad_addresses_say_what_is_wrong() {
    for text in ["", "3.", ".3", "3..1", "+3.1", "3.x"] {
        assert_eq!(text.parse::<Address>(), Err(AddressError::Malformed));
    }
    assert_eq!("9".repeat(30).parse::<Address>(), Err(AddressError::SectionTooLarge));
    assert_eq!(
        format!("1{}", ".1".repeat(Address::MAX_DEPTH)).parse::<Address>(),
        Err(AddressError::TooDeep)
    );
    assert_eq!(format!("1.{}", "7".repeat(65)).parse::<Address>(), Err(AddressError::SegmentTooLong));
}

#[test]
fn ids_read_back_from_their_text() {
    let id = ObjectId { counter: 130, lineage: 0xbeef };
    assert_eq!(id.to_string(), "130x00000000beef");
    assert_eq!(id.derived(3).to_string().parse(), Ok(id.derived(3)));
    assert_ne!(id.derived(0), id);
    assert!("130xbeef".parse::<ObjectId>().is_err());
    assert_eq!(CommitId(41).to_string().parse(), Ok(CommitId(41)));
}
