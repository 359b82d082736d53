//! The operator's choices.

use std::collections::HashSet;
use std::net::IpAddr;
use std::str::FromStr;
use std::time::Duration;

use instantcmr_chat::CompanyId;
use instantcmr_chat::auth::Credentials;
use ipnet::IpNet;
use omarest_common::engine::OutboxPolicy;
use omarest_common::store::engine::{policy, seconds};
use omarest_common::{Address, AnyUri};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use crate::ConfigError;

/// The operator's choices. As text it is TOML with a table for each field, in which anything can be left out and a
/// duration is a number of seconds.
///
/// ```
/// use omarest_server::{Config, Limits, chat};
///
/// let read: Config = "[chat]\nmax_participants = 20\n[limits]\nmax_waiting = 500".parse()?;
/// let built = Config::new()
///     .with_chat(chat::rules::Policy::new().with_max_participants(20))
///     .with_limits(Limits::new().with_max_waiting(500));
/// assert_eq!((read.chat, read.limits), (built.chat, built.limits));
/// # Ok::<(), omarest_server::ConfigError>(())
/// ```
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {
    /// Chat's policy.
    pub chat: omarest_chat::rules::Policy,
    /// The message store's.
    pub nms: omarest_nms::rules::Policy,
    /// The Notification Channel's.
    pub channel: omarest_channel::rules::Policy,
    /// That of instantCMR's rooms and feeds.
    pub instantcmr: instantcmr_chat::rules::Policy,
    /// How hard the server tries to notify.
    pub outbox: OutboxPolicy,
    /// What one process takes on.
    pub limits: Limits,
    pub(crate) callbacks: Callbacks,
    #[serde(rename = "chat_list")]
    pub(crate) lists: Vec<List>,
    #[serde(rename = "instantcmr_key")]
    pub(crate) keys: Vec<RoomsKey>,
}

impl Config {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    policy! {
        chat, with_chat(omarest_chat::rules::Policy);
        nms, with_nms(omarest_nms::rules::Policy);
        channel, with_channel(omarest_channel::rules::Policy);
        instantcmr, with_instantcmr(instantcmr_chat::rules::Policy);
        outbox, with_outbox(OutboxPolicy);
        limits, with_limits(Limits);
    }

    /// With authentication, lets callbacks into a network that is not public, such as `10.0.0.0/8`, or to one address.
    /// In TOML: the list `allow` under `[callbacks]`.
    ///
    /// # Errors
    /// If the text is neither.
    pub fn with_callback_network(mut self, network: impl AsRef<str>) -> Result<Self, ConfigError> {
        self.callbacks.allow.push(network.as_ref().parse()?);
        Ok(self)
    }

    /// Adds a [list](omarest_chat::rules::ChatEngine::set_list) of those whom `owner` acts for. In TOML: `owner`, `id`
    /// and `members` under `[[chat_list]]`.
    #[must_use]
    pub fn with_chat_list(
        mut self,
        owner: impl Into<Address>,
        id: impl Into<AnyUri>,
        members: impl IntoIterator<Item = impl Into<Address>>,
    ) -> Self {
        let members: Vec<Address> = members.into_iter().map(Into::into).collect();
        self.lists.push(List { owner: owner.into(), id: id.into(), members });
        self
    }

    /// Adds a key that signs instantCMR requests for one company. In TOML: `id`, `secret` and `company` under
    /// `[[instantcmr_key]]`.
    #[must_use]
    pub fn with_instantcmr_key(mut self, credentials: Credentials, company: impl Into<CompanyId>) -> Self {
        self.keys.push(RoomsKey { credentials, company: company.into() });
        self
    }
}

impl FromStr for Config {
    type Err = ConfigError;

    fn from_str(text: &str) -> Result<Self, ConfigError> {
        // The error's own text would quote the line, which can hold a secret.
        let config: Self =
            toml::from_str(text).map_err(|error| match error.span().and_then(|span| text.get(..span.start)) {
                Some(before) => ConfigError::at(before.matches('\n').count() + 1, error.message()),
                None => ConfigError::new(error.message()),
            })?;
        config.check().map_err(|(word, problem)| {
            let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim_start().starts_with('#'));
            let last: Option<(usize, &str)> = lines.filter(|(_, line)| line.contains(word)).last();
            last.map_or_else(|| ConfigError::new(&problem), |(line, _)| ConfigError::at(line, &problem))
        })?;
        Ok(config)
    }
}

