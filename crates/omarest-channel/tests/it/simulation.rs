//! A source, another server, a worker that crashes and readers that replace each other, in a seeded order.

use omarest_channel::operations::CreateChannel;
use omarest_channel::rules::Socket;
use omarest_channel::store::testing::Flaky;
use omarest_channel::store::{MemoryStore, Store, Wait};
use omarest_channel::*;

use crate::host::*;
use crate::listener::seeds;
use crate::sockets::socket_channel;

struct Client {
    channel: NotificationChannel,
    polls: Vec<Wait>,
    sockets: Vec<Socket>,
    /// What was acknowledged to the source's user and to the other server.
    sent: [Vec<String>; 2],
    received: Vec<String>,
}

impl Client {
    /// Starts a poll or a connection, or goes on with any earlier one.
    fn read(&mut self, host: &mut Host<impl Store>, random: &mut fastrand::Rng) {
        let list = if self.channel.channel_type == ChannelType::LongPolling {
            let wait = (!self.polls.is_empty() && random.u8(..4) > 0)
                .then(|| self.polls.swap_remove(random.usize(..self.polls.len())));
            let response = host.poll(&self.channel, wait.as_ref());
            self.polls.extend(wait_of(&response));
            assert!([200, 409, 503].contains(&response.status().as_u16()));
            (response.status() == 200).then(|| response.into_body())
        } else if self.sockets.is_empty() || random.u8(..8) == 0 {
            self.sockets.extend(host.open(self.channel.channel_url().unwrap().as_str()));
            None
        } else {
            let index = random.usize(..self.sockets.len());
            let frame = host.step(&self.sockets[index], random.choice([None, Some(r#"{"connAck":null}"#)]).unwrap());
            frame.starts_with("close").then(|| self.sockets.remove(index));
            frame.contains("notificationList").then(|| frame.into_bytes())
        };
        let texts = list.map(|list| texts(&list)).unwrap_or_default();
        assert!(texts.len() <= 2);
        self.received.extend(texts);
    }
}

/// Returns how many notifications arrived.
fn simulate<S: Store>(store: S, seed: u64, steady: fn(&S) -> &MemoryStore) -> usize {
    let (mut random, mut host) = (fastrand::Rng::with_seed(seed), Host::new(store, |policy| policy.max_queued = 4));
    let mut clients = [polling(2, 3), socket_channel(7200)].map(|wish| {
        let create = CreateChannel::new(ADA, wish.clone().with_client_correlator(wish.channel_type.as_str()));
        let channel =
            std::iter::repeat_with(|| host.send(create.clone())).find_map(Result::ok).unwrap().resource.unwrap();
        Client { channel, polls: Vec::new(), sockets: Vec::new(), sent: Default::default(), received: Vec::new() }
    });
    let (mut second, mut revoked) = (0, Vec::new());
    for turn in 0..5_000 {
        let is_done = |client: &Client| {
            client.sent.iter().flatten().all(|it| client.received.contains(it) || revoked.contains(it))
        };
        if turn >= 120 && clients.iter().all(is_done) {
            break;
        }
        let (client, text) = (&mut clients[random.usize(..2)], turn.to_string());
        match random.u8(if turn < 120 { 0..10 } else { 4..10 }) {
            0 | 1 if host.tell(Some(&client.channel), &text) == 200 => client.sent[0].push(text),
            2 if host.post(&client.channel, note(&text)) == 204 => client.sent[1].push(text),
            3 => {
                let waiting = client.sent[0].last().filter(|text| !client.received.contains(text));
                revoked.extend(waiting.filter(|text| host.tell(None, text) == 200).cloned());
            }
            4..7 => drop(host.work()),
            7.. => client.read(&mut host, &mut random),
            _ => {}
        }
        second += random.u64(..3);
        host.at(second);
    }

    for Client { sent, received, .. } in &clients {
        let mut wanted = 0;
        for sent in sent {
            let expected: Vec<_> = sent.iter().filter(|text| !revoked.contains(text)).collect();
            assert_eq!(received.iter().filter(|text| sent.contains(text)).collect::<Vec<_>>(), expected, "seed {seed}");
            wanted += expected.len();
        }
        assert_eq!(received.len(), wanted, "seed {seed}");
        for text in &sent[0] {
            let times = fates(steady(&host.store), text).matches('T').count();
            assert_eq!(times, usize::from(received.contains(text)), "seed {seed}");
        }
    }
    host.at(second + 99_999);
    while !matches!(host.work(), Ok(false)) {}
    assert_eq!(own_rows(steady(&host.store)), 0, "seed {seed}");
    clients.iter().map(|client| client.received.len()).sum()
}

#[test]
fn each_notification_arrives_once_and_in_order_unless_it_is_revoked() {
    let arrived: usize = seeds().map(|seed| simulate(MemoryStore::new(), seed, |store| store)).sum();
    println!("{arrived} notifications arrived");
    assert!(arrived > 2_000);
}

#[test]
fn a_store_that_fails_and_repeats_loses_and_doubles_nothing() {
    let arrived: usize = seeds().map(|seed| simulate(Flaky::new(MemoryStore::new(), seed), seed, Flaky::inner)).sum();
    println!("{arrived} notifications arrived");
    assert!(arrived > 1_500);
}
