//! The mailbox, driven through HTTP messages.

mod bulk;
mod correlation;
mod folders;
mod groups;
mod guards;
mod limits;
mod objects;
mod search;
mod subscriptions;
mod text;
