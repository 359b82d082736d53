//! OMA's Network Message Storage API and its CPM profile: model, operations, rules and sync, with no I/O.
