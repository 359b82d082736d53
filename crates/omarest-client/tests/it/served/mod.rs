//! omarest-server on SQLite, behind a faulty proxy and across restarts.

mod examples;
mod proxy;

use std::collections::BTreeSet;
use std::time::Duration;

use axum::Router;
use omarest_client::channel::operations::ListChannels;
use omarest_client::chat::operations::{CreateGroup, ListGroups, ListSubscriptions, SendMessage};
use omarest_client::chat::{GroupChatSessionInformation, ParticipantInformation};
use omarest_client::transport::{Bytes, Meter, Network, Transport, TransportError};
use omarest_client::{Client, ErrorKind, Via, Webhook, http};
use omarest_server::{Database, Service};
use tempfile::TempDir;
use tokio::net::TcpListener;
use tokio::sync::{mpsc, oneshot};

use self::proxy::Proxy;
use crate::{ALICE, BOT, client, soon, until};

const BRIEF: &str = "[chat]\nmax_subscription_duration = 3\n[channel]\nmax_lifetime = 3\npoll_timeout = 1\n";

struct Site {
    proxy: Proxy,
    directory: TempDir,
    config: String,
    is_durable: bool,
    running: Option<(oneshot::Sender<()>, std::thread::JoinHandle<()>)>,
}

impl Site {
    async fn start(config: &str, is_durable: bool) -> Self {
        let (proxy, directory) = (Proxy::start().await, TempDir::new().unwrap());
        let mut site = Self { proxy, directory, config: config.into(), is_durable, running: None };
        site.restart().await;
        site
    }

    /// The server has a runtime of its own, and is stopped by dropping that: no request is finished first.
    async fn restart(&mut self) {
        self.proxy.state.lock().unwrap().upstream = None;
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            tokio::task::spawn_blocking(|| thread.join().unwrap()).await.unwrap();
        }
        let path = self.directory.path().join("omarest.db");
        let database = Database::open(if self.is_durable { path.to_str().unwrap() } else { "memory" }).unwrap();
        let builder = Service::builder(database, &self.proxy.url).with_config(self.config.parse().unwrap());
        let ((stop, stopped), (tell, address)) = (oneshot::channel(), oneshot::channel());
        let serve = async move {
            let (service, listener) = (builder.start().await.unwrap(), TcpListener::bind("127.0.0.1:0").await.unwrap());
            tell.send(listener.local_addr().unwrap()).unwrap();
            tokio::select! {
                served = service.serve(listener) => served.unwrap(),
                _ = stopped => {}
            }
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        self.running = Some((stop, std::thread::spawn(move || runtime.block_on(serve))));
        let address = address.await.unwrap();
        self.proxy.state.lock().unwrap().upstream = Some(address);
    }

    fn client(&self) -> Client {
        client(&self.proxy.url)
    }

    /// A client that goes round the proxy, to set things up and to see what is so.
    fn witness(&self) -> Client {
        self.client().with_transport(Direct(self.proxy.clone(), Network::new()))
    }
}

struct Direct(Proxy, Network);

impl Transport for Direct {
    async fn send(
        &self,
        mut request: http::Request<Bytes>,
        meter: &Meter,
    ) -> Result<http::Response<Bytes>, TransportError> {
        let upstream = self.0.state.lock().unwrap().upstream.ok_or(TransportError::unsent("it is restarting"))?;
        *request.uri_mut() = format!("http://{upstream}{}", request.uri().path_and_query().unwrap()).parse().unwrap();
        self.1.send(request, meter).await
    }
}

async fn ways() -> [Via; 3] {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let webhook = Webhook::new(format!("http://{}/hook", listener.local_addr().unwrap())).unwrap();
    tokio::spawn(axum::serve(listener, Router::new().route_service("/hook", webhook.clone())).into_future());
    [Via::LongPolling, Via::WebSocket, Via::Webhook(webhook)]
}

/// The texts that the bot is sent. An `Err`, or the stream's end, closes the receiver.
async fn texts(client: &Client, via: Via) -> mpsc::UnboundedReceiver<String> {
    let (mut messages, (tell, told)) = (client.chat(BOT).via(via).messages().await.unwrap(), mpsc::unbounded_channel());
    tokio::spawn(async move {
        while let Some(message) = messages.next().await {
            let _ = tell.send(message.unwrap().text().unwrap().to_owned());
        }
    });
    told
}

