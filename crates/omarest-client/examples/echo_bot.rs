//! `echo_bot URL USER` answers every message with its text. It needs no listener.

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [url, user] = [1, 2].map(|n| std::env::args().nth(n).ok_or("usage: echo_bot URL USER"));
    let (user, client) = (user?, omarest_client::Client::new(url?)?);
    let mut messages = client.chat(&user).messages().await?.on_trouble(|error| eprintln!("{error}"));
    println!("answering as {user}");
    while let Some(message) = messages.next().await {
        // A reply that fails, as when the other side has left, is no reason to stop.
        let reply = message.and_then(|got| Ok(got.reply(format!("You said: {}", got.text().unwrap_or("?")))?));
        if let Err(error) = async { client.send(reply?).await }.await {
            eprintln!("{error}");
        }
    }
    Ok(())
}
