//! OMA's RESTful Network API for Chat: model, operations and rules, with no I/O.
