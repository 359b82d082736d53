use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::{Value, json};
use tempfile::TempDir;

pub(crate) const PROGRAM: &str = env!("CARGO_BIN_EXE_omarest-server");
pub(crate) const ALICE: &str = "tel%3A%2B19585550100";
pub(crate) const BOB: &str = "tel%3A%2B19585550101";
pub(crate) const TOKENS: &str = "alice-token tel:+19585550100\nbob-token tel:+19585550101
    chat-token tel:+19585550100 oma_rest_chat.all_v1 # only Chat\n";
const PATIENCE: Duration = Duration::from_secs(60);

/// A folder with a server's files.
pub(crate) struct Site {
    pub(crate) folder: TempDir,
    pub(crate) arguments: Vec<String>,
}

impl Site {
    pub(crate) fn new(store: &str) -> Self {
        Self { folder: TempDir::new().unwrap(), arguments: vec!["--store".into(), store.into()] }
    }

    pub(crate) fn with(mut self, flag: &str, text: &str) -> Self {
        fs::write(self.folder.path().join(flag), text).unwrap();
        self.arguments.extend([format!("--{flag}"), flag.into()]);
        self
    }

    pub(crate) fn command(&self) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(&self.folder).args(&self.arguments).env("OMAREST_LOG", "debug");
        command
    }

    pub(crate) fn start(&self) -> Running {
        let log = fs::File::options().create(true).append(true).open(self.folder.path().join("log")).unwrap();
        let mut command = self.command();
        let mut child = command.args(["--listen", "127.0.0.1:0"]).stdout(Stdio::piped()).stderr(log).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let url = line.trim_end().strip_prefix("listening on ").unwrap_or_else(|| panic!("{}", self.log())).to_owned();
        Running { child, client: Client::new(&url) }
    }

    /// What a server that must not start says.
    pub(crate) fn refusal(&self, listen: &str) -> String {
        let output = self.command().args(["--listen", listen]).output().unwrap();
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b""[..]));
        String::from_utf8(output.stderr).unwrap()
    }

    pub(crate) fn log(&self) -> String {
        fs::read_to_string(self.folder.path().join("log")).unwrap()
    }
}

/// Runs a test on SQLite, and on PostgreSQL if there is one.
pub(crate) fn on_each_database(test: impl Fn(Site)) {
    test(Site::new("omarest.db"));
    if let Some(schema) = Schema::new() {
        test(Site::new(&schema.url));
    }
}

/// A schema of its own in the database of `OMAREST_TEST_POSTGRES`.
pub(crate) struct Schema {
    pub(crate) url: String,
    name: String,
}

impl Schema {
    pub(crate) fn new() -> Option<Self> {
        let Ok(url) = std::env::var("OMAREST_TEST_POSTGRES") else {
            // Past the harness, which would hide it.
            let test = thread::current().name().unwrap_or_default().to_owned();
            let mut stderr = std::io::stderr();
            writeln!(stderr, "{test}: PostgreSQL is skipped, as OMAREST_TEST_POSTGRES is not set").unwrap();
            return None;
        };
        let name = format!("test_{:x}", fastrand::u64(..));
        let url = format!("{url}{}options=-c%20search_path%3D{name}", if url.contains('?') { '&' } else { '?' });
        let schema = Self { url, name };
        schema.execute(&format!("CREATE SCHEMA {}", schema.name));
        Some(schema)
    }

    pub(crate) fn execute(&self, sql: &str) -> Vec<tokio_postgres::SimpleQueryMessage> {
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
            let (client, link) = tokio_postgres::connect(&self.url, tokio_postgres::NoTls).await.unwrap();
            tokio::spawn(link);
            client.simple_query(sql).await.unwrap()
        })
    }
}

impl Drop for Schema {
    fn drop(&mut self) {
        self.execute(&format!("DROP SCHEMA {} CASCADE", self.name));
    }
}

/// A server's process, which is killed when this is dropped.
pub(crate) struct Running {
    pub(crate) child: Child,
    pub(crate) client: Client,
}

impl std::ops::Deref for Running {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.child.kill();
        self.child.wait().unwrap();
    }
}

#[derive(Clone)]
pub(crate) struct Client {
    pub(crate) url: String,
    agent: ureq::Agent,
    headers: Vec<(String, String)>,
}

pub(crate) struct Answer(pub(crate) http::Response<Vec<u8>>);

impl Answer {
    /// 0 if none came.
    pub(crate) fn status(&self) -> u16 {
        if self.0.headers().is_empty() { 0 } else { self.0.status().as_u16() }
    }

    pub(crate) fn header(&self, name: &str) -> &str {
        self.0.headers().get(name).unwrap_or_else(|| panic!("no {name} in {}", self.text())).to_str().unwrap()
    }

    /// The path of what was created, which outlasts the server's port.
    pub(crate) fn location(&self) -> String {
        path_of(self.header("location"))
    }

    pub(crate) fn text(&self) -> String {
        String::from_utf8_lossy(self.0.body()).into()
    }

    pub(crate) fn json(&self) -> Value {
        serde_json::from_slice(self.0.body()).unwrap_or_else(|_| panic!("{}: {}", self.status(), self.text()))
    }
}

pub(crate) fn path_of(url: &str) -> String {
    url.parse::<http::Uri>().unwrap().path().to_owned()
}

