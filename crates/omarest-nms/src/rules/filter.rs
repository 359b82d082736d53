//! Search criteria, checked once and then tried on many items.

use super::Item;
use super::text::{any_written, fold, has_file, words};
use crate::codec::Scalar;
use crate::common::Refusal;
use crate::common::exceptions::{FEATURE_NOT_AVAILABLE, INVALID_INPUT, INVALID_INPUT_WITH_VALID_VALUES};
use crate::model::{
    AttributeName, DateRange, EventKind, Flag, LogicalOperator, SearchCriteria, SearchCriterion, SearchType,
};

/// The criteria of a search or of a subscription, ready to apply. The default matches everything.
/// NMS 5.3.2.16 and 6.7.
#[derive(Clone, Debug)]
pub struct Filter {
    tests: Vec<Test>,
    operator: LogicalOperator,
}

#[derive(Clone, Debug)]
enum Test {
    Date(DateRange),
    Attribute { name: AttributeName, value: String, ignores_case: bool },
    Substring(String),
    Word(String),
    Flag(Flag, bool),
    FileName(String),
    Vanished,
    CreatedAfter(Option<u64>),
}

/// Why an item is being tried.
#[derive(Clone, Copy)]
enum Occasion {
    Search,
    Change { is_creation: bool },
    Removal,
}

impl Default for Filter {
    fn default() -> Self {
        Self { tests: Vec::new(), operator: LogicalOperator::And }
    }
}

impl Filter {
    /// Checks the criteria of a search; `None` matches everything.
    ///
    /// # Errors
    /// 400 for a criterion that is malformed or of an unknown type, and for vanished objects
    /// negated or combined. 403 for a preset search, which only a provider can define.
    pub fn for_search(criteria: Option<&SearchCriteria>) -> Result<Self, Refusal> {
        let Some(criteria) = criteria else {
            return Ok(Self::default());
        };
        let operator = criteria.operator.clone().unwrap_or(LogicalOperator::And);
        if let LogicalOperator::Other(_) = operator {
            return Err(INVALID_INPUT_WITH_VALID_VALUES.refusal(["operator", "And, Or, Not"]));
        }
        let tests: Vec<Test> = criteria.criterion.iter().map(Test::new).collect::<Result<_, _>>()?;
        let filter = Self { tests, operator };
        if filter.asks_for_vanished() && (filter.tests.len() > 1 || filter.operator == LogicalOperator::Not) {
            return Err(INVALID_INPUT.refusal(["VanishedObjects, which cannot be negated or combined"]));
        }
        Ok(filter)
    }

    /// Checks the filter of a subscription; `None` passes everything.
    ///
    /// # Errors
    /// As [`for_search`](Self::for_search), and 400 for a creation cursor.
    pub fn for_subscription(criteria: Option<&SearchCriteria>) -> Result<Self, Refusal> {
        let filter = Self::for_search(criteria)?;
        if filter.has(|test| matches!(test, Test::CreatedAfter(Some(_)))) {
            return Err(INVALID_INPUT.refusal(["CreatedObjects, whose value must be empty in a filter"]));
        }
        Ok(filter)
    }

    /// Whether the search is for deleted objects, which are answered with references.
    pub fn asks_for_vanished(&self) -> bool {
        self.has(|test| matches!(test, Test::Vanished))
    }

    /// Whether the search is for created objects, so that the answer needs a creation cursor.
    pub fn asks_for_created(&self) -> bool {
        self.has(|test| matches!(test, Test::CreatedAfter(_)))
    }

    /// Whether the search is for root folders, which must come with their contents. NMS 5.3.2.8.
    pub fn asks_for_root(&self) -> bool {
        self.has(|test| matches!(test, Test::Attribute { name, .. } if *name == AttributeName::ROOT))
    }

    /// Whether a search finds an existing item.
    pub fn matches(&self, item: &Item<'_>) -> bool {
        self.holds(item, Occasion::Search)
    }

