//! OMA's Notification Channel API, generic over what it carries, with no I/O.
