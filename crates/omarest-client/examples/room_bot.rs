//! `room_bot URL COMPANY ENDPOINT USER` answers every message in instantCMR's rooms with its text, as USER.
//! The key is in `ICMR_KID` and `ICMR_SHS`.

use omarest_client::instantcmr::auth::Credentials;
use omarest_client::instantcmr::{NewPost, RoomKey};

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let usage = "usage: ICMR_KID=… ICMR_SHS=… room_bot URL COMPANY ENDPOINT USER";
    let arguments: [String; 4] = Vec::from_iter(std::env::args().skip(1)).try_into().map_err(|_| usage)?;
    let [url, company, endpoint, user] = arguments.each_ref().map(String::as_str);
    let [kid, secret] = ["ICMR_KID", "ICMR_SHS"].map(|name| std::env::var(name).map_err(|_| usage));
    let rooms = omarest_client::Client::new(url)?.rooms(Credentials::new(kid?, secret?)?)?;

    // An update is acknowledged when the next is asked for. If the program ends first, it comes again.
    let mut feed = rooms.feed(company, endpoint);
    while let Some(update) = feed.next().await {
        let room = match update {
            Ok(update) => update.room.and_then(|change| change.after),
            Err(error) if error.is_transient() || error.item().is_some() => {
                eprintln!("{error}");
                continue;
            }
            Err(error) => return Err(error.into()),
        };
        let Some(room) = room else { continue };
        for text in room.posts.iter().filter(|post| post.author != user).filter_map(|post| post.payload.text()) {
            // An answer must fit the limit on a message too.
            let answer: String = "You said: ".chars().chain(text.chars().take(4000)).collect();
            match rooms.post(RoomKey::new(company, &room.id), NewPost::new(user, answer)).await {
                Ok(_) => {}
                Err(error) if error.is_transient() => return Err(error.into()),
                // As in a room of which USER is no member. It would fail again at each start.
                Err(error) => eprintln!("no answer in {:?}: {error}", room.id.as_str()),
            }
        }
    }
    Ok(())
}
