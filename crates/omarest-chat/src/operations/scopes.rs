//! OAuth scope values. Chat G.1.1.

/// Allows every operation of this version of the API.
pub const ALL: &str = "oma_rest_chat.all_v1";
/// Allows subscriptions and 1-1 chats.
pub const ONE_TO_ONE: &str = "oma_rest_chat.one_to_one";
/// Allows subscriptions and group chats.
pub const GROUP: &str = "oma_rest_chat.group";

/// Both at once, which turning a 1-1 chat into a group needs.
pub(crate) const ONE_TO_ONE_AND_GROUP: &str = "oma_rest_chat.one_to_one oma_rest_chat.group";
