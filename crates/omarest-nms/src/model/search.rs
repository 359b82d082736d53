//! Criteria for searching, sorting and filtering.

use super::{AttributeName, DateRange, Flag, NMS, Reference};
use crate::codec::{Element, Enumeration, Extensions, Unrecognized};

/// A search: what to find, where, in which order and how much at a time. NMS 5.3.2.15.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "selectionCriteria", namespace = NMS)]
#[non_exhaustive]
pub struct SelectionCriteria {
    /// The cursor of the previous batch of the same search. NMS 5.1.10.
    #[oma(not_empty)]
    pub from_cursor: Option<String>,
    /// The most entries wanted in one batch.
    pub max_entries: u32,
    /// What must hold of an item; absent, everything matches.
    pub search_criteria: Option<SearchCriteria>,
    /// The folder to search in, by its URL and not its path; absent, the whole box.
    pub search_scope: Option<Reference>,
    /// Whether to leave out the subfolders of the scope.
    pub non_recursive_scope: Option<bool>,
    /// The order; absent, the server's. The older single `sortCriterion` is read into this too.
    #[oma(old_name = "sortCriterion", from = SortCriterion)]
    pub sort_criteria: Option<SortCriteria>,
    /// *Later:* whether each object carries its disposition notifications.
    pub inline_imdn: Option<bool>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// A flat list of conditions under one operator. NMS 5.3.2.16.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct SearchCriteria {
    /// The conditions.
    #[oma(min = 1)]
    pub criterion: Vec<SearchCriterion>,
    /// How they combine; absent, all must hold.
    pub operator: Option<LogicalOperator>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl SearchCriteria {
    /// Matches where every condition holds.
    pub fn all(criteria: impl IntoIterator<Item = SearchCriterion>) -> Self {
        Self::new(criteria).with_operator(LogicalOperator::And)
    }

    /// Matches where at least one condition holds.
    pub fn any(criteria: impl IntoIterator<Item = SearchCriterion>) -> Self {
        Self::new(criteria).with_operator(LogicalOperator::Or)
    }

    /// Matches where at least one condition fails.
    pub fn not_all(criteria: impl IntoIterator<Item = SearchCriterion>) -> Self {
        Self::new(criteria).with_operator(LogicalOperator::Not)
    }
}

impl From<SearchCriterion> for SearchCriteria {
    fn from(criterion: SearchCriterion) -> Self {
        Self::new([criterion])
    }
}

/// One condition. Each kind has a constructor. NMS 5.3.2.17 and 6.7.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct SearchCriterion {
    /// What is tested.
    #[oma(name = "type")]
    #[doc(alias = "type")]
    pub kind: SearchType,
    /// The attribute, flag or preset, for the kinds that need one.
    #[oma(not_empty)]
    pub name: Option<String>,
    /// The argument, in the form that the kind defines. Mandatory even where it is empty, but some senders
    /// leave it out.
    #[oma(required)]
    pub value: Option<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl SearchCriterion {
    /// Stored within a range of time, by the store's own clock.
    pub fn date(range: DateRange) -> Self {
        Self::new(SearchType::Date, range.to_string())
    }

    /// Has exactly this value under an attribute. CPM also allows the names `correlationId` and
    /// `correlationTag`.
    pub fn attribute(name: impl AsRef<str>, value: impl Into<String>) -> Self {
        Self::new(SearchType::Attribute, value).with_name(name.as_ref())
    }

    /// Is a root folder. NMS 5.1.6.
    pub fn root_folder() -> Self {
        Self::attribute(AttributeName::ROOT, "Yes")
    }

    /// Has the text somewhere in an attribute, in any case.
    pub fn all_text_attributes(text: impl Into<String>) -> Self {
        Self::new(SearchType::AllTextAttributes, text)
    }

    /// Has the whole word in an attribute or a textual part of the payload.
    pub fn whole_word(word: impl Into<String>) -> Self {
        Self::new(SearchType::WholeWord, word)
    }

    /// Has a flag.
    pub fn flag_set(flag: impl Into<Flag>) -> Self {
        Self::new(SearchType::Flag, "true").with_name(flag.into().as_str())
    }

    /// Lacks a flag.
    pub fn flag_unset(flag: impl Into<Flag>) -> Self {
        Self::new(SearchType::Flag, "false").with_name(flag.into().as_str())
    }

    /// Was deleted recently. This cannot be negated or combined.
    pub fn vanished_objects() -> Self {
        Self::new(SearchType::VanishedObjects, "")
    }

    /// In a search, any object, with a creation cursor in the answer. In a filter, a new object.
    pub fn created_objects() -> Self {
        Self::created_since("")
    }

    /// Was created after an earlier search returned `creation_cursor`. NMS 5.1.5.2.
    pub fn created_since(creation_cursor: impl Into<String>) -> Self {
        Self::new(SearchType::CreatedObjects, creation_cursor)
    }

    /// Is found by a search that the provider has defined.
    pub fn preset(name: impl Into<String>, arguments: impl Into<String>) -> Self {
        Self::new(SearchType::PresetSearch, arguments).with_name(name)
    }

    /// *Later:* has a payload part with this file name.
    pub fn file_name(name: impl Into<String>) -> Self {
        Self::new(SearchType::FileName, name)
    }
}

/// The kinds of condition. NMS 5.3.3.1.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[doc(alias = "SearchTypeEnum")]
#[non_exhaustive]
pub enum SearchType {
    /// Stored in the span `minDate=TIME&maxDate=TIME`, of which one end may be left out.
    Date,
    /// Has exactly the value under the attribute `name`.
    Attribute,
    /// Has the value somewhere in an attribute, in any case.
    AllTextAttributes,
    /// Has the flag `name` if the value is `true`, or lacks it if that is `false`.
    Flag,
    /// Has the value as a whole word in an attribute or a textual part.
    WholeWord,
    /// Was deleted recently. The value is empty.
    VanishedObjects,
    /// Was created after the search whose `creationCursor` is the value. An empty one asks for a first cursor.
    CreatedObjects,
    /// Is found by the provider's search `name`, with the value as its arguments.
    PresetSearch,
    /// *Later:* has a payload part whose file name is the value.
    FileName,
    /// In the schema of June 2014, and dropped from the specification a month later.
    Conversation,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// How conditions combine. NMS 5.3.3.2.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[doc(alias = "LogicalOperatorEnum")]
#[non_exhaustive]
pub enum LogicalOperator {
    /// All hold.
    And,
    /// At least one holds.
    Or,
    /// Not all hold.
    Not,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// The keys to sort by, the weightiest first. NMS 5.3.2.18.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct SortCriteria {
    /// The keys. A server may ignore the later ones.
    #[oma(min = 1)]
    pub criterion: Vec<SortCriterion>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl From<SortCriterion> for SortCriteria {
    fn from(criterion: SortCriterion) -> Self {
        Self::new([criterion])
    }
}

/// One key to sort by. NMS 5.3.2.19.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct SortCriterion {
    /// What is compared.
    #[oma(name = "type")]
    #[doc(alias = "type")]
    pub kind: SortType,
    /// The attribute, when sorting by one.
    #[oma(not_empty)]
    pub name: Option<String>,
    /// The direction; absent, descending.
    pub order: Option<SortOrder>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl SortCriterion {
    /// By the time of storing, which need not be the attribute `Date`.
    pub fn date(order: SortOrder) -> Self {
        Self::new(SortType::Date).with_order(order)
    }

    /// By an attribute.
    pub fn attribute(name: impl AsRef<str>, order: SortOrder) -> Self {
        Self::new(SortType::Attribute).with_name(name.as_ref()).with_order(order)
    }
}

/// The kinds of sort key. NMS 5.3.3.3.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[doc(alias = "SortTypeEnum")]
#[non_exhaustive]
pub enum SortType {
    /// The time of storing.
    Date,
    /// An attribute's value.
    Attribute,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// The direction of a sort. NMS 5.3.3.4.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[doc(alias = "SortOrderEnum")]
#[non_exhaustive]
pub enum SortOrder {
    /// Oldest or smallest first.
    Ascending,
    /// Newest or greatest first.
    Descending,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}
