//! The order of search results.

use std::cmp::Ordering;

use super::Item;
use crate::codec::Timestamp;
use crate::common::Refusal;
use crate::common::exceptions::{INVALID_INPUT, INVALID_INPUT_WITH_VALID_VALUES};
use crate::model::{AttributeName, SortCriteria, SortCriterion, SortOrder, SortType};

/// Sort criteria, ready to apply. The default is the order of creation. NMS 5.3.2.18.
///
/// An attribute compares by its first value: `Date` as an instant, any other by code point. An
/// item that lacks the attribute is the smallest. What is equal by every criterion stays in the
/// order of creation, which is reversed by a descending date.
#[derive(Clone, Debug, Default)]
pub struct Order {
    keys: Vec<Key>,
}

#[derive(Clone, Debug)]
struct Key {
    /// `None` for the time of storing.
    attribute: Option<AttributeName>,
    is_descending: bool,
}

impl Order {
    /// Checks sort criteria; `None` gives the default order.
    ///
    /// # Errors
    /// 400 for an unknown type or direction, or an attribute with no name.
    pub fn new(criteria: Option<&SortCriteria>) -> Result<Self, Refusal> {
        let criteria = criteria.into_iter().flat_map(|criteria| &criteria.criterion);
        Ok(Self { keys: criteria.map(Key::new).collect::<Result<_, _>>()? })
    }

    /// Which of two items comes first.
    pub fn compare(&self, a: &Item<'_>, b: &Item<'_>) -> Ordering {
        let by_keys = self.keys.iter().map(|key| key.compare(a, b)).find(|order| order.is_ne());
        by_keys.unwrap_or_else(|| {
            let by_date = self.keys.iter().find(|key| key.attribute.is_none());
            let order = a.creation_number.cmp(&b.creation_number);
            by_date.map_or(order, |key| key.direct(order))
        })
    }

    pub(super) fn course(&self) -> Course {
        match self.keys.first() {
            None => Course::Creation,
            Some(&Key { attribute: None, is_descending }) => {
                Course::Date { is_descending, has_ties: self.needs_attributes() }
            }
            Some(_) => Course::Any,
        }
    }

    pub(super) fn needs_attributes(&self) -> bool {
        self.keys.iter().any(|key| key.attribute.is_some())
    }
}

/// The order in which a store had best read its items.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Course {
    Creation,
    /// By the time of storing. With ties, other keys order the items of one instant.
    Date {
        is_descending: bool,
        has_ties: bool,
    },
    /// No index helps, so all must be read.
    Any,
}

impl Key {
    fn new(criterion: &SortCriterion) -> Result<Self, Refusal> {
        let attribute = match (&criterion.kind, criterion.name.as_deref()) {
            (SortType::Date, _) => None,
            (SortType::Attribute, Some(name)) if !name.is_empty() => Some(name.into()),
            (SortType::Attribute, _) => {
                return Err(INVALID_INPUT.refusal(["name of the sort criterion"]));
            }
            (SortType::Other(_), _) => {
                return Err(INVALID_INPUT_WITH_VALID_VALUES.refusal(["type", "Date, Attribute"]));
            }
        };
        if let Some(SortOrder::Other(_)) = criterion.order {
            return Err(INVALID_INPUT_WITH_VALID_VALUES.refusal(["order", "Ascending, Descending"]));
        }
        Ok(Self { attribute, is_descending: criterion.order != Some(SortOrder::Ascending) })
    }

    fn compare(&self, a: &Item<'_>, b: &Item<'_>) -> Ordering {
        self.direct(self.value(a).cmp(&self.value(b)))
    }

    fn value<'a>(&self, item: &Item<'a>) -> (Option<Timestamp>, Option<&'a str>) {
        let Some(name) = &self.attribute else {
            return (Some(item.stored_at), None);
        };
        let text: Option<&str> = item.values(name.as_str()).next();
        let date = text.filter(|_| *name == AttributeName::DATE).and_then(|text| text.trim().parse().ok());
        (date, text.filter(|_| date.is_none()))
    }

    fn direct(&self, ascending: Ordering) -> Ordering {
        if self.is_descending { ascending.reverse() } else { ascending }
    }
}
