//! Chatbot bodies within their limits, for fuzzing.

use super::*;
use crate::__arbitrary as arbitrary;
use crate::codec::arbitrary::{Arbitrary, Result, Unstructured};
use crate::codec::{Scalar, arbitrary_text};
use crate::generate::{Source, few, maybe};
use crate::location::Coordinates;

arbitrary! {
    RichCard: |u| if u.arbitrary()? { RichCard::Standalone(u.arbitrary()?) } else { RichCard::Carousel(u.arbitrary()?) };
    StandaloneCard: |u| {
        let (card, side): (Card, Option<ImageAlignment>) = u.arbitrary()?;
        let standalone: StandaloneCard = match side {
            Some(side) => StandaloneCard::horizontal(card, side),
            None => StandaloneCard::new(card),
        };
        let styled = StandaloneCard { style_sheet: some_text(u, 64)?, ..standalone };
        styled.with_title_style(few(u, |u| u.arbitrary::<FontStyle>())?).with_description_style(few(u, |u| u.arbitrary::<FontStyle>())?)
    };
    Carousel: |u| Carousel::new(between(u, 2, 12)?)
        .with_card_width(u.arbitrary::<CardWidth>()?)
        .with_title_style(few(u, |u| u.arbitrary::<FontStyle>())?);
    Card: |u| Card {
        media: u.arbitrary()?,
        description: some_text(u, 2000)?,
        ..Card::new().with_title(text(u, 200)?).with_suggestions(between::<Suggestion>(u, 0, 4)?)
    };
    Media: |u| {
        let media = Media::new(text(u, 64)?, text(u, 64)?, u.arbitrary()?).with_height(u.arbitrary::<MediaHeight>()?);
        let media = Media { description: some_text(u, 200)?, ..media };
        if u.arbitrary()? { media.with_thumbnail(text(u, 64)?, text(u, 64)?, u.arbitrary()?) } else { media }
    };
    Chips: |u| Chips::from_iter(between(u, 1, 11)?);
    Suggestion: |u| match u.arbitrary::<Option<Action>>()? {
        Some(action) => Suggestion::action(text(u, 25)?, arbitrary_text(u)?, action),
        None => Suggestion::reply(text(u, 25)?, arbitrary_text(u)?),
    };
    Action: |u| match u.int_in_range(0..=13)? {
        0 => Action::open_url(text(u, 64)?),
        1 => OpenUrl::webview(text(u, 64)?, u.arbitrary()?).with_parameters(text(u, 200)?).into(),
        2 => Action::DialPhoneNumber(dial(u)?),
        3 => Action::DialEnrichedCall(dial(u)?.with_subject(text(u, 60)?)),
        4 => Action::DialVideoCall(dial(u)?),
        5 => {
            let Coordinates { latitude, longitude, .. } = Scalar::arbitrary(u)?;
            ShowLocation::at(latitude, longitude).with_label(text(u, 100)?).into()
        }
        6 => ShowLocation::search(text(u, 200)?).with_fallback_url(text(u, 64)?).into(),
        7 => CalendarEvent::new(text(u, 100)?, u.arbitrary()?, u.arbitrary()?).with_description(text(u, 500)?).into(),
        8 => ComposeText::new(text(u, 16)?, text(u, 100)?).into(),
        9 => ComposeRecording::new(text(u, 16)?, u.arbitrary()?).into(),
        10 => Action::RequestLocationPush,
        11 => Action::RequestDeviceSpecifics,
        12 => Action::DisableAnonymization,
        _ => Action::EnableDisplayedNotifications,
    };
    Response: |u| Response {
        is_action: u.arbitrary()?,
        display_text: text(u, 25)?,
        postback: maybe(u, arbitrary_text)?,
        unknown: Unknown::default(),
    };
    SharedData: |u| SharedData {
        platform_version: some_text(u, 20)?,
        client_vendor: some_text(u, 4)?,
        client_version: some_text(u, 15)?,
        battery_remaining_minutes: u.arbitrary()?,
        ..SharedData::new().with_device_model(text(u, 10)?)
    };
}

/// From 1 to `most` characters.
fn text(u: Source<'_, '_>, most: usize) -> Result<String> {
    Ok(arbitrary_text(u)?.chars().chain(['a']).take(most).collect())
}

fn some_text(u: Source<'_, '_>, most: usize) -> Result<Option<String>> {
    maybe(u, |u| text(u, most))
}

fn between<'a, T: Arbitrary<'a>>(u: Source<'a, '_>, least: usize, most: usize) -> Result<Vec<T>> {
    (0..u.int_in_range(least..=most)?).map(|_| u.arbitrary()).collect()
}

fn dial(u: Source<'_, '_>) -> Result<Dial> {
    Ok(Dial { fallback_url: some_text(u, 64)?, ..Dial::new(text(u, 16)?) })
}
