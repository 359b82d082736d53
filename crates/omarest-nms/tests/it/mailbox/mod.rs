//! The mailbox, driven through HTTP messages.

mod bulk;
mod folders;
mod guards;
mod limits;
mod objects;
mod search;
mod subscriptions;
