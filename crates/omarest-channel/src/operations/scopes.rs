//! The OAuth scopes. Notification Channel G.1.1.

/// Everything in version 1.
pub const ALL: &str = "oma_rest_notificationchannel.all_v1";
/// Long-polling channels.
pub const LONG_POLL: &str = "oma_rest_notificationchannel.longpoll";
/// OMA Push channels.
pub const OMA_PUSH: &str = "oma_rest_notificationchannel.omapush";
/// WebSocket channels.
pub const WEBSOCKETS: &str = "oma_rest_notificationchannel.websockets";