policy! {
    /// What one process takes on.
    pub struct Limits {
        /// The size of a request's body; a larger one gets 413. Default: 64 MiB.
        max_body_bytes: usize = 64 << 20, with_max_body_bytes(usize);
        /// The size of all requests' bodies in memory together, those under 16 KiB apart, and as much again for
        /// responses. A further one waits for room. One user has a quarter of each, or one larger body. Default: 128
        /// MiB.
        max_buffered_bytes: usize = 128 << 20, with_max_buffered_bytes(usize);
        /// How long a body may take to arrive (408), and to find room before that (503). A client that takes nothing of
        /// its response for as long is cut off. Default: a minute.
        #[serde(deserialize_with = "seconds::deserialize")]
        body_timeout: Duration = Duration::from_secs(60), with_body_timeout(Duration);
        /// How long a connection may be idle, or take over a request's head. Default: 30 seconds.
        #[serde(deserialize_with = "seconds::deserialize")]
        idle_timeout: Duration = Duration::from_secs(30), with_idle_timeout(Duration);
        /// Open connections; further ones wait to be accepted. Default: 16,000.
        max_connections: u32 = 16_000, with_max_connections(u32);
        /// Polls that wait and open WebSockets; a further one gets 503. Default: 12,000.
        max_waiting: u32 = 12_000, with_max_waiting(u32);
        /// The requests a second of one token owner or instantCMR key; more get 429. 0 is no limit. Default: 200.
        requests_per_second: u32 = 200, with_requests_per_second(u32);
        /// How many of those may come at once. Default: 1,000.
        request_burst: u32 = 1_000, with_request_burst(u32);
    }
}

impl Config {
    /// Refuses what would leave a server unable to do anything, overflow its clock, or have no effect. The error
    /// begins with a word of the line at fault.
    pub(crate) fn check(&self) -> Result<(), (&str, String)> {
        const DAY: Duration = Duration::from_secs(24 * 60 * 60);
        let Self { limits, outbox, keys, lists, nms, channel, .. } = self;
        let times: [(&str, Duration); 3] =
            [("body_timeout", limits.body_timeout), ("idle_timeout", limits.idle_timeout), ("lease", outbox.lease)];
        if let Some((name, _)) = times.into_iter().find(|(_, time)| time.is_zero() || *time > DAY) {
            return Err((name, format!("{name} must be more than 0 and at most a day")));
        }
        if !(nms.default_folder.as_str().is_empty() || nms.default_folder.as_str().starts_with('/')) {
            return Err(("default_folder", "default_folder must begin with /".to_owned()));
        }
        let counts: [(&str, usize); 4] = [
            ("max_connections", limits.max_connections as usize),
            ("max_buffered_bytes", limits.max_buffered_bytes),
            ("max_entries", nms.max_entries),
            ("max_notifications", channel.max_notifications.into()),
        ];
        if let Some((name, _)) = counts.into_iter().find(|(_, count)| *count == 0) {
            return Err((name, format!("{name} must be more than 0")));
        }
        let mut ids: HashSet<&str> = HashSet::new();
        if let Some(id) = keys.iter().map(|key| key.credentials.key_id()).find(|id| !ids.insert(id)) {
            return Err((id, format!("two instantCMR keys have the id `{id}`")));
        }
        let mut addresses = lists.iter().flat_map(|list| list.members.iter().chain([&list.owner]));
        match addresses.find(|address| !crate::tokens::is_user(address)) {
            Some(address) => {
                Err((address.as_str(), format!("`{address}` is not a user's address, such as tel:+19585550100")))
            }
            None => Ok(()),
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Callbacks {
    pub(crate) allow: Vec<Network>,
}

/// A network, or one address.
#[derive(Clone, Debug)]
pub(crate) struct Network(pub(crate) IpNet);

impl FromStr for Network {
    type Err = ConfigError;

    fn from_str(text: &str) -> Result<Self, ConfigError> {
        let network = text.parse::<IpNet>().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
        let fault = |_| ConfigError::new(format!("`{text}` is not an address or a network, such as 10.0.0.0/8"));
        network.map(Self).map_err(fault)
    }
}

impl<'de> Deserialize<'de> for Network {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
    }
}

/// Those whom an owner acts for, as a bot platform does for its bots. Chat 5.2.2.2.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct List {
    pub(crate) owner: Address,
    pub(crate) id: AnyUri,
    pub(crate) members: Vec<Address>,
}

#[derive(Clone, Debug)]
pub(crate) struct RoomsKey {
    pub(crate) credentials: Credentials,
    pub(crate) company: CompanyId,
}

impl<'de> Deserialize<'de> for RoomsKey {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Key {
            id: String,
            /// Any value, since an error about its type would quote it.
            secret: toml::Value,
            company: CompanyId,
        }
        let Key { id, secret, company } = Key::deserialize(deserializer)?;
        let secret: &str = secret.as_str().ok_or_else(|| D::Error::custom("the secret must be in quotes"))?;
        Ok(Self { credentials: Credentials::new(id, secret).map_err(D::Error::custom)?, company })
    }
}

#[cfg(test)]
mod tests {
    use super::Config;

    #[test]
    fn the_setters_say_what_the_tables_say() {
        let text = "[callbacks]\nallow = ['10.0.0.0/8', '::1']\n[outbox]\nmax_attempts = 3\n\
            [[chat_list]]\nowner = 'tel:+1'\nid = 'sip:bots@x'\nmembers = ['tel:+2']";
        let built = (Config::new().with_chat_list("tel:+1", "sip:bots@x", ["tel:+2"]))
            .with_outbox(crate::OutboxPolicy::new().with_max_attempts(3));
        let built = built.with_callback_network("10.0.0.0/8").unwrap().with_callback_network("::1").unwrap();
        assert_eq!(format!("{built:?}"), format!("{:?}", text.parse::<Config>().unwrap()));
        assert!(built.with_callback_network("10.0.0.0/33").unwrap_err().to_string().contains("such as 10.0.0.0/8"));
    }
}
