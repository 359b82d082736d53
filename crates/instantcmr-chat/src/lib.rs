//! instantCMR's chat rooms: entities, operations, signing and rules, with no I/O.
