//! Who waits for what, in this process.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use tokio::sync::watch;

use crate::lock;

#[derive(Default)]
pub(super) struct Signals(Mutex<HashMap<Bytes, watch::Sender<()>>>);

impl Signals {
    pub(super) fn listen(self: &Arc<Self>, topic: Bytes) -> Listener {
        let receiver: watch::Receiver<()> = lock(&self.0).entry(topic.clone()).or_default().subscribe();
        Listener { signals: Arc::clone(self), topic, receiver: Some(receiver) }
    }

    pub(super) fn wake(&self, topic: &[u8]) {
        if let Some(sender) = lock(&self.0).get(topic) {
            sender.send_replace(());
        }
    }

    /// For when signals may have been missed.
    pub(super) fn wake_all(&self) {
        lock(&self.0).values().for_each(|sender| sender.send_replace(()));
    }
}

/// Hears every signal on its topic from its creation on.
pub(crate) struct Listener {
    signals: Arc<Signals>,
    topic: Bytes,
    /// `None` only while it is dropped.
    receiver: Option<watch::Receiver<()>>,
}

impl Listener {
    /// Returns once there has been a signal since it last did.
    pub(crate) async fn signalled(&mut self) {
        if let Some(receiver) = &mut self.receiver {
            receiver.changed().await.expect("a topic keeps its sender while it has a listener");
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let mut topics = lock(&self.signals.0);
        self.receiver = None;
        if topics.get(&self.topic).is_some_and(watch::Sender::is_closed) {
            topics.remove(&self.topic);
        }
    }
}
