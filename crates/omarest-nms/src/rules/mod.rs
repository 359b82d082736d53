//! What a message store must do, as functions and state machines with no I/O.
//!
//! [`NmsEngine`] is a whole store over any database, and [`Mailbox`] is one box of it in memory. A
//! server that lays out its own tables calls the parts:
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

mod change;
mod engine;
mod filter;
mod guards;
mod item;
mod markup;
mod order;
mod policy;
mod subscription;
mod text;

pub use change::{is_folder_change, is_object_change};
pub use engine::{Mailbox, MailboxOperation, NmsEngine, Outcome};
pub use filter::Filter;
pub use guards::{check_removal, default_parent, reported_message_id};
pub use item::Item;
pub use order::Order;
pub use policy::Policy;
pub use subscription::Subscription;

pub use crate::cpm::object::content::supply_correlation;
