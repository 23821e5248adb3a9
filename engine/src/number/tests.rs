//! Worked examples of arithmetic, and the laws that order, hashing and the stored forms obey.

use super::scaled::Wide;
use super::{Number, NumberError};
use proptest::prelude::*;
use std::hash::{BuildHasher, RandomState};

fn number(text: &str) -> Number {
    Number::parse(text).unwrap()
}

fn calculate(sum: &str) -> Result<Number, NumberError> {
    let words: Vec<&str> = sum.split(' ').collect();
    let (left, right) = (number(words[0]), || number(words[2]));
    match words[1] {
        "+" => left.add(&right()),
        "-" => left.sub(&right()),
        "*" => left.mul(&right()),
        "/" => left.div(&right()),
        "mod" => left.rem(&right()),
        "^" => left.pow(&right()),
        "places" => left.round_to(right().as_whole().unwrap()),
        "round" => Ok(left.round()),
        "floor" => Ok(left.floor()),
        "ceil" => Ok(left.ceil()),
        "abs" => Ok(left.abs()),
        "sqrt" => left.sqrt(),
        "log" => left.log(),
        other => panic!("no operation {other}"),
    }
}

/// Each expected result is a literal, so an exponent on it asserts a float and none asserts exactness.
fn check(sums: &[&str]) {
    for sum in sums {
        let (question, answer) = sum.split_once(" = ").unwrap();
        assert_eq!(
            calculate(question).map(|found| found.to_source()),
            Ok(number(answer).to_source()),
            "{sum}"
        );
    }
}

#[test]
fn arithmetic_is_exact_while_the_result_fits() {
    check(&[
        "0.7 + 0.1 = 0.8",
        "1.25 - 0.25 = 1",
        "19.99 * 3 = 59.97",
        "10 / 2 = 5",
        "1 / 1024 = 0.0009765625",
        "0.9 / 0.3 = 3",
        "0 / -0.3 = 0",
        "9223372036854775807 + 1 = 9223372036854775808",
        "9223372036854775808 - 1 = 9223372036854775807",
        "-9223372036854775808 / -1 = 9223372036854775808",
        "-9223372036854775808 mod -1 = 0",
        "-9223372036854775808 abs = 9223372036854775808",
        "123456789012345678901234567890 * 0.5 = 61728394506172839450617283945",
        "3 / 300000000000000000000000 = 0.00000000000000000000001",
        "-7 mod 3 = 2",
        "7 mod -3 = -2",
        "-0.5 mod 0.2 = 0.1",
    ]);
}

#[test]
fn anything_else_is_the_nearest_float() {
    check(&[
        "2 / 3 = 6.666666666666666e-1",
        "9223372036854775807 / 10 = 9.223372036854776e17",
        "9223372036854775807 / -3 = -3.0744573456182584e18",
        "1000000000000000000 + 0.5 = 1e18",
        "100000000000000000000000 / 3 = 3.3333333333333333e22",
        "1e0 + 1 = 2e0",
        "-1e0 * 0 = 0e0",
        "-7e0 mod 3 = 2e0",
    ]);
    let huge = calculate("10 ^ 400").unwrap();
    assert_eq!(huge.div(&huge.mul(&number("3")).unwrap()), calculate("1 / 3"));
    assert_eq!(huge.mul(&number("1e-300")), Ok(number("1e100")));
}

#[test]
fn powers_and_roots_are_exact_where_they_can_be() {
    check(&[
        "3 ^ 50 = 717897987691852588770249",
        "1.1 ^ 2 = 1.21",
        "2 ^ -3 = 0.125",
        "0.5 ^ -70 = 1180591620717411303424",
        "3 ^ -1 = 3.333333333333333e-1",
        "16 ^ 0.75 = 8",
        "0.04 ^ -0.5 = 5",
        "0 ^ 0 = 1",
        "0 ^ 0.5 = 0",
        "-1 ^ 100000000000000000001 = -1",
        "0.5 ^ 100000000000 = 0e0",
        "-2 ^ 3e0 = -8e0",
        "6.25 sqrt = 2.5",
        "0.4 sqrt = 6.324555320336759e-1",
        "10000000000000000000000000000000000000000 sqrt = 100000000000000000000",
        "1 log = 0e0",
    ]);
    assert!((calculate("10 ^ 1000").unwrap().log().unwrap().to_float() - 2302.585092994046).abs() < 1e-9);
}

#[test]
fn rounding_takes_halves_away_from_zero() {
    check(&[
        "2.5 round = 3",
        "-2.5 round = -3",
        "-0.4 round = 0",
        "-1e-300 floor = -1",
        "1e-300 ceil = 1",
        "1e300 floor = 1e300",
        "1.005e0 places 2 = 1.01",
        "1250 places -2 = 1300",
        "1.5 places 9223372036854775807 = 1.5",
        "1.5 places -9223372036854775808 = 0",
        "-250000000000000000000 places -20 = -300000000000000000000",
    ]);
}

