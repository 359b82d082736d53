//! Alice asks a bot a question. The bot reports it displayed and answers it.
//!
//!     cargo run -p omarest-chat --example chat_client -- http://127.0.0.1:8080
//!
//! Both run in this process, on the same machine as the server that the argument names.

use std::error::Error;
use std::net::TcpListener;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::response::Response;
use omarest_chat::operations::{CreateSubscription, DeleteSubscription, SendMessage};
use omarest_chat::{
    CallbackReference, ChatMessage, ChatNotificationSubscription, MessageStatus, Notification, Notify, Operation,
    Server, http,
};

const ALICE: &str = "tel:+19585550100";
const BOT: &str = "sip:echo@example.com";

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let url = std::env::args().nth(1).ok_or("usage: chat_client SERVER_URL")?;
    converse(&Server::new(&url)?, |line| println!("{line}"))
}

pub(crate) fn converse(server: &Server, mut show: impl FnMut(String)) -> Result<()> {
    let (callback_url, inbox) = listen()?;
    let mut subscriptions = Vec::new();
    for user in [ALICE, BOT] {
        // One callback serves both users; the callback data says whose a notification is.
        let callback = CallbackReference::new(callback_url.as_str()).with_callback_data(user);
        let subscription = ChatNotificationSubscription::new(callback).with_duration(60);
        subscriptions.push(call(server, &CreateSubscription::new(user, subscription))?.location);
    }

    let question =
        ChatMessage::new("Is anybody there?").with_report_request([MessageStatus::Delivered, MessageStatus::Displayed]);
    let sent = call(server, &SendMessage::adhoc(ALICE, BOT, question))?;
    show(format!("Alice sent {}", sent.location));

    loop {
        let notification = inbox.recv_timeout(Duration::from_secs(10))?;
        let is_for_bot = notification.callback_data() == Some(BOT);
        match notification {
            Notification::Message(message) if is_for_bot => {
                let Some(text) = message.text() else { continue };
                if let Some(report) = message.report_displayed() {
                    call(server, &report)?;
                }
                call(server, &message.reply(format!("You said: {text}"))?)?;
            }
            Notification::Message(message) => {
                let Some(text) = message.text() else { continue };
                show(format!("Alice reads {text:?}"));
                break;
            }
            Notification::MessageStatus(news) => show(format!("Alice's message: {}", news.status)),
            _ => {}
        }
    }
    for url in subscriptions {
        call(server, &DeleteSubscription::at(url))?;
    }
    Ok(())
}

/// Sends any operation and reads its response.
pub(crate) fn call<O: Operation>(server: &Server, operation: &O) -> Result<O::Response> {
    // The library reads error statuses and redirects itself.
    let config = ureq::Agent::config_builder().http_status_as_error(false).max_redirects(0).proxy(None).build();
    let (head, mut body) = config.new_agent().run(operation.to_http(server)?)?.into_parts();
    Ok(O::read_response(http::Response::from_parts(head, body.read_to_vec()?))?)
}

/// Starts a callback endpoint. Returns its URL and what arrives there.
pub(crate) fn listen() -> Result<(String, Receiver<Notification>)> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    listener.set_nonblocking(true)?;
    let url = format!("http://{}/notifications", listener.local_addr()?);
    let (sender, inbox) = mpsc::channel();
    let router = axum::Router::new().fallback(notified).with_state(sender);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    std::thread::spawn(move || {
        runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await })
    });
    Ok((url, inbox))
}

async fn notified(State(inbox): State<Sender<Notification>>, head: http::request::Parts, body: Bytes) -> Response {
    let response = match Notification::from_http(&http::Request::from_parts(head, body)) {
        Ok(notification) => {
            // This fails only once the conversation is over.
            inbox.send(notification).ok();
            Notification::write_response()
        }
        Err(refusal) => refusal.to_http(),
    };
    response.map(Body::from)
}