    /// Whether a subscriber is told of `event`, which is about `item`. NMS 5.3.2.20.
    ///
    /// `is_creation` says that the item is being created right now, and so is false in a replay.
    /// A box reset always passes.
    pub fn passes(&self, event: &EventKind, item: &Item<'_>, is_creation: bool) -> bool {
        match event {
            EventKind::ChangedObject(_) | EventKind::ChangedFolder(_) => {
                self.holds(item, Occasion::Change { is_creation })
            }
            EventKind::DeletedObject(_) | EventKind::ExpiredObject(_) => {
                // The payload may have gone with the object. A needless event is harmless, and a
                // missing one leaves the object in the client's cache for good.
                (self.needs_payload(true) && item.payload.is_none()) || self.holds(item, Occasion::Removal)
            }
            EventKind::DeletedFolder(_) | EventKind::ExpiredFolder(_) => self.holds(item, Occasion::Removal),
            EventKind::ResetBox(_) | EventKind::Other(_) => true,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.tests.is_empty()
    }

    /// Whether it looks at more than an item's flags, its age and its correlation.
    pub(super) fn needs_attributes(&self) -> bool {
        self.has(|test| !matches!(test, Test::Date(_) | Test::Flag(..) | Test::Vanished | Test::CreatedAfter(_)))
    }

    /// Whether it looks into a payload that holds text, or one that holds none.
    pub(super) fn needs_payload(&self, has_text: bool) -> bool {
        self.has(|test| matches!(test, Test::FileName(_)) || (has_text && matches!(test, Test::Word(_))))
    }

    /// A span outside which nothing matches.
    pub(super) fn stored_within(&self) -> Option<DateRange> {
        self.required().find_map(|test| if let Test::Date(range) = test { Some(*range) } else { None })
    }

    /// A creation number up to which nothing matches.
    pub(super) fn created_after(&self) -> u64 {
        self.required().find_map(|test| if let Test::CreatedAfter(cursor) = test { *cursor } else { None }).unwrap_or(0)
    }

    fn required(&self) -> impl Iterator<Item = &Test> {
        self.tests.iter().filter(|_| self.operator == LogicalOperator::And)
    }

    fn has(&self, wanted: impl Fn(&Test) -> bool) -> bool {
        self.tests.iter().any(wanted)
    }

    fn holds(&self, item: &Item<'_>, occasion: Occasion) -> bool {
        let mut results = self.tests.iter().map(|test| test.holds(item, occasion));
        match self.operator {
            _ if self.tests.is_empty() => true,
            LogicalOperator::Or => results.any(|holds| holds),
            LogicalOperator::Not => !results.all(|holds| holds),
            _ => results.all(|holds| holds),
        }
    }
}

impl Test {
    fn new(criterion: &SearchCriterion) -> Result<Self, Refusal> {
        let value: &str = criterion.value.as_deref().unwrap_or_default();
        let invalid = |member: &str| INVALID_INPUT.refusal([&format!("{member} of the {} criterion", criterion.kind)]);
        let name = || criterion.name.as_deref().filter(|name| !name.is_empty()).ok_or_else(|| invalid("name"));
        let text = || criterion.value.as_deref().ok_or_else(|| invalid("value"));
        Ok(match criterion.kind {
            SearchType::Date => Self::Date(value.parse().map_err(|_| invalid("value"))?),
            SearchType::Attribute => {
                let name = AttributeName::from(name()?);
                // NMS Appendix I makes the values of these two case-insensitive.
                let ignores_case = [AttributeName::MESSAGE_CONTEXT, AttributeName::DIRECTION].contains(&name);
                Self::Attribute { name, value: text()?.to_owned(), ignores_case }
            }
            // Every text contains the empty one, so a deletion would take all that has any.
            SearchType::AllTextAttributes if value.is_empty() => return Err(invalid("value")),
            SearchType::AllTextAttributes => Self::Substring(fold(text()?)),
            SearchType::WholeWord => match words(text()?) {
                words if words.trim().is_empty() => return Err(invalid("value")),
                words => Self::Word(words),
            },
            SearchType::Flag => {
                let is_set = match value.trim() {
                    "" => true,
                    value => <bool as Scalar>::parse(value).map_err(|_| invalid("value"))?,
                };
                Self::Flag(name()?.into(), is_set)
            }
            SearchType::FileName => Self::FileName(text()?.to_owned()),
            SearchType::VanishedObjects => Self::Vanished,
            SearchType::CreatedObjects if value.is_empty() => Self::CreatedAfter(None),
            SearchType::CreatedObjects => Self::CreatedAfter(Some(value.parse().map_err(|_| invalid("value"))?)),
            SearchType::PresetSearch => return Err(FEATURE_NOT_AVAILABLE.refusal(["PresetSearch"])),
            SearchType::Conversation | SearchType::Other(_) => {
                let known =
                    "Date, Attribute, AllTextAttributes, Flag, WholeWord, VanishedObjects, CreatedObjects, FileName";
                return Err(INVALID_INPUT_WITH_VALID_VALUES.refusal(["type", known]));
            }
        })
    }

    fn holds(&self, item: &Item<'_>, occasion: Occasion) -> bool {
        match self {
            Self::Date(range) => range.contains(item.stored_at),
            Self::Attribute { name, value, ignores_case } => item
                .values(name.as_str())
                .any(|held| held == value || (*ignores_case && held.eq_ignore_ascii_case(value))),
            Self::Substring(wanted) => any_written(item, None, |text| fold(text).contains(wanted)),
            Self::Word(wanted) => any_written(item, item.payload, |text| words(text).contains(wanted)),
            Self::Flag(flag, is_set) => item.object.is_some_and(|object| object.has_flag(flag) == *is_set),
            Self::FileName(name) => has_file(item, name),
            Self::Vanished => item.object.is_some() && matches!(occasion, Occasion::Removal),
            Self::CreatedAfter(cursor) => {
                item.object.is_some()
                    && match occasion {
                        Occasion::Search => cursor.is_none_or(|cursor| item.creation_number > cursor),
                        Occasion::Change { is_creation } => is_creation,
                        Occasion::Removal => false,
                    }
            }
        }
    }
}