#[test]
fn what_has_no_answer_is_an_error() {
    for (sum, error) in [
        ("1 / 0", NumberError::DivisionByZero),
        ("1.5 mod 0e0", NumberError::DivisionByZero),
        ("0 ^ -1", NumberError::DivisionByZero),
        ("10 ^ 1000001", NumberError::TooLarge),
        ("2 ^ 99999999999999999999", NumberError::TooLarge),
        ("1e308 * 10", NumberError::FloatOverflow),
        ("1.5 ^ 100000", NumberError::FloatOverflow),
        ("-4 sqrt", NumberError::NegativeRoot),
        ("-4 ^ 0.5", NumberError::NegativeRoot),
        ("0 log", NumberError::NoLogarithm),
    ] {
        assert_eq!(calculate(sum), Err(error), "{sum}");
    }
    let half_the_limit = Number::from_bounded(num_bigint::BigInt::from(1) << 1_700_000);
    assert_eq!(half_the_limit.mul(&half_the_limit), Err(NumberError::TooLarge));
    assert_eq!(Number::parse(&"7".repeat(1_000_001)), Err(NumberError::TooLarge));
    for text in ["", "-", "1.", ".5", "1e", "NaN", "inf", "1_000", "1.2.3", "--1", "1 "] {
        assert_eq!(Number::parse(text), Err(NumberError::Malformed), "{text}");
    }
}

#[test]
fn numbers_print_in_their_shortest_form() {
    for (written, printed) in [
        ("1.50", "1.5"),
        ("-0.0", "0"),
        ("-0e0", "0"),
        ("-0.050", "-0.05"),
        ("2e0", "2"),
        ("6.02e23", "6.02e23"),
        ("1e-9", "1e-9"),
        ("0.123456789012345678", "0.123456789012345678"),
        ("0.1234567890123456789", "0.12345678901234568"),
    ] {
        assert_eq!(number(written).to_string(), printed);
    }
    for long in ["12345".repeat(2000), format!("-0.{}5", "0".repeat(70_000))] {
        assert_eq!(number(&long).to_string(), long);
    }
}

fn any_number() -> impl Strategy<Value = Number> {
    prop_oneof![
        any::<i64>().prop_map(Number::Whole),
        any::<f64>().prop_filter_map("finite", |value| Number::from_float(value).ok()),
        "-?[0-2]{1,2}(\\.[0-2]{1,2})?(e-?[01])?".prop_map(|text| number(&text)),
        "-?[0-9]{1,22}(\\.[0-9]{1,12})?".prop_map(|text| number(&text)),
        "-?[1-9]0{15,70}".prop_map(|text| number(&text)),
        "-?0\\.0{0,70}[0-9]{1,18}".prop_map(|text| number(&text)),
    ]
}

/// Two Numbers that are unrelated, or equal or nearly so in different representations.
fn any_pair() -> impl Strategy<Value = (Number, Number)> {
    (any_number(), any_number(), 0..3).prop_map(|(left, unrelated, choice)| {
        let right = match choice {
            0 => Number::from_float(left.to_float()).unwrap(),
            1 => Wide::of(&left).into_number().unwrap(),
            _ => unrelated,
        };
        (left, right)
    })
}

fn ordered(number: &Number) -> Vec<u8> {
    let mut bytes = Vec::new();
    number.write_ordered(&mut bytes);
    bytes
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn order_hashing_and_ordered_bytes_follow_the_printed_decimal((left, right) in any_pair()) {
        let (first, second, _) = Wide::align(&left, &right);
        let order = first.cmp(&second);
        prop_assert_eq!(left.cmp(&right), order);
        prop_assert_eq!(right.cmp(&left), order.reverse());
        prop_assert_eq!(ordered(&left).cmp(&ordered(&right)), order);
        prop_assert_eq!(ordered(&left).starts_with(&ordered(&right)), order.is_eq());
        let hasher = RandomState::new();
        prop_assert_eq!(hasher.hash_one(&left) == hasher.hash_one(&right), order.is_eq());
    }

    #[test]
    fn bytes_and_source_keep_the_representation(original in any_number()) {
        let mut bytes = Vec::new();
        original.write(&mut bytes);
        prop_assert!(Number::read(&mut &bytes[..bytes.len() - 1]).is_none());
        bytes.push(7);
        let mut rest = &bytes[..];
        for copy in [Number::read(&mut rest).unwrap(), number(&original.to_source())] {
            prop_assert_eq!(format!("{copy:?}"), format!("{original:?}"));
        }
        prop_assert_eq!(rest, [7]);
    }

    #[test]
    fn damaged_bytes_give_a_valid_number_or_none(tag in 0..5_u8, rest in prop::collection::vec(any::<u8>(), 0..12)) {
        if let Some(found) = Number::read(&mut &[vec![tag], rest].concat()[..]) {
            prop_assert!(number(&found.to_source()).is_identical(&found));
        }
    }

    #[test]
    fn exact_results_can_be_undone_and_floats_are_near((left, right) in any_pair()) {
        let exact = |outcome: Result<Number, NumberError>| outcome.ok().filter(|result| !result.is_float());
        if let Some(sum) = exact(left.add(&right)) {
            prop_assert_eq!(sum.sub(&right), Ok(left.clone()));
        }
        if let Some(product) = exact(left.mul(&right)).filter(|_| !right.is_zero()) {
            prop_assert_eq!(product.div(&right), Ok(left.clone()));
        }
        if let Some(square) = exact(left.pow(&Number::Whole(2))) {
            prop_assert_eq!(exact(square.sqrt()), Some(left.abs()));
        }
        if let Some(rest) = exact(left.rem(&right)) {
            prop_assert!(rest.abs() < right.abs() && (rest.is_zero() || rest.is_negative() == right.is_negative()));
        }
        if let Ok(quotient) = left.div(&right) {
            let rough = left.to_float() / right.to_float();
            prop_assert!((quotient.to_float() - rough).abs() <= rough.abs() * 1e-15 + f64::MIN_POSITIVE);
        }
        prop_assert!(left.floor() <= left && left <= left.ceil());
    }
}
