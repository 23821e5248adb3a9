//! Reading, printing and arithmetic of Times and Durations.

use super::{Duration, RANGE, Time, TimeError};
use crate::number::Number;
use proptest::prelude::*;

fn time(text: &str) -> Time {
    Time::parse(text).unwrap()
}

#[test]
fn dates_and_times_are_read_in_their_usual_spellings() {
    for (written, printed) in [
        ("2024-02-29", "2024-02-29T00:00:00Z"),
        (" 2024-02-29 7:05 ", "2024-02-29T07:05:00Z"),
        ("2024-02-29T07:05:09.25z", "2024-02-29T07:05:09.250Z"),
        ("1969-12-31T23:59:59.123456789Z", "1969-12-31T23:59:59.123456Z"),
        ("2024-02-29 07:05:09 +0530", "2024-02-29T07:05:09+05:30"),
        ("2024-02-29T07:05-08", "2024-02-29T07:05:00-08:00"),
        ("2024-02-29 12:05 AM UTC", "2024-02-29T00:05:00Z"),
    ] {
        assert_eq!(time(written).to_string(), printed);
    }
    assert_eq!(time("1970-01-01T01:00:01+01:00").micros, 1_000_000);
}

#[test]
fn what_is_no_time_says_why() {
    for text in [
        "",
        "soon",
        "14/01/2025",
        "2025-01-14T",
        "2025-01-14T10:00+25:00",
        "2025-01-14 10:00é",
        "2025-01-14[UTC]",
    ] {
        assert!(matches!(Time::parse(text), Err(TimeError::NotATime(_))), "{text}");
    }
    for text in ["2023-02-29", "2025-13-01", "2025-01-14 24:00"] {
        assert!(matches!(Time::parse(text), Err(TimeError::NoSuchTime(_))), "{text}");
    }
    assert_eq!(time("9999-12-31").plus(Duration::parse("1d").unwrap()), Err(TimeError::OutOfRange));
}

#[test]
fn a_named_zone_follows_its_clock_changes() {
    let before = time("2024-11-03T05:30:00Z").in_zone("America/New_York").unwrap();
    let after = before.plus(Duration::parse("1h").unwrap()).unwrap();
    assert_eq!(before.to_string(), "2024-11-03T01:30:00-04:00");
    assert_eq!(after.to_source(), "Time.Parse.\"2024-11-03T01:30:00-05:00[America/New_York]\"");
    assert_eq!(after.since(before).to_string(), "1 hour");
    assert_eq!(["Hour", "Weekday", "Era"].map(|name| after.part(name)), [Some(1), Some(7), None]);
}

#[test]
fn a_zone_name_is_never_a_path() {
    for name in [
        "Mars/Olympus",
        "Europe",
        "",
        "localtime",
        "Europe/../UTC",
        "../zoneinfo/UTC",
        "/usr/share/zoneinfo/UTC",
    ] {
        assert_eq!(Time::utc(0).in_zone(name), Err(TimeError::UnknownZone(name.into())));
    }
}

#[test]
fn patterns_fill_in_each_code() {
    let moment = time("2005-09-04T15:06:07.089-03:30");
    assert_eq!(moment.format("YYYY YY MM MMM MMMM DD ddd dddd"), "2005 05 09 Sep September 04 Sun Sunday");
    assert_eq!(moment.format("[At] HH·hh:mm:ss.SSS A Z [YY"), "At 15·03:06:07.089 PM -03:30 [YY");
}

#[test]
fn durations_are_read_scaled_and_printed() {
    let long = Duration::of(&Number::parse("1.5").unwrap(), "Days").unwrap();
    assert_eq!(Duration::parse("36 hours"), Ok(long));
    assert_eq!(Duration::parse("1d12h"), Ok(long));
    assert_eq!((long.to_string().as_str(), long.to_source().as_str()), ("1 day 12 hours", "36.Hours"));
    assert_eq!(long.in_unit("Minutes"), Number::Whole(2160));
    assert_eq!(long.times(&Number::Whole(i64::MAX)), Err(TimeError::TooLong));
    assert!(matches!(Duration::of(&Number::Whole(1), "Months"), Err(TimeError::UnknownUnit(_))));
    for text in ["", "30", "d", "3 months", "1h -5m"] {
        assert!(matches!(Duration::parse(text), Err(TimeError::NotADuration(_))), "{text}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_printed_time_reads_back(
        micros in prop_oneof![RANGE, Just(RANGE.start), Just(RANGE.end - 1)],
        zone in "UTC|Asia/Kathmandu|Europe/Lisbon|America/Sitka|-09:30",
    ) {
        let original = Time::utc(micros).in_zone(&zone).unwrap();
        prop_assert_eq!(time(&original.to_string()).micros, micros);
        prop_assert_eq!(time(&original.to_text_with_zone()), original);
    }

    #[test]
    fn a_printed_duration_reads_back(micros in -999_999_999_999_999_999..999_999_999_999_999_999_i64, shift in 0..64) {
        let original = Duration { micros: micros >> shift };
        prop_assert_eq!(Duration::parse(&original.to_string()), Ok(original));
    }
}
