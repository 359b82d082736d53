//! The resources and their methods. Notification Channel 6.

mod channels;
mod poll;
mod poll_call;
pub mod scopes;

use omarest_common::Api;

pub use self::channels::*;
pub use self::poll::Poll;

/// The API's name, version and full scope.
pub const API: Api = Api::new("notificationchannel", "v1")
    .with_full_scope(scopes::ALL)
    .with_user_variable("userId")
    .with_routes(|| <Request as omarest_common::ApiRequest>::ROUTES);

omarest_common::requests! {
    /// Any request that manages channels. A [`Poll`] goes to a URL of the server's choosing.
    pub enum Request { ListChannels, CreateChannel, GetChannel, DeleteChannel, GetLifetime, SetLifetime }
}
