//! Putting a service together.

use std::error::Error;
use std::fmt;
use std::sync::Arc;

use http::StatusCode;
use instantcmr_chat::rules::RoomEngine;
use instantcmr_chat::{CompanyId, User, UserId};
use omarest_channel::rules::ChannelEngine;
use omarest_chat::rules::ChatEngine;
use omarest_common::engine::Caller;
use omarest_common::{Refusal, Server};
use omarest_nms::rules::NmsEngine;
use tokio::sync::Semaphore;
use url::Url;

use crate::access::{Access, Authentication};
use crate::bodies::Bodies;
use crate::metrics::Metrics;
use crate::notifier::{self, Notifier};
use crate::reach::Reach;
use crate::service::Shared;
use crate::{Config, ConfigError, Database, Service, Tokens};

/// NMS's own policy has no quota, so one user could fill the disk.
const BOX_BYTES: u64 = 10 << 30;

/// The parts of a [`Service`]. It comes from [`Service::builder`].
#[must_use]
pub struct Builder {
    database: Database,
    public_url: String,
    config: Config,
    rooms: RoomEngine,
    authentication: Option<Authentication>,
    notifier: Option<Notifier>,
}

impl Builder {
    pub(crate) fn new(database: Database, public_url: String) -> Self {
        let (config, rooms): (Config, RoomEngine) = Default::default();
        Self { database, public_url, config, rooms, authentication: None, notifier: None }
    }

    /// Sets the policies and limits.
    pub fn with_config(self, config: Config) -> Self {
        Self { config, ..self }
    }

    /// Demands one of these bearer tokens.
    pub fn with_tokens(self, tokens: Tokens) -> Self {
        self.with_authentication(move |head| std::future::ready(tokens.check(head.headers())))
    }

    /// Has your own check say whose request it is, from its head. The engines then keep the caller to its own
    /// resources and scopes. instantCMR's requests are signed instead, with the configuration's keys.
    ///
    /// ```
    /// use omarest_server::chat::common::exceptions::INVALID_ACCESS_TOKEN;
    /// use omarest_server::{Caller, Database, Service};
    ///
    /// /// What the application's own middleware has found.
    /// #[derive(Clone)]
    /// struct SignedIn(String);
    ///
    /// let builder = Service::builder(Database::open("memory")?, "https://example.com").with_authentication(|head| {
    ///     let user = head.extensions().get::<SignedIn>().cloned();
    ///     async move { user.map(|user| Caller::user(user.0)).ok_or_else(|| INVALID_ACCESS_TOKEN.refusal([])) }
    /// });
    /// # Ok::<(), omarest_server::store::StoreError>(())
    /// ```
    pub fn with_authentication<F>(self, check: impl Fn(&http::Request<()>) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<Caller, Refusal>> + Send + 'static,
    {
        Self { authentication: Some(Box::new(move |head| Box::pin(check(head)))), ..self }
    }

    /// Has your own function POST notifications and give the answer's status. The subscriber chose the URL, and
    /// judging it is then up to you. An error is logged, so keep the URL out of it.
    pub fn with_notifier<F, E>(self, post: impl Fn(http::Request<Vec<u8>>) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<StatusCode, E>> + Send + 'static,
        E: Into<Box<dyn Error + Send + Sync>>,
    {
        let notifier: Notifier = Box::new(move |request| {
            let answer: F = post(request);
            Box::pin(async move { answer.await.map_err(Into::into) })
        });
        Self { notifier: Some(notifier), ..self }
    }

    /// Says which users each instantCMR company has. By default all exist, and are named by their ids.
    pub fn with_instantcmr_users(
        self,
        users: impl Fn(&CompanyId, &UserId) -> Option<User> + Send + Sync + 'static,
    ) -> Self {
        Self { rooms: self.rooms.with_users(users), ..self }
    }

    /// Starts the timers and the sending of notifications, on the current Tokio runtime.
    ///
    /// # Errors
    /// If the public URL or a limit is faulty, or the configuration's lists cannot be stored.
    pub async fn start(self) -> Result<Service, ConfigError> {
        let Self { database, public_url, config, rooms, authentication, notifier } = self;
        config.check().map_err(|(_, problem)| ConfigError::new(problem))?;
        let faulty = |error: &dyn fmt::Display| ConfigError::new(format!("the public URL is faulty: {error}"));
        let server: Server = Server::new(public_url).map_err(|error| faulty(&error))?;
        let url: Url = server.root().parse().map_err(|error| faulty(&error))?;
        let reach: Reach = match authentication {
            Some(_) => Reach::Public(config.callbacks.allow.iter().map(|network| network.0).collect()),
            None => Reach::Loopback,
        };
        if authentication.is_none() && !config.callbacks.allow.is_empty() {
            tracing::warn!("callbacks.allow has no effect without tokens");
        }
        let access: Access = Access::new(authentication, url.host_str().unwrap_or_default(), &config);

        let Config { mut chat, mut nms, channel, instantcmr, outbox, limits, lists, .. } = config;
        if chat.token_domain == omarest_chat::rules::Policy::new().token_domain {
            chat.token_domain = url.host_str().unwrap_or_default().to_owned();
        }
        nms.max_stored_bytes.get_or_insert(BOX_BYTES);
        let chat = ChatEngine::new(server.clone()).with_policy(chat).with_outbox_policy(outbox.clone());
        let nms = NmsEngine::new(server.clone()).with_policy(nms).with_outbox_policy(outbox.clone());
        let max_notification_bytes: usize = channel.max_queued_bytes.try_into().unwrap_or(usize::MAX);
        let channel =
            ChannelEngine::new(server).with_policy(channel).with_source(chat.clone()).with_source(nms.clone());
        let (chat, nms) = (Arc::new(chat), Arc::new(nms));
        crate::lists::store(&database, Arc::clone(&chat), lists).await.map_err(ConfigError::new)?;

        Ok(Service::start(Shared {
            chat,
            nms,
            channel: Arc::new(channel),
            rooms: rooms.with_policy(instantcmr),
            base: url.path().trim_end_matches('/').to_owned(),
            notifier: notifier.map_or_else(|| notifier::within(reach), Ok).map_err(ConfigError::new)?,
            // The rest of the lease is for settling.
            callback_timeout: outbox.lease * 2 / 3,
            bodies: Bodies::new(&limits),
            waiting: Arc::new(Semaphore::new(limits.max_waiting as usize)),
            metrics: Metrics::new(),
            openapi: crate::openapi::OpenApi::new(url.as_str()),
            stopping: tokio_util::sync::CancellationToken::new(),
            tasks: tokio_util::task::TaskTracker::new(),
            max_notification_bytes,
            database,
            access,
            limits,
        }))
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("public_url", &self.public_url).finish_non_exhaustive()
    }
}
