//! The program under load, beside what its parts can do alone.
//!
//! ```text
//! cargo bench -p omarest-server [-- rates|polls|scaling|uploads ...]
//! ```
//!
//! `OMAREST_BENCH_POSTGRES` names a database whose omarest tables may be dropped. Memory is read from `/proc`.

mod baselines;
mod driver;

use std::error::Error;
use std::time::Duration;

use self::driver::{CONNECTIONS, Connection, Make, Measured, Process, drive, request};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const TIME: Duration = Duration::from_secs(3);

const CONFIG: &str = "[channel]\npoll_timeout = 600";

fn user(number: usize) -> String {
    format!("tel%3A%2B1958{number:07}")
}

/// Each connection is one user, who writes to many others.
fn message(connection: usize, turn: usize) -> Vec<u8> {
    let (from, to) = (user(connection), user(1_000 * (connection + 1) + turn % 1_000));
    let path: String = format!("/chat/v1/{from}/oneToOne/{to}/adhoc/messages");
    request("POST", &path, "application/json", r#"{"chatMessage": {"text": "See you at one"}}"#)
}

fn upload(owner: usize, bytes: usize) -> Vec<u8> {
    let part =
        |name: &str, kind: &str| format!("--b\r\nContent-Disposition: form-data; name={name}\r\nContent-Type: {kind}");
    let object: &str =
        r#"{"object": {"attributes": {"attribute": [{"name": "From", "value": ["tel:+1958"]}]}, "flags": {}}}"#;
    let mut random: fastrand::Rng = fastrand::Rng::new();
    let payload: String = std::iter::repeat_with(|| random.alphanumeric()).take(bytes).collect();
    let (root, file) = (part("root-fields", "application/json"), part("attachments", "image/png"));
    let body: String = format!("{root}\r\n\r\n{object}\r\n{file}\r\n\r\n{payload}\r\n--b--\r\n");
    request("POST", &format!("/nms/v1/base/{}/objects", user(owner)), "multipart/form-data; boundary=b", &body)
}

async fn rates(postgres: Option<&str>) -> Result<()> {
    let objects: Vec<Vec<u8>> = (0..CONNECTIONS).map(|owner| upload(owner, 4_096)).collect();
    let object = |connection: usize, _: usize| objects[connection].clone();
    let tasks: [(&str, Make<'_>, usize); 2] = [("message", &message, 100), ("object", &object, 4_096)];
    println!("{:<10} {:<8} {:>10} {:>9} {:>10} {:>6}", "store", "task", "requests/s", "p99", "baseline/s", "ratio");
    for (name, store) in [("memory", Some("memory")), ("sqlite", Some("omarest.db")), ("postgres", postgres)] {
        let Some(store) = store else { continue };
        for (task, make, bytes) in tasks {
            let baseline: f64 = match name {
                "memory" => drive(&Process::bare()?, CONNECTIONS, TIME, usize::MAX, make).await?.rate,
                "sqlite" => baselines::sqlite(bytes, TIME)?,
                _ => baselines::postgres(store, bytes, TIME).await?,
            };
            let Measured { rate, p99 } =
                drive(&Process::server(store, CONFIG)?, CONNECTIONS, TIME, usize::MAX, make).await?;
            println!("{name:<10} {task:<8} {rate:>10.0} {p99:>9.2?} {baseline:>10.0} {:>6.2}", rate / baseline);
        }
    }
    Ok(())
}

async fn polls() -> Result<()> {
    const POLLS: usize = 10_000;
    rlimit::increase_nofile_limit(2 * POLLS as u64)?;
    let server: Process = Process::server("omarest.db", CONFIG)?;
    let (mut control, mut waiting): (Connection, Vec<Connection>) = (server.connect().await?, Vec::new());
    for number in 0..POLLS {
        let (path, body) = (
            format!("/notificationchannel/v1/{}/channels", user(number)),
            r#"{"notificationChannel": {"channelType": "LongPolling"}}"#,
        );
        let channel: serde_json::Value =
            serde_json::from_slice(&control.call(&request("POST", &path, "application/json", body)).await?)?;
        let url: http::Uri =
            channel["notificationChannel"]["channelData"]["channelURL"].as_str().ok_or("no channelURL")?.parse()?;
        let mut connection: Connection = server.connect().await?;
        connection
            .send(&request("POST", url.path(), "application/json", r#"{"longPollingRequestParameters": null}"#))
            .await?;
        waiting.push(connection);
    }
    let (metrics, all) = (request("GET", "/metrics", "text/plain", ""), format!("omarest_waiting {POLLS}\n"));
    let all_wait = async {
        while !String::from_utf8(control.call(&metrics).await?)?.contains(&all) {}
        Result::Ok(())
    };
    tokio::time::timeout(TIME * 10, all_wait).await??;
    println!("{POLLS} polls wait in {} MiB", server.mebibytes("VmRSS")?);
    Ok(())
}

async fn scaling(name: &str, store: &str) -> Result<()> {
    let (server, object): (Process, Vec<u8>) = (Process::server(store, CONFIG)?, upload(0, 100));
    let search = |sort: &str| {
        let body: String = format!(r#"{{"selectionCriteria": {{"maxEntries": 20 {sort}}}}}"#);
        request("POST", &format!("/nms/v1/base/{}/objects/operations/search", user(0)), "application/json", &body)
    };
    let by_date: &str = r#", "sortCriteria": {"criterion": [{"type": "Date", "order": "Descending"}]}"#;
    let mut size: usize = 0;
    for wanted in [10_000, 100_000] {
        let fillers: usize = if name == "sqlite" { 20 } else { 1 };
        drive(&server, fillers, Duration::MAX, (wanted - size) / fillers, &|_, _| object.clone()).await?;
        print!("{name}, {wanted} objects:");
        for (task, request) in [("store", &object), ("page", &search("")), ("page by date", &search(by_date))] {
            let Measured { rate, .. } = drive(&server, 1, Duration::MAX, 500, &|_, _| request.clone()).await?;
            print!(" {task} {:.0} µs,", 1e6 / rate);
        }
        println!(" {} MiB", server.mebibytes("VmRSS")?);
        size = wanted + 500;
    }
    Ok(())
}

async fn uploads() -> Result<()> {
    let (server, large): (Process, Vec<u8>) = (Process::server("omarest.db", CONFIG)?, upload(0, 20 << 20));
    drive(&server, 40, Duration::MAX, 1, &|_, _| large.clone()).await?;
    println!("40 uploads of 20 MiB at once peak at {} MiB", server.mebibytes("VmHWM")?);
    Ok(())
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let has = |word: &str| arguments.iter().any(|argument| argument == word);
    if has("--bare") {
        return baselines::bare_axum();
    }
    // `cargo test --all-targets` runs benchmarks too, unoptimized and without this argument.
    let wants = |part: &str| has("--bench") && (arguments.len() == 1 || has(part));
    let postgres: Option<String> = std::env::var("OMAREST_BENCH_POSTGRES").ok();
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        if wants("rates") {
            rates(postgres.as_deref()).await?;
        }
        if wants("polls") {
            polls().await?;
        }
        if wants("uploads") {
            uploads().await?;
        }
        if wants("scaling") {
            scaling("sqlite", "omarest.db").await?;
            if let Some(url) = &postgres {
                baselines::clear(url).await?;
                scaling("postgres", url).await?;
            }
        }
        Ok(())
    })
}
