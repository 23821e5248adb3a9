//! A host function's call and result as text, which a parked statement stores.
//!
//! A value is a flat JSON array of strings in prefix order, each starting with a letter for its type.

use crate::api::{Instance, Value};
use crate::deep::descend;
use crate::symbol::Symbol;

/// What tells one call from another. Instances count by what they hold: a retry gives new ones other ids.
pub fn key(label: Symbol, given: &[Value]) -> String {
    let mut tokens = Vec::new();
    given.iter().for_each(|value| write(value, false, &mut tokens));
    let hash = xxhash_rust::xxh3::xxh3_64(serde_json::Value::from(tokens).to_string().as_bytes());
    format!("{label} {hash:016x}")
}

pub fn encode(value: &Value) -> String {
    let mut tokens = Vec::new();
    write(value, true, &mut tokens);
    serde_json::Value::from(tokens).to_string()
}

pub fn decode(text: &str) -> Option<Value> {
    read(&mut serde_json::from_str::<Vec<String>>(text).ok()?.into_iter())
}

fn write(value: &Value, by_identity: bool, tokens: &mut Vec<String>) {
    tokens.push(match value {
        Value::Null => "0".to_owned(),
        Value::Boolean(truth) => format!("b{truth}"),
        Value::Number(number) => format!("n{}", number.to_source()),
        Value::Text(text) | Value::Other(text) => format!("t{text}"),
        Value::List(items) => format!("l{}", items.len()),
        Value::Record(fields) => format!("r{}", fields.len()),
        Value::Instance(instance) if by_identity => {
            format!("i{}", instance.id.map(|id| id.to_string()).unwrap_or_default())
        }
        Value::Instance(instance) => {
            format!("i{} {:?} {}", instance.prototype, instance.label, instance.properties.len())
        }
        Value::Label(label) => format!("s{label}"),
        Value::Address(address) => format!("a{address}"),
        Value::Time(micros, zone) => format!("w{micros} {}", zone.as_deref().unwrap_or_default()),
        Value::Duration(micros) => format!("d{micros}"),
    });
    let fields = match value {
        Value::List(items) => {
            return descend(|| items.iter().for_each(|item| write(item, by_identity, tokens)));
        }
        Value::Record(fields) => fields,
        Value::Instance(instance) if !by_identity => &instance.properties,
        _ => return,
    };
    for (name, value) in fields {
        tokens.push(name.clone());
        descend(|| write(value, by_identity, tokens));
    }
}

fn read(tokens: &mut std::vec::IntoIter<String>) -> Option<Value> {
    let token = tokens.next()?;
    let (letter, rest) = token.split_at_checked(1)?;
    let count = || rest.parse::<usize>().ok();
    Some(match letter {
        "0" => Value::Null,
        "b" => Value::Boolean(rest.parse().ok()?),
        "n" => Value::Number(rest.parse().ok()?),
        "t" => rest.into(),
        "l" => Value::List((0..count()?).map(|_| descend(|| read(tokens))).collect::<Option<_>>()?),
        "r" => Value::Record(
            (0..count()?)
                .map(|_| Some((tokens.next()?, descend(|| read(tokens))?)))
                .collect::<Option<_>>()?,
        ),
        "i" => Instance::with_id(rest.parse().ok()?).into(),
        "s" => Value::Label(rest.to_owned()),
        "a" => Value::Address(rest.parse().ok()?),
        "w" => {
            let (micros, zone) = rest.split_once(' ')?;
            Value::Time(micros.parse().ok()?, (!zone.is_empty()).then(|| zone.to_owned()))
        }
        "d" => Value::Duration(rest.parse().ok()?),
        _ => return None,
    })
}
