//! A server's process, and a load generator small enough to share its cores.

use std::io::BufRead;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use crate::Result;

pub(crate) const CONNECTIONS: usize = 32;

/// The request of a connection and a turn.
pub(crate) type Make<'a> = &'a dyn Fn(usize, usize) -> Vec<u8>;

pub(crate) struct Process {
    child: Child,
    address: String,
    _folder: TempDir,
}

impl Process {
    pub(crate) fn server(store: &str, config: &str) -> Result<Self> {
        let folder: TempDir = folder()?;
        std::fs::write(folder.path().join("config"), config)?;
        let mut command: Command = Command::new(env!("CARGO_BIN_EXE_omarest-server"));
        command.args(["--listen", "127.0.0.1:0", "--config", "config", "--store", store]).env("OMAREST_LOG", "warn");
        Self::start(&mut command, folder)
    }

    pub(crate) fn bare() -> Result<Self> {
        Self::start(Command::new(std::env::current_exe()?).arg("--bare"), folder()?)
    }

    fn start(command: &mut Command, folder: TempDir) -> Result<Self> {
        let mut child: Child = command.current_dir(&folder).stdout(Stdio::piped()).spawn()?;
        let line: String =
            std::io::BufReader::new(child.stdout.take().ok_or("no pipe")?).lines().next().ok_or("no line")??;
        Ok(Self { child, address: line.replace("listening on http://", ""), _folder: folder })
    }

    pub(crate) async fn connect(&self) -> Result<Connection> {
        let stream: TcpStream = TcpStream::connect(&self.address).await?;
        stream.set_nodelay(true)?;
        Ok(Connection(BufReader::new(stream)))
    }

    pub(crate) fn mebibytes(&self, field: &str) -> Result<u64> {
        let status: String = std::fs::read_to_string(format!("/proc/{}/status", self.child.id()))?;
        let line: &str = status.lines().find(|line| line.starts_with(field)).ok_or("no such field")?;
        Ok(line.split_whitespace().nth(1).ok_or("no value")?.parse::<u64>()? / 1_024)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// On the disk that holds the build, since the system's folder may be in memory.
pub(crate) fn folder() -> Result<TempDir> {
    Ok(TempDir::new_in(env!("CARGO_TARGET_TMPDIR"))?)
}

pub(crate) fn request(method: &str, path: &str, content_type: &str, body: &str) -> Vec<u8> {
    let head: String = format!("Host: localhost\r\nAccept: application/json\r\nContent-Type: {content_type}");
    format!("{method} {path} HTTP/1.1\r\n{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len()).into()
}

pub(crate) struct Connection(BufReader<TcpStream>);

impl Connection {
    pub(crate) async fn send(&mut self, request: &[u8]) -> Result<()> {
        Ok(self.0.write_all(request).await?)
    }

    /// The body of a success. Anything else is an error.
    pub(crate) async fn call(&mut self, request: &[u8]) -> Result<Vec<u8>> {
        self.send(request).await?;
        let mut head: String = String::new();
        while self.0.read_line(&mut head).await? > 2 {}
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
        let mut body: Vec<u8> = vec![0; length.map_or(Ok(0), str::parse)?];
        self.0.read_exact(&mut body).await?;
        if head.starts_with("HTTP/1.1 2") { Ok(body) } else { Err((head + &String::from_utf8_lossy(&body)).into()) }
    }
}

pub(crate) struct Measured {
    pub(crate) rate: f64,
    pub(crate) p99: Duration,
}

/// Each connection sends one request after another, until it has had its `turns` or the `time` is up.
pub(crate) async fn drive(
    server: &Process,
    connections: usize,
    time: Duration,
    turns: usize,
    make: Make<'_>,
) -> Result<Measured> {
    let start: Instant = Instant::now();
    let each = (0..connections).map(async |number| {
        let (mut connection, mut times): (Connection, Vec<Duration>) = (server.connect().await?, Vec::new());
        while times.len() < turns && start.elapsed() < time {
            let (request, sent): (Vec<u8>, Instant) = (make(number, times.len()), Instant::now());
            connection.call(&request).await?;
            times.push(sent.elapsed());
        }
        Result::Ok(times)
    });
    let mut times: Vec<Duration> = futures_util::future::try_join_all(each).await?.concat();
    let rate: f64 = times.len() as f64 / start.elapsed().as_secs_f64();
    times.sort_unstable();
    Ok(Measured { rate, p99: times[times.len() * 99 / 100] })
}
