//! Tests of the public API.

mod address;
mod api;
mod authorization;
mod bodies;
mod declaring;
mod describing;
mod links;
mod model;
mod negotiation;
mod notifications;
#[cfg(test)]
mod outbox;
mod properties;
mod responses;
mod routing;
mod send_loop;
