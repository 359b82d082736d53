//! A bot sends a card with chips, Alice taps one, and the bot acts on the postback.
//!
//!     cargo run -p omarest-chat --example card_bot
//!
//! A server in memory stands in for the network. `chat_client` shows the same requests over HTTP.

use std::error::Error;

use omarest_chat::operations::{CreateSubscription, GetAttachment, OutgoingMessage, SendMessage};
use omarest_chat::rcs::Content;
use omarest_chat::rcs::bot::{Action, Card, Media, Suggestion};
use omarest_chat::rules::Service;
use omarest_chat::{CallbackReference, ChatNotificationSubscription, Notification, Operation, Part, Server, Timestamp};

const ALICE: &str = "tel:+19585550100";
const BOT: &str = "sip:parcels@example.com";
const NOW: Timestamp = Timestamp::UNIX_EPOCH;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    converse("Tomorrow", |line| println!("{line}"))
}

/// What the bot answers to a message.
fn bot(content: &Content) -> Content {
    let Content::Response(tapped) = content else {
        let card = Card::new()
            .with_title("Your parcel is at our depot")
            .with_media(Media::new("https://example.com/parcel.jpg", "image/jpeg", 48_000))
            .with_suggestions([Suggestion::action("Call the depot", "call", Action::dial("+19585550199"))]);
        return Content::from(card)
            .with_chips([Suggestion::reply("Today", "deliver:0"), Suggestion::reply("Tomorrow", "deliver:1")]);
    };
    match tapped.postback.as_deref() {
        Some("deliver:0") => "It comes by six.".into(),
        Some("deliver:1") => "It comes tomorrow morning.".into(),
        _ => "We keep it for a week.".into(),
    }
}

/// Alice asks about her parcel, and taps the chip with this label.
pub(crate) fn converse(label: &str, mut show: impl FnMut(String)) -> Result<()> {
    let mut service = Service::new(Server::new("https://example.com")?);
    for user in [ALICE, BOT] {
        let callback = CallbackReference::new("https://client.example/").with_callback_data(user);
        call(&mut service, &CreateSubscription::new(user, ChatNotificationSubscription::new(callback)))?;
    }
    send(&mut service, ALICE, BOT, &"Where is my parcel?".into())?;

    while let Some(dispatch) = service.next_dispatch() {
        let notification: Notification = dispatch.delivery().notification.clone();
        service.acknowledge(dispatch, true, NOW);
        let Some(content) = receive(&mut service, &notification)? else { continue };
        if notification.callback_data() == Some(BOT) {
            send(&mut service, BOT, ALICE, &bot(&content))?;
            continue;
        }
        match &content {
            Content::Text { text, .. } => show(format!("Alice reads {text:?}")),
            Content::Card { card, chips } => {
                let titles: Vec<&str> = card.cards().iter().filter_map(|card| card.title.as_deref()).collect();
                let chip = chips.suggestions.iter().find(|chip| chip.display_text() == Some(label));
                let tapped = chip.and_then(Suggestion::response).ok_or("there is no such chip")?;
                show(format!("Alice sees {titles:?} and taps {label:?}"));
                send(&mut service, ALICE, BOT, &tapped.into())?;
            }
            other => show(format!("Alice cannot show {other:?}")),
        }
    }
    Ok(())
}

fn send(service: &mut Service, from: &str, to: &str, content: &Content) -> Result<()> {
    call(service, &SendMessage::adhoc(from, to, OutgoingMessage::from_content(content)?)).map(drop)
}

/// What a message holds. A notification only links to its attachments, so they are fetched.
fn receive(service: &mut Service, notification: &Notification) -> Result<Option<Content>> {
    Ok(match notification {
        Notification::Message(message) => Some(message.to_content()),
        Notification::MultimediaMessage(multimedia) => {
            let links = multimedia.message.attachment.iter().map(|attachment| &attachment.link.href);
            let parts: Vec<Part> = links.map(|link| call(service, &GetAttachment::at(link))).collect::<Result<_>>()?;
            Some(multimedia.message.to_content(&parts))
        }
        _ => None,
    })
}

fn call<O: Operation>(service: &mut Service, operation: &O) -> Result<O::Response> {
    let request = operation.to_http(service.server())?;
    Ok(O::read_response(service.handle_http(&request, NOW))?)
}
