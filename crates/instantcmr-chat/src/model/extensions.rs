//! Members that this version does not know.

use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::json::{Check, Checker};

/// The unknown members of an entity, kept as JSON and written back.
///
/// A number with a fraction or an exponent is kept as the nearest `f64`. Reading a
/// [`Document`](crate::Document) refuses an integer that fits neither `i64` nor `u64`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Extensions(Map<String, Value>);

impl Extensions {
    /// No members.
    pub fn new() -> Self {
        Self::default()
    }

    /// The member with this wire name.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    /// Adds a member, and returns the one that it replaces. A name that the entity declares is
    /// written from the entity's own field and never from here.
    pub fn insert(&mut self, name: impl Into<String>, value: impl Into<Value>) -> Option<Value> {
        self.0.insert(name.into(), value.into())
    }

    /// Takes a member out.
    pub fn remove(&mut self, name: &str) -> Option<Value> {
        self.0.remove(name)
    }

    /// The members with their wire names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// How many members there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn write_into<M: SerializeMap>(&self, map: &mut M, declared: &[&str]) -> Result<(), M::Error> {
        self.iter()
            .filter(|(name, _)| !declared.contains(name))
            .try_for_each(|(name, value)| map.serialize_entry(name, value))
    }
}

impl Check for Extensions {
    fn check(&self, checker: &mut Checker) {
        for name in self.0.keys() {
            checker.within(name, |checker| checker.deviation("unknown member"));
        }
    }
}
