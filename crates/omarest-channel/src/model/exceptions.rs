//! This API's own exceptions. Notification Channel 7.

omarest_common::exceptions! {
    /// The channel is already being polled. Notification Channel 7.1.1.
    SIMULTANEOUS_REQUESTS = "SVC1012", 409, "Simultaneous channel requests not supported";
    /// Its variables are the type, and the supported ones with commas between. Notification Channel 7.2.1.
    CHANNEL_TYPE_NOT_SUPPORTED = "POL1023", 403, "Notification channel type %1 not supported. Supported types: %2.";
}
