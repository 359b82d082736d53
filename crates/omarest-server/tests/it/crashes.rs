use std::collections::BTreeSet;
use std::sync::Barrier;
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::*;

const CONFIG: &str =
    "[outbox]\nlease = 1\ninitial_delay = 0.01\nmax_delay = 0.1\nmax_attempts = 1000\nmax_queued = 1000000
    [chat]\nmax_waiting_messages = 1000000";

/// One user's traffic, and what the server has acknowledged of it.
struct Writer {
    user: String,
    inbox: Inbox,
    turn: u64,
    messages: Vec<u64>,
    objects: Vec<(String, u64)>,
}

impl Writer {
    fn new(number: usize, server: &Client) -> Self {
        let (user, inbox) = (format!("tel%3A%2B1958555020{number}"), Inbox::new());
        assert_eq!(server.subscribe(&user, &inbox.url).status(), 201);
        let subscription = json!({"nmsSubscription": {"callbackReference": callback(&inbox.url)}});
        assert_eq!(server.post(&format!("/nms/v1/base/{user}/subscriptions"), subscription).status(), 201);
        Self { user, inbox, turn: 0, messages: Vec::new(), objects: Vec::new() }
    }

    /// Returns whether the server answered.
    fn write(&mut self, server: &Client) -> bool {
        self.turn += 1;
        let (turn, text) = (self.turn, self.turn.to_string());
        let is_message = turn % 2 == 0;
        let answer = if is_message {
            server.say(ALICE, &self.user, &text)
        } else {
            server.store(&self.user, "text/plain", &text)
        };
        match answer.status() {
            0 => return false,
            201 if is_message => self.messages.push(turn),
            201 => self.objects.push((answer.location(), turn)),
            other => panic!("{other}: {}", answer.text()),
        }
        true
    }

    /// A request that got no answer may have been carried out too, and a notification may come twice in a row.
    fn check(&self, server: &Client) {
        for (path, turn) in &self.objects {
            assert_eq!(server.get(&format!("{path}/payload")).text(), turn.to_string());
        }
        let numbers = |values: Vec<Value>| {
            let mut numbers: Vec<u64> =
                values.iter().map(|value| value.to_string().trim_matches('"').parse().unwrap()).collect();
            numbers.dedup();
            numbers
        };
        let changed = || {
            let urls = self
                .inbox
                .values("/nmsEventList/nmsEvent")
                .into_iter()
                .flat_map(|list| list.as_array().unwrap().clone());
            BTreeSet::from_iter(urls.filter_map(|event| event["changedObject"]["resourceURL"].as_str().map(path_of)))
        };
        let mut seen = 0;
        while numbers(self.inbox.texts()).last() < self.messages.last()
            || !changed().contains(&self.objects.last().unwrap().0)
        {
            until("the next notification", || self.inbox.count() > seen);
            seen = self.inbox.count();
        }
        let (texts, changed) = (numbers(self.inbox.texts()), changed());
        assert!(texts.is_sorted_by(|a, b| a < b), "{texts:?}");
        assert!(self.messages.iter().all(|turn| texts.binary_search(turn).is_ok()));
        assert!(self.objects.iter().all(|(path, _)| changed.contains(path)));
        let indexes = numbers(self.inbox.values("/nmsEventList/index"));
        assert_eq!(indexes, Vec::from_iter(1..=indexes.len() as u64));
    }
}

/// `OMAREST_TEST_KILLS` says how often.
#[test]
fn a_killed_server_loses_nothing_that_it_acknowledged() {
    let kills = std::env::var("OMAREST_TEST_KILLS").map_or(3, |kills| kills.parse().unwrap());
    on_each_database(|site| {
        let site = site.with("config", CONFIG);
        let mut server = site.start();
        let mut writers: Vec<Writer> = (0..4).map(|number| Writer::new(number, &server)).collect();
        for _ in 0..kills {
            let client = server.client.clone();
            thread::scope(|scope| {
                for writer in &mut writers {
                    scope.spawn(|| while writer.write(&client) {});
                }
                thread::sleep(Duration::from_millis(fastrand::u64(..500)));
                drop(server);
            });
            server = site.start();
        }
        for writer in &mut writers {
            assert!(writer.write(&server) && writer.write(&server));
            writer.check(&server);
        }
        let writes: usize = writers.iter().map(|writer| writer.messages.len() + writer.objects.len()).sum();
        let unanswered = writers.iter().map(|writer| writer.turn as usize).sum::<usize>() - writes;
        println!("{kills} kills: {writes} acknowledged writes, {unanswered} unanswered");
    });
}

#[test]
fn two_processes_create_once_number_once_and_keep_order() {
    on_each_database(|site| {
        let servers =
            thread::scope(|scope| [(); 2].map(|()| scope.spawn(|| site.start())).map(|it| it.join().unwrap()));
        let together = Barrier::new(6);
        let race = |index: usize| {
            let server = &servers[index % 2];
            let mut seen = (Vec::new(), Vec::new());
            for round in 0..8 {
                let group = json!({"participant": [{"address": "tel:+19585550101"}], "clientCorrelator": round});
                together.wait();
                let answer =
                    server.post(&format!("/chat/v1/{ALICE}/group"), json!({"groupChatSessionInformation": group}));
                let object = server.store(ALICE, "text/plain", "x");
                seen.0.push((
                    answer.status(),
                    answer.0.headers().get("location").map(|url| path_of(url.to_str().unwrap())),
                ));
                seen.1.push(object);
            }
            seen
        };
        let seen = thread::scope(|scope| {
            [0, 1, 2, 3, 4, 5].map(|index| scope.spawn(move || race(index))).map(|it| it.join().unwrap())
        });
        for round in 0..8 {
            let mut statuses = seen.each_ref().map(|(groups, _)| groups[round].0);
            statuses.sort_unstable();
            assert_eq!(statuses, [200, 200, 200, 200, 200, 201]);
            assert_eq!(BTreeSet::from_iter(seen.iter().filter_map(|(groups, _)| groups[round].1.as_ref())).len(), 1);
        }
        let objects =
            seen.iter().flat_map(|(_, objects)| objects).map(|object| servers[0].get(&object.location()).json());
        assert_eq!(
            BTreeSet::from_iter(objects.map(|object| object["object"]["lastModSeq"].as_u64().unwrap())).len(),
            48
        );

        let mut writer = Writer::new(0, &servers[0]);
        assert!((0..60).all(|_| writer.write(&servers[fastrand::usize(..2)])));
        writer.check(&servers[1]);
    });
}
