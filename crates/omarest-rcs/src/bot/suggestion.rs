//! The buttons on a card and the chips under a message.

use super::{Action, Response, Unknown};
use crate::json::{Fields, Object, REQUIRED, Reader, Rule, objects, optional, required};
use crate::{Error, ErrorKind};

pub(super) const DISPLAY_TEXT: Rule = required(1..=25);
pub(super) const POSTBACK: Rule = optional(0..=2048);

/// Something that the user can tap.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Suggestion {
    /// It sends an answer.
    Reply(Reply),
    /// It has the device do something, and tells the bot.
    Action(SuggestedAction),
    /// A kind of suggestion that this version does not know.
    Other(Unknown),
}

impl Suggestion {
    /// A reply with this label. The bot gets `postback` when it is tapped.
    pub fn reply(display_text: impl Into<String>, postback: impl Into<String>) -> Self {
        let (display_text, postback) = (display_text.into(), Some(postback.into()));
        Self::Reply(Reply { display_text, postback, unknown: Unknown::default() })
    }

    /// An action with this label. The bot gets `postback` when it is tapped.
    pub fn action(display_text: impl Into<String>, postback: impl Into<String>, action: impl Into<Action>) -> Self {
        let (display_text, postback) = (display_text.into(), Some(postback.into()));
        Self::Action(SuggestedAction { action: action.into(), display_text, postback, unknown: Unknown::default() })
    }

    /// The label.
    pub fn display_text(&self) -> Option<&str> {
        match self {
            Self::Reply(Reply { display_text, .. }) | Self::Action(SuggestedAction { display_text, .. }) => {
                Some(display_text)
            }
            Self::Other(_) => None,
        }
    }

    /// What the bot gets when it is tapped.
    pub fn postback(&self) -> Option<&str> {
        match self {
            Self::Reply(Reply { postback, .. }) | Self::Action(SuggestedAction { postback, .. }) => postback.as_deref(),
            Self::Other(_) => None,
        }
    }

    /// What a client sends when it is tapped. `None` for a kind that this version does not know.
    pub fn response(&self) -> Option<Response> {
        Some(Response {
            is_action: matches!(self, Self::Action(_)),
            display_text: self.display_text()?.to_owned(),
            postback: self.postback().map(str::to_owned),
            unknown: Unknown::default(),
        })
    }
}

impl Object for Suggestion {
    fn from_fields(mut fields: Fields<'_>, reader: &mut Reader<'_>) -> Result<Self, Error> {
        fields.drop_null("action", reader)?;
        if fields.open("reply", reader)? {
            return Reply::from_fields(fields, reader).map(Self::Reply);
        }
        if fields.open("action", reader)? {
            return SuggestedAction::from_fields(fields, reader).map(Self::Action);
        }
        let offset: usize = fields.offset;
        let unknown: Option<Unknown> = Some(fields.into_unknown(reader)).filter(|unknown| !unknown.is_empty());
        unknown.map(Self::Other).ok_or_else(|| reader.error(offset, ErrorKind::Missing, "expected `reply` or `action`"))
    }

    fn to_members(&self) -> Unknown {
        match self {
            Self::Reply(reply) => reply.to_members(),
            Self::Action(action) => action.to_members(),
            Self::Other(unknown) => unknown.clone(),
        }
    }
}

objects! {
    /// A suggested answer.
    pub struct Reply in "reply/" {
        /// The label, of 1 to 25 characters.
        display_text: String = "displayText", DISPLAY_TEXT;
        /// What the bot gets, of up to 2,048 characters.
        postback: Option<String> = "postback/data", POSTBACK;
    }

    /// A suggested action.
    pub struct SuggestedAction in "" check fault {
        /// What the device is to do.
        action: Action = "action", REQUIRED;
        /// The label, of 1 to 25 characters.
        display_text: String = "action/displayText", DISPLAY_TEXT;
        /// What the bot gets, of up to 2,048 characters.
        postback: Option<String> = "action/postback/data", POSTBACK;
    }

    /// The suggestions under a message, as `application/vnd.gsma.botsuggestion.v1.0+json`.
    #[derive(Default)]
    #[doc(alias = "botsuggestion")]
    pub struct Chips in "" {
        /// From 1 to 11.
        suggestions: Vec<Suggestion> = "suggestions", required(1..=11);
    }
}

impl SuggestedAction {
    fn fault(&self) -> Option<&'static str> {
        (self.action == Action::Other && self.unknown.is_empty())
            .then_some("the action does nothing; expected a group such as `urlAction`")
    }
}

impl Chips {
    /// Whether there is nothing to send.
    pub fn is_empty(&self) -> bool {
        self.suggestions.is_empty() && self.unknown.is_empty()
    }
}

impl FromIterator<Suggestion> for Chips {
    fn from_iter<I: IntoIterator<Item = Suggestion>>(suggestions: I) -> Self {
        Self { suggestions: suggestions.into_iter().collect(), unknown: Unknown::default() }
    }
}