/// Sends `text` until it arrives, since a poll may still be lost. Gives what came before it.
async fn probe(site: &Site, texts: &mut mpsc::UnboundedReceiver<String>, text: &str) -> Vec<String> {
    let mut earlier = Vec::new();
    until(async || {
        site.witness().send(SendMessage::adhoc(ALICE, BOT, text)).await.unwrap();
        while let Ok(next) = tokio::time::timeout(Duration::from_secs(1), texts.recv()).await {
            match next.expect("the stream goes on") {
                next if next == text => return true,
                next => earlier.push(next),
            }
        }
        false
    })
    .await;
    earlier
}

#[tokio::test]
async fn no_creation_is_doubled_through_faults_and_a_restart() {
    let mut site = Site::start("", true).await;
    site.proxy.set_faults(0.5);
    let client = site.client();
    let create = async |number: u32| {
        let members = [ParticipantInformation::new(ALICE).with_is_originator(true), ParticipantInformation::new(BOT)];
        let group = GroupChatSessionInformation::new().with_participant(members).with_subject(number.to_string());
        client.send(CreateGroup::new(ALICE, group)).await.unwrap()
    };
    let restart = async {
        until(async || site.proxy.state.lock().unwrap().requests.len() > 30).await;
        site.restart().await;
    };
    let (created, ()) = tokio::join!(futures_util::future::join_all((0..60).map(create)), restart);

    let groups = site.witness().send(ListGroups::new(ALICE)).await.unwrap().group_chat_session_information;
    assert_eq!(groups.len(), 60);
    assert_eq!(
        BTreeSet::from_iter(groups.iter().map(|group| group.resource_url.as_ref().unwrap().as_str())),
        BTreeSet::from_iter(created.iter().map(|created| created.location.as_str()))
    );
    assert!(created.iter().any(|created| created.is_repeat), "some response was lost");
    assert!(site.proxy.state.lock().unwrap().struck.iter().all(|&count| count > 0));
}

#[tokio::test]
async fn no_stream_ends_and_no_message_or_subscription_is_doubled_through_faults_and_a_restart() {
    for via in ways().await {
        let mut site = Site::start("[outbox]\nlease = 2", true).await;
        site.proxy.set_faults(0.3);
        let (client, mut sent) = (site.client(), Vec::new());
        let mut texts = texts(&client, via.clone()).await;
        for number in 0..40 {
            if number == 20 {
                site.restart().await;
            }
            match client.send(SendMessage::adhoc(ALICE, BOT, number.to_string())).await {
                Ok(_) => sent.push(number),
                Err(error) => assert_eq!(error.kind(), ErrorKind::FateUnknown, "{error}"),
            }
        }
        site.proxy.set_faults(0.0);

        let got = Vec::from_iter(probe(&site, &mut texts, "end").await.iter().map(|text| text.parse::<u32>().unwrap()));
        assert!(!got.is_empty() && got.is_sorted_by(|earlier, later| earlier < later), "{via:?}: {got:?}");
        let is_hooked = matches!(via, Via::Webhook(_));
        assert!(!is_hooked || sent.iter().all(|number| got.contains(number)), "a webhook loses nothing: {got:?}");
        let subscriptions = site.witness().send(ListSubscriptions::new(BOT)).await.unwrap();
        assert_eq!(subscriptions.chat_notification_subscription.len(), 1, "{via:?}");
        let channels = site.witness().send(ListChannels::new(BOT)).await.unwrap();
        assert_eq!(channels.notification_channel.len(), usize::from(!is_hooked), "{via:?}");
    }
}

#[tokio::test]
async fn with_lifetimes_of_seconds_each_way_keeps_working_also_after_the_server_forgets_all() {
    let check = async |via: Via| {
        let mut site = Site::start(BRIEF, false).await;
        let mut texts = texts(&site.client(), via).await;
        let renewals = |site: &Site| {
            site.proxy.state.lock().unwrap().requests.iter().filter(|head| head.contains("/duration ")).count()
        };
        until(async || renewals(&site) >= 4).await;
        site.witness().send(SendMessage::adhoc(ALICE, BOT, "after two lifetimes")).await.unwrap();
        assert_eq!(soon(texts.recv()).await.unwrap(), "after two lifetimes");
        site.restart().await;
        probe(&site, &mut texts, "after the restart").await;
    };
    futures_util::future::join_all(ways().await.map(check)).await;
}
