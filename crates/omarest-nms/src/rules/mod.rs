//! What a message store must do, as functions and state machines with no I/O.
//!
//! A server with its own database calls the parts:
//!
//! | Question | Answer |
//! |---|---|
//! | Does this item match a search, or pass a subscription's filter? | [`Filter`] |
//! | Which of two items comes first? | [`Order`] |
//! | Does this write raise `lastModSeq` and notify? | [`is_object_change`], [`is_folder_change`] |
//! | What does a subscriber get, and with which index? | [`Subscription`] |
//! | May this object leave its folder? | [`check_removal`] |
//! | Which objects go with it? | [`reported_message_id`] |
//! | Which correlation id and tag does a new object get? | [`supply_correlation`] |
//! | Where is an object with no parent filed? | [`default_parent`] |
//!
//! [`Mailbox`] puts them together into a whole box in memory.

mod change;
mod filter;
mod guards;
mod item;
mod mailbox;
mod order;
mod policy;
mod subscription;
mod text;

pub use change::{is_folder_change, is_object_change};
pub use filter::Filter;
pub use guards::{check_removal, default_parent, reported_message_id};
pub use item::Item;
pub use mailbox::{Mailbox, MailboxOperation, Outcome};
pub use order::Order;
pub use policy::Policy;
pub use subscription::Subscription;

pub use crate::cpm::object::content::supply_correlation;
