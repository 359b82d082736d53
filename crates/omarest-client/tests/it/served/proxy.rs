//! A proxy on loopback that drops, delays and answers 503.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::io::{self, AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

const BUSY: &str = "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Type: text/html\r\n";

pub(super) struct State {
    pub(super) upstream: Option<SocketAddr>,
    /// The share of requests that meet a fault.
    pub(super) faults: f64,
    /// How often each kind has struck.
    pub(super) struck: [u32; 6],
    /// The head of each request.
    pub(super) requests: Vec<String>,
    /// What to answer, and how often, to the requests whose head has this in it.
    canned: (String, String, u32),
    random: fastrand::Rng,
}

#[derive(Clone)]
pub(super) struct Proxy {
    pub(super) url: String,
    pub(super) state: Arc<Mutex<State>>,
}

impl Proxy {
    pub(super) async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let random = fastrand::Rng::with_seed(16);
        let state = State {
            upstream: None,
            faults: 0.0,
            struck: [0; 6],
            requests: Vec::new(),
            canned: Default::default(),
            random,
        };
        let proxy = Self { url: format!("http://{}", listener.local_addr().unwrap()), state: Arc::new(state.into()) };
        let serving = proxy.clone();
        tokio::spawn(async move {
            loop {
                tokio::spawn(serving.clone().pass(listener.accept().await.unwrap().0));
            }
        });
        proxy
    }

    pub(super) fn set_faults(&self, share: f64) {
        self.state.lock().unwrap().faults = share;
    }

    pub(super) fn answer(&self, part_of_head: &str, times: u32, status: u16, body: &str) {
        let kind = if body.starts_with('{') { "application/json" } else { "text/html" };
        let response = format!("HTTP/1.1 {status} -\r\nConnection: close\r\nContent-Type: {kind}\r\n\r\n{body}");
        self.state.lock().unwrap().canned = (part_of_head.into(), response, times);
    }

    fn take_canned(&self, head: &str) -> Option<String> {
        let (part, response, times) = &mut self.state.lock().unwrap().canned;
        *times = times.checked_sub(1).filter(|_| head.contains(&**part))?;
        Some(response.clone())
    }

    /// One request, after which the connection is closed or has become a WebSocket.
    async fn pass(self, client: TcpStream) -> io::Result<()> {
        let (mut client, mut head) = (BufReader::new(client), String::new());
        while !head.ends_with("\r\n\r\n") {
            if client.read_line(&mut head).await? == 0 {
                return Ok(());
            }
        }
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
        let mut body = vec![0; length.map_or(0, |length| length.parse().unwrap())];
        client.read_exact(&mut body).await?;

        if let Some(response) = self.take_canned(&head) {
            return client.write_all(response.as_bytes()).await;
        }
        let (upstream, fault) = {
            let mut state = self.state.lock().unwrap();
            let fault = (state.random.f64() < state.faults).then(|| state.random.usize(..6));
            fault.inspect(|&kind| state.struck[kind] += 1);
            state.requests.push(head.clone());
            (state.upstream, fault)
        };
        match fault {
            Some(0) => return Ok(()),
            Some(1) => return client.write_all(format!("{BUSY}\r\n<h1>Busy").as_bytes()).await,
            Some(2) => return client.write_all(format!("{BUSY}Retry-After: 0\r\n\r\n<h1>Busy").as_bytes()).await,
            Some(3) => tokio::time::sleep(Duration::from_millis(300)).await,
            _ => {}
        }
        let Some(Ok(mut server)) = futures_util::future::OptionFuture::from(upstream.map(TcpStream::connect)).await
        else {
            return client.write_all(format!("{BUSY}Retry-After: 0\r\n\r\n").as_bytes()).await;
        };
        if !head.contains("upgrade: websocket") {
            head.insert_str(head.len() - 2, "connection: close\r\n");
        }
        server.write_all(&[head.as_bytes(), &body].concat()).await?;
        if let Some(kind @ (4 | 5)) = fault {
            // The server has acted, and the client is not told.
            server.read_u8().await?;
            return if kind == 4 { Ok(()) } else { client.write_all(format!("{BUSY}\r\n").as_bytes()).await };
        }
        let ((mut from_client, mut to_client), (mut from_server, mut to_server)) = (io::split(client), server.split());
        tokio::select! {
            copied = io::copy(&mut from_client, &mut to_server) => copied.map(drop),
            copied = io::copy(&mut from_server, &mut to_client) => copied.map(drop),
        }
    }
}