impl Client {
    pub(crate) fn new(url: &str) -> Self {
        let config = ureq::Agent::config_builder().proxy(None).http_status_as_error(false).max_redirects(0);
        let agent = config.timeout_global(Some(PATIENCE)).build().new_agent();
        Self { url: url.to_owned(), agent, headers: Vec::new() }
    }

    pub(crate) fn with(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.push((name.to_owned(), value.to_owned()));
        client
    }

    pub(crate) fn bearer(&self, token: &str) -> Self {
        self.with("authorization", &format!("Bearer {token}"))
    }

    pub(crate) fn run(&self, request: http::Request<Vec<u8>>) -> Answer {
        // ureq gives an empty body a Content-Length, which a signature covers.
        let response =
            if request.method() == "GET" { self.agent.run(request.map(drop)) } else { self.agent.run(request) };
        let response = response.ok().and_then(|response| {
            let (head, mut body) = response.into_parts();
            Some(http::Response::from_parts(head, body.with_config().read_to_vec().ok()?))
        });
        Answer(response.unwrap_or_default())
    }

    pub(crate) fn call(&self, method: &str, path: &str, content_type: &str, body: impl Into<Vec<u8>>) -> Answer {
        let request = http::Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request = request.header("accept", "application/json, */*;q=0.1").header("content-type", content_type);
        let request = self.headers.iter().fold(request, |request, (name, value)| request.header(name, value));
        self.run(request.body(body.into()).unwrap())
    }

    pub(crate) fn get(&self, path: &str) -> Answer {
        self.call("GET", path, "application/json", "")
    }

    pub(crate) fn post(&self, path: &str, body: Value) -> Answer {
        self.call("POST", path, "application/json", body.to_string())
    }

    pub(crate) fn say(&self, from: &str, to: &str, text: &str) -> Answer {
        self.post(&format!("/chat/v1/{from}/oneToOne/{to}/adhoc/messages"), json!({"chatMessage": {"text": text}}))
    }

    pub(crate) fn subscribe(&self, user: &str, url: &str) -> Answer {
        let subscription = json!({"chatNotificationSubscription": {"callbackReference": callback(url)}});
        self.post(&format!("/chat/v1/{user}/subscriptions"), subscription)
    }

    pub(crate) fn store(&self, user: &str, content_type: &str, payload: &str) -> Answer {
        let body = format!(
            "--b\r\nContent-Disposition: form-data; name=\"root-fields\"\r\nContent-Type: application/json\r\n\r\n\
             {{\"object\": {{\"attributes\": {{}}, \"flags\": {{}}}}}}\r\n--b\r\n\
             Content-Disposition: form-data; name=\"attachments\"\r\nContent-Type: {content_type}\r\n\r\n\
             {payload}\r\n--b--\r\n"
        );
        self.call("POST", &format!("/nms/v1/base/{user}/objects"), "multipart/form-data; boundary=b", body)
    }

    /// Its callbackURL and channelURL.
    pub(crate) fn channel(&self, user: &str, kind: &str) -> (String, String) {
        let request = json!({"notificationChannel": {"channelType": kind}});
        let channel = self.post(&format!("/notificationchannel/v1/{user}/channels"), request).json();
        let url = |pointer| channel.pointer(pointer).and_then(Value::as_str).unwrap().to_owned();
        (url("/notificationChannel/callbackURL"), url("/notificationChannel/channelData/channelURL"))
    }

    pub(crate) fn poll(&self, channel_url: &str) -> Answer {
        self.post(&path_of(channel_url), json!({"longPollingRequestParameters": null}))
    }

    pub(crate) fn until_metric(&self, line: &str) {
        until(line, || self.get("/metrics").text().lines().any(|each| each == line));
    }

    pub(crate) fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(self.url.trim_start_matches("http://")).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream
    }
}

pub(crate) fn callback(url: &str) -> Value {
    json!({"notifyURL": url, "notificationFormat": "JSON"})
}

pub(crate) fn until(what: &str, mut has_happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !has_happened() {
        assert!(start.elapsed() < PATIENCE, "still waiting for {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

/// A callback that takes one POST at a time, so that it sees them in the order in which they were begun.
pub(crate) struct Inbox {
    pub(crate) url: String,
    posts: Arc<Mutex<Vec<Value>>>,
}

impl Inbox {
    pub(crate) fn new() -> Self {
        Self::answering("204 No Content".into())
    }

    pub(crate) fn answering(status: String) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let inbox = Self { url: format!("http://{}/inbox", listener.local_addr().unwrap()), posts: Arc::default() };
        let posts = Arc::clone(&inbox.posts);
        thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                if let Some(post) = read_post(&stream) {
                    posts.lock().unwrap().push(post);
                    _ = write!(stream, "HTTP/1.1 {status}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n");
                }
            }
        });
        inbox
    }

    /// The value at a JSON pointer in each POST that has one.
    pub(crate) fn values(&self, pointer: &str) -> Vec<Value> {
        self.posts.lock().unwrap().iter().filter_map(|post| post.pointer(pointer).cloned()).collect()
    }

    pub(crate) fn count(&self) -> usize {
        self.posts.lock().unwrap().len()
    }

    pub(crate) fn texts(&self) -> Vec<Value> {
        self.values("/chatMessageNotification/chatMessage/text")
    }
}

fn read_post(stream: &TcpStream) -> Option<Value> {
    let mut reader = BufReader::new(stream);
    let head: Vec<_> = reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = head.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok())?;
    serde_json::from_reader(reader.take(length)).ok()
}
