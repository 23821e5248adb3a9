//! Offsets from UTC, and named zones from the system's time zone database.

use super::{TimeError, excerpt};
use crate::symbol::Symbol;
use rustc_hash::FxHashMap;
use std::fmt;
use std::path::Path;
use std::sync::{LazyLock, PoisonError, RwLock};
use tz::{TimeZone, TimeZoneSettings};

/// Zones read so far. A stored zone that this system lacks is None, so it is looked for once.
static LOADED: LazyLock<RwLock<FxHashMap<Symbol, Option<TimeZone>>>> = LazyLock::new(RwLock::default);

/// Seconds east of UTC.
#[derive(Clone, Copy)]
pub(super) struct Offset(pub i32);

impl Offset {
    /// Reads `Z`, `UTC`, `+02`, `+0200` or `+02:00`, and the seconds that some historical offsets have.
    pub fn parse(text: &str) -> Option<Offset> {
        if ["Z", "UTC", "GMT"].iter().any(|name| text.eq_ignore_ascii_case(name)) {
            return Some(Offset(0));
        }
        let (sign, [hours, minutes, seconds]) = match *text.as_bytes() {
            [sign, a, b] => (sign, [[a, b], *b"00", *b"00"]),
            [sign, a, b, c, d] | [sign, a, b, b':', c, d] => (sign, [[a, b], [c, d], *b"00"]),
            [sign, a, b, b':', c, d, b':', e, f] => (sign, [[a, b], [c, d], [e, f]]),
            _ => return None,
        };
        let below = |limit: i32, [tens, units]: [u8; 2]| {
            let value = char::from(tens).to_digit(10)? * 10 + char::from(units).to_digit(10)?;
            Some(value as i32).filter(|value| *value < limit)
        };
        let size = below(24, hours)? * 3600 + below(60, minutes)? * 60 + below(60, seconds)?;
        matches!(sign, b'+' | b'-').then_some(Offset(if sign == b'-' { -size } else { size }))
    }

    pub fn zone(self) -> Option<Symbol> {
        (self.0 != 0).then(|| Symbol::new(&compact_str::format_compact!("{self}")))
    }
}

impl fmt::Display for Offset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.0.unsigned_abs();
        write!(f, "{}{:02}:{:02}", if self.0 < 0 { '-' } else { '+' }, size / 3600, size / 60 % 60)?;
        if size.is_multiple_of(60) { Ok(()) } else { write!(f, ":{:02}", size % 60) }
    }
}

/// The zone that a name or an offset stands for.
pub(super) fn find(name: &str) -> Result<Option<Symbol>, TimeError> {
    if let Some(offset) = Offset::parse(name) {
        return Ok(offset.zone());
    }
    if is_zone_name(name) && offset_at(Symbol::new(name), 0).is_some() {
        return Ok(Some(Symbol::new(name)));
    }
    if TimeZoneSettings::DEFAULT_DIRECTORIES.iter().any(|folder| Path::new(folder).is_dir()) {
        Err(TimeError::UnknownZone(excerpt(name)))
    } else {
        Err(TimeError::NoZoneDatabase(excerpt(name)))
    }
}

/// The zone's offset at an instant, or None if this system lacks the zone.
pub(super) fn offset_at(zone: Symbol, seconds: i64) -> Option<i32> {
    if let Some(offset) = Offset::parse(zone.as_str()) {
        return Some(offset.0);
    }
    let offset =
        |rules: &Option<TimeZone>| Some(rules.as_ref()?.find_local_time_type(seconds).ok()?.ut_offset());
    if let Some(rules) = LOADED.read().unwrap_or_else(PoisonError::into_inner).get(&zone) {
        return offset(rules);
    }
    let rules = load(zone.as_str());
    offset(LOADED.write().unwrap_or_else(PoisonError::into_inner).entry(zone).or_insert(rules))
}

/// Every part starts with a capital and holds no dot, so a name cannot lead out of the database's folder.
/// That also leaves out its `localtime` link, which points outside it.
fn is_zone_name(name: &str) -> bool {
    name.len() <= 64
        && name.split('/').all(|part| {
            part.starts_with(|first: char| first.is_ascii_uppercase())
                && !part.eq_ignore_ascii_case("localtime")
                && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_+-".contains(&byte))
        })
}

fn load(name: &str) -> Option<TimeZone> {
    if !is_zone_name(name) {
        return None;
    }
    TimeZoneSettings::DEFAULT_DIRECTORIES
        .iter()
        .find_map(|folder| TimeZone::from_tz_data(&std::fs::read(Path::new(folder).join(name)).ok()?).ok())
}
