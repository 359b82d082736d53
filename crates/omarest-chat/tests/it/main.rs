//! Tests of the public API.

#![allow(clippy::unwrap_used, reason = "helpers fail their test by panicking")]

mod adhoc_flows;
mod authorization;
mod delivery;
mod engine;
mod fidelity;
mod group_flows;
mod inbox;
mod links;
mod media;
mod model;
mod notifications;
mod promises;
mod rcs;
mod repeats;
mod request_rules;
mod round_trips;
mod routes;
mod section_6;
mod seeds;
mod session_flows;
mod simulation;
mod sizes;
mod state_tables;
mod stored_state;
mod subscription_flows;
mod world;
