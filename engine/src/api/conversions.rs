//! Conversions between [`Value`] and Rust's own types.

use super::{Instance, Value};
use crate::number::{Number, NumberError};
use uypo_store::ObjectId;

impl Value {
    /// The Boolean, if it is one.
    pub fn as_boolean(&self) -> Option<bool> {
        if let Value::Boolean(truth) = self { Some(*truth) } else { None }
    }

    /// The Number, if it is one.
    pub fn as_number(&self) -> Option<&Number> {
        if let Value::Number(number) = self { Some(number) } else { None }
    }

    /// The value of a Number that is whole and fits.
    pub fn as_whole(&self) -> Option<i64> {
        self.as_number()?.as_whole()
    }

    /// The float nearest to a Number.
    pub fn as_float(&self) -> Option<f64> {
        self.as_number().map(Number::to_float)
    }

    /// The Text, if it is one.
    pub fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = self { Some(text) } else { None }
    }

    /// The items, if it is a List.
    pub fn as_list(&self) -> Option<&[Value]> {
        if let Value::List(items) = self { Some(items) } else { None }
    }

    /// The Instance, if it is one.
    pub fn as_instance(&self) -> Option<&Instance> {
        if let Value::Instance(instance) = self { Some(instance) } else { None }
    }

    /// A property of a Record or an Instance.
    pub fn get(&self, label: &str) -> Option<&Value> {
        match self {
            Value::Record(properties) => find(properties, label),
            other => other.as_instance()?.get(label),
        }
    }
}

impl Instance {
    /// Stands for the stored Instance with this id, to be passed to an interpreter. Its other fields are empty.
    pub fn with_id(id: ObjectId) -> Instance {
        Instance {
            id: Some(id),
            label: None,
            address: None,
            prototype: String::new(),
            properties: Vec::new(),
        }
    }

    /// A property, own or inherited, as it was when this copy was made.
    pub fn get(&self, label: &str) -> Option<&Value> {
        find(&self.properties, label)
    }
}

fn find<'p>(properties: &'p [(String, Value)], label: &str) -> Option<&'p Value> {
    properties.iter().find(|(name, _)| name == label).map(|(_, value)| value)
}

impl From<i32> for Value {
    fn from(whole: i32) -> Value {
        i64::from(whole).into()
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        Value::Number(number)
    }
}

impl From<Instance> for Value {
    fn from(instance: Instance) -> Value {
        Value::Instance(Box::new(instance))
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::Null, Into::into)
    }
}

/// Fails for an infinity or a NaN, which are not Numbers.
impl TryFrom<f64> for Value {
    type Error = NumberError;

    fn try_from(float: f64) -> Result<Value, NumberError> {
        Number::from_float(float).map(Value::Number)
    }
}

impl std::str::FromStr for Number {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Number, NumberError> {
        Number::parse(text)
    }
}
