//! Other implementations' bodies, which are not part of this repository: `../shared/samples/rcs` beside it.

use std::io::Write;
use std::path::Path;

use omarest_rcs::bot::{Action, Card, Suggestion};
use omarest_rcs::codec::multipart::Limits;
use omarest_rcs::file::FileInfo;
use omarest_rcs::{Content, Part};

/// Collects typed fields as text. It never looks at an unknown member or at a part's bytes.
#[derive(Default)]
struct Fields(Vec<String>);

impl Fields {
    fn add(&mut self, values: impl IntoIterator<Item = impl ToString>) -> &mut Self {
        self.0.extend(values.into_iter().map(|value| value.to_string()));
        self
    }

    fn content(&mut self, content: &Content) {
        if let Content::Referring { reference, .. } = content {
            self.add([&reference.target]);
        }
        content.chips().for_each(|chip| self.suggestion(chip));
        for item in content.items() {
            match item {
                Content::Text { text, .. } => self.add([text]),
                Content::File { file, .. } => file.thumbnail.iter().fold(self.file(&file.file), Self::file),
                Content::Card { card, .. } => card.cards().iter().fold(&mut *self, Self::card),
                Content::Location(place) => (self.add([place.coordinates().latitude, place.coordinates().longitude]))
                    .add(place.id())
                    .add(place.label())
                    .add(place.time_offset()),
                Content::Geo(geo) => self.add([geo.coordinates.latitude, geo.coordinates.longitude]).add(&geo.label),
                Content::Composing(state) => self.add(&state.content_type).add(state.refresh).add(&state.last_active),
                Content::Response(tap) => self.add([&tap.display_text]).add(&tap.postback),
                Content::SharedData(data) => (self.add(&data.device_model).add(&data.platform_version))
                    .add(&data.client_vendor)
                    .add(&data.client_version)
                    .add(data.battery_remaining_minutes),
                _ => self,
            };
        }
    }

    fn file(&mut self, file: &FileInfo) -> &mut Self {
        self.add(&file.name).add(file.size).add(&file.content_type).add(file.playing_length);
        self.add([&file.data.url]).add(&file.branded_url)
    }

    fn card(&mut self, card: &Card) -> &mut Self {
        card.suggestions.iter().for_each(|button| self.suggestion(button));
        if let Some(media) = &card.media {
            self.add([&media.url]).add(media.size).add(&media.thumbnail_url).add(media.thumbnail_size);
        }
        self.add(&card.title).add(&card.description)
    }

    fn suggestion(&mut self, suggestion: &Suggestion) {
        self.add(suggestion.display_text()).add(suggestion.postback());
        let Suggestion::Action(suggested) = suggestion else { return };
        match &suggested.action {
            Action::OpenUrl(open) => self.add([&open.url]),
            Action::DialPhoneNumber(dial) | Action::DialEnrichedCall(dial) => {
                self.add([&dial.phone_number]).add(&dial.subject)
            }
            Action::ShowLocation(map) => {
                self.add(map.latitude).add(map.longitude).add(&map.label).add(&map.fallback_url)
            }
            Action::CreateCalendarEvent(event) => self.add(&event.description),
            Action::ComposeTextMessage(draft) => self.add([&draft.text]),
            Action::Other => panic!("an action is not typed: {suggested:?}"),
            _ => self,
        };
    }
}

#[test]
fn each_samples_values_are_reached_through_typed_fields() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/samples/rcs");
    let Ok(sources) = std::fs::read_to_string(folder.join("SOURCES.tsv")) else {
        // Unlike `eprintln!`, this is shown for a test that passes.
        return writeln!(std::io::stderr(), "SKIPPED: there are no RCS samples in {}", folder.display()).unwrap();
    };
    assert!(sources.lines().count() > 1);
    for row in sources.lines().skip(1) {
        let [name, media_type, _, _, values, notes] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let part = Part::from_body(media_type, std::fs::read(folder.join(name)).unwrap(), &Limits::new()).unwrap();
        let content = Content::from_part(&part);
        let errors = Vec::from_iter(content.errors().map(ToString::to_string));
        if notes.contains("refusing is fair") {
            assert!(matches!(&errors[..], [error] if error.contains("line 1")), "{name}: {errors:?}");
            continue;
        }
        assert_eq!(errors, super::NONE, "{name}");
        let mut fields = Fields::default();
        fields.content(&content);
        for value in values.split(" | ") {
            // The list gives only the start of a time and of a label.
            let is_start = |field: &str| field.strip_prefix(value).is_some_and(|rest| rest.starts_with(['-', ' ']));
            assert!(
                fields.0.iter().any(|field| field == value || is_start(field)),
                "{name}: {value} in {:?}",
                fields.0
            );
        }
        assert_eq!(Content::from_part(&content.to_part_unchecked().unwrap()), content, "{name}");
    }
}
