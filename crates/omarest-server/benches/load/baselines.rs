//! What axum, SQLite and PostgreSQL can do alone, in operations a second.

use std::time::{Duration, Instant};

use tokio_postgres::{Client, NoTls};

use crate::Result;
use crate::driver::{CONNECTIONS, folder};

/// Takes any body, and answers 201 with a document of the server's size.
#[tokio::main]
pub(crate) async fn bare_axum() -> Result<()> {
    static ANSWER: [u8; 170] = [b' '; 170];
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    println!("listening on http://{}", listener.local_addr()?);
    let app = axum::Router::new().fallback(async |_: bytes::Bytes| (http::StatusCode::CREATED, &ANSWER));
    Ok(axum::serve(listener, app).await?)
}

/// One connection's synced one-row transactions.
pub(crate) fn sqlite(bytes: usize, time: Duration) -> Result<f64> {
    let folder = folder()?;
    let connection = rusqlite::Connection::open(folder.path().join("baseline.db"))?;
    connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE rows (value BLOB)")?;
    let (mut insert, row) = (connection.prepare("INSERT INTO rows VALUES (?1)")?, noise(bytes));
    let (start, mut count): (Instant, usize) = (Instant::now(), 0);
    while start.elapsed() < time {
        count += insert.execute([&row])?;
    }
    Ok(count as f64 / start.elapsed().as_secs_f64())
}

/// One-row inserts on as many connections as the server has clients.
pub(crate) async fn postgres(url: &str, bytes: usize, time: Duration) -> Result<f64> {
    clear(url).await?.batch_execute("CREATE TABLE omarest_baseline (id bigserial PRIMARY KEY, value bytea)").await?;
    let clients: Vec<Client> = futures_util::future::try_join_all((0..CONNECTIONS).map(|_| connect(url))).await?;
    let (row, start): (Vec<u8>, Instant) = (noise(bytes), Instant::now());
    let each = clients.iter().map(async |client| {
        let (insert, mut count) = (client.prepare("INSERT INTO omarest_baseline (value) VALUES ($1)").await?, 0);
        while start.elapsed() < time {
            count += client.execute(&insert, &[&row]).await?;
        }
        Result::Ok(count)
    });
    let count: u64 = futures_util::future::try_join_all(each).await?.into_iter().sum();
    Ok(count as f64 / start.elapsed().as_secs_f64())
}

pub(crate) async fn clear(url: &str) -> Result<Client> {
    let client: Client = connect(url).await?;
    client.batch_execute("DROP TABLE IF EXISTS omarest_baseline, omarest_rows, omarest_schema").await?;
    Ok(client)
}

async fn connect(url: &str) -> Result<Client> {
    let (client, link) = tokio_postgres::connect(url, NoTls).await?;
    tokio::spawn(link);
    Ok(client)
}

fn noise(bytes: usize) -> Vec<u8> {
    std::iter::repeat_with(|| fastrand::alphanumeric() as u8).take(bytes).collect()
}
