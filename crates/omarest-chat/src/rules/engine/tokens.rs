//! Anonymization tokens. Chat 5.2.2.4 and 5.2.3.4.
//!
//! A token is an id of the host's, so nothing about its user can be worked out from it. Its rows are kept for good:
//! without them the user's next message would show the address.
//!
//! | Table | Key | Holds |
//! |---|---|---|
//! | `chat.token` | user, bot | [`Alias`] |
//! | `chat.token_user` | bot, token | The user |

use omarest_common::Address;
use omarest_common::store::engine::Key;
use serde::{Deserialize, Serialize};

use super::event::{Answer, Event, user_key};
use super::quota::{Usage, weight};
use crate::model::exceptions::ANONYMIZATION_NOT_POSSIBLE;
use crate::model::{AnonymizationFlag, ParticipantInformation};
use crate::rules::conversation::Masks;
use crate::rules::refusals::not_found;

#[derive(Serialize, Deserialize)]
struct Alias {
    token: Address,
    /// From `UseToken` until `TokenLink`.
    is_hidden: bool,
}

impl Event<'_, '_, '_> {
    /// Whether an address lies where this server's tokens do.
    pub(super) fn is_token(&self, address: &Address) -> bool {
        let own = |(name, _): (&str, &str)| Address::from(self.in_token_domain(name)) == *address;
        address.is_anonymized() && address.as_str().split_once('@').is_some_and(own)
    }

    /// Who is hidden from whom when `user` writes to `other`.
    ///
    /// # Errors
    /// 404 for a token that `user` was not given.
    pub(super) fn masks(&mut self, user: &Address, other: &Address) -> Answer<Masks> {
        let mut other_user: Option<Address> = None;
        if other.is_anonymized() {
            other_user = self.step.rows.load(&token_user_key(user, other))?;
            if other_user.is_none() && self.is_token(other) {
                return Err(not_found().into());
            }
        }
        let alias: Option<Alias> = self.step.rows.load(&token_key(user, other_user.as_ref().unwrap_or(other)))?;
        Ok(Masks { own_token: alias.filter(|alias| alias.is_hidden).map(|alias| alias.token), other_user })
    }

    /// Takes the wish in an invitation, and gives the token that goes with it.
    pub(super) fn token_for(
        &mut self,
        user: &Address,
        bot: &Address,
        wish: Option<&AnonymizationFlag>,
    ) -> Answer<Option<Address>> {
        let is_hidden: bool = match wish {
            Some(AnonymizationFlag::UseToken) => true,
            Some(AnonymizationFlag::TokenLink) => false,
            _ => return Ok(None),
        };
        let token: Address = match self.step.rows.load::<Alias>(&token_key(user, bot))? {
            Some(alias) => alias.token,
            None if !self.cx.policy.anonymization => return Ok(None),
            None => {
                let name: String = format!("sip:{}", self.step.ids.text("token"));
                let token: Address = self.in_token_domain(&name).into();
                self.charge(user, Usage::bytes(weight(&(user, bot, &token))?))?;
                self.step.rows.save(token_user_key(bot, &token), user)?;
                token
            }
        };
        self.step.rows.save(token_key(user, bot), &Alias { token: token.clone(), is_hidden })?;
        Ok(Some(token))
    }

    /// A group shows addresses, so a token cannot be in one.
    pub(super) fn require_no_token(&self, listed: &[ParticipantInformation]) -> Answer<()> {
        match listed.iter().any(|participant| self.is_token(&participant.address)) {
            true => Err(ANONYMIZATION_NOT_POSSIBLE.refusal([]).into()),
            false => Ok(()),
        }
    }

    fn in_token_domain(&self, name: &str) -> String {
        format!("{name}@{};user=rcstk", self.cx.policy.token_domain)
    }
}

fn token_key(user: &Address, bot: &Address) -> Key {
    user_key("chat.token", user).text(&bot.canonical())
}

fn token_user_key(bot: &Address, token: &Address) -> Key {
    user_key("chat.token_user", bot).text(&token.canonical())
}
