//! Prints valid documents of an API, from fixed seeds: `generate API COUNT`. Each line is a JSON array, which has the
//! XML and the JSON in three styles, or instantCMR's name for the entity and its JSON.

use std::error::Error;

use omarest_common::codec::arbitrary::{Arbitrary, Unstructured};
use omarest_common::codec::{Document, Format, ListStyle, ScalarStyle, WriteOptions};

#[path = "../src/kinds/oma/apis.rs"]
#[allow(dead_code, reason = "only the notifications are needed")]
mod apis;

type Texts = Result<Vec<String>, Box<dyn Error>>;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [api, count] = arguments.as_slice() else { return Err("usage: generate API COUNT".into()) };
    let generate: fn(&mut Unstructured<'_>) -> Texts = match api.as_str() {
        "common" => oma::<omarest_common::AnyDocument>,
        "chat" => oma::<omarest_chat::AnyDocument>,
        "nms" => oma::<omarest_nms::AnyDocument>,
        "channel" => oma::<omarest_channel::AnyDocument<apis::AnyNotification>>,
        "instantcmr" => entity,
        _ => return Err("the API is common, chat, nms, channel or instantcmr".into()),
    };
    for seed in 0..count.parse()? {
        let mut bytes: [u8; 2048] = [0; 2048];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        println!("{}", serde_json::to_string(&generate(&mut Unstructured::new(&bytes))?)?);
    }
    Ok(())
}

fn oma<D: Document + for<'a> Arbitrary<'a>>(u: &mut Unstructured<'_>) -> Texts {
    let (document, json): (D, WriteOptions) = (u.arbitrary()?, WriteOptions::new(Format::Json));
    let general: WriteOptions = json.with_lists(ListStyle::General).with_scalars(ScalarStyle::Strings);
    let styles: [WriteOptions; 4] =
        [WriteOptions::new(Format::Xml), json, general, json.with_scalars(ScalarStyle::Native)];
    styles.iter().map(|style| Ok(style.write(&document)?)).collect()
}

fn entity(u: &mut Unstructured<'_>) -> Texts {
    let document: instantcmr_chat::AnyDocument = u.arbitrary()?;
    Ok(vec![document.name().to_owned(), document.to_json()])
}
