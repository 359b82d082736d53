//! Transactions from async code on SQLite: one thread runs all that are waiting, and one sync serves them all.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use omarest_common::store::{StoreError, Transaction};
use tokio::sync::oneshot;

use super::sqlite::{Batch, Sqlite};
use super::{Overheard, Signals};
use crate::lock;

/// Bounds how long the first of a batch waits for its answer.
const MAX_BATCH: usize = 64;

pub(super) struct Batches {
    store: Arc<Sqlite>,
    signals: Arc<Signals>,
    /// `None` while no thread is running them.
    waiting: Mutex<Option<VecDeque<Box<dyn Job>>>>,
}

/// The jobs of a batch, each with its own result.
type Ran = Vec<(Box<dyn Job>, Result<(), StoreError>)>;

trait Job: Send {
    fn is_wanted(&self) -> bool;
    fn run(&mut self, tx: &mut dyn Transaction) -> Result<(), StoreError>;
    fn finish(self: Box<Self>, result: Result<(), StoreError>);
}

struct Asked<F, T> {
    work: F,
    value: Option<T>,
    answer: oneshot::Sender<Result<T, StoreError>>,
}

impl<F: FnMut(&mut dyn Transaction) -> Result<T, StoreError> + Send, T: Send> Job for Asked<F, T> {
    fn is_wanted(&self) -> bool {
        !self.answer.is_closed()
    }

    fn run(&mut self, tx: &mut dyn Transaction) -> Result<(), StoreError> {
        (self.work)(tx).map(|value| self.value = Some(value))
    }

    fn finish(self: Box<Self>, result: Result<(), StoreError>) {
        let Self { work, value, answer } = *self;
        drop(work);
        _ = answer.send(result.map(|()| value.expect("a job that has succeeded has its value")));
    }
}

/// The duty to run what is waiting.
struct Turn {
    batches: Arc<Batches>,
    is_over: bool,
}

impl Turn {
    fn take(mut self) {
        while !self.is_over {
            self.is_over = !self.batches.run_one();
        }
    }
}

impl Drop for Turn {
    /// A runtime that is stopping starts no thread. What waits then fails, and the next job gets a new turn.
    fn drop(&mut self) {
        let abandoned = lock(&self.batches.waiting).take_if(|_| !self.is_over);
        drop(abandoned);
    }
}

impl Batches {
    pub(super) fn new(store: Arc<Sqlite>, signals: Arc<Signals>) -> Self {
        Self { store, signals, waiting: Mutex::default() }
    }

    /// Returns once the transaction is on disk.
    pub(super) async fn run<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnMut(&mut dyn Transaction) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, StoreError> {
        let (answer, answered) = oneshot::channel();
        let is_idle: bool = {
            let mut waiting = lock(&self.waiting);
            let is_idle: bool = waiting.is_none();
            waiting.get_or_insert_default().push_back(Box::new(Asked { work, value: None, answer }));
            is_idle
        };
        if is_idle {
            let turn: Turn = Turn { batches: Arc::clone(self), is_over: false };
            tokio::task::spawn_blocking(|| turn.take());
        }
        answered.await.map_err(StoreError::unavailable)?
    }

    /// Runs a batch, and tells whether there is work for another.
    fn run_one(&self) -> bool {
        let (mut ran, mut topics): (Ran, Vec<Vec<u8>>) = Default::default();
        let committed: Result<(), StoreError> = match self.store.begin() {
            Ok(batch) => self.fill(batch, &mut ran, &mut topics),
            Err(error) => {
                ran.extend(std::iter::from_fn(|| self.next()).take(MAX_BATCH).map(|job| (job, Err(error.clone()))));
                Err(error)
            }
        };
        topics.iter().filter(|_| committed.is_ok()).for_each(|topic| self.signals.wake(topic));
        for (job, result) in ran {
            job.finish(result.and(committed.clone()));
        }
        let mut waiting = lock(&self.waiting);
        waiting.take_if(|jobs| jobs.is_empty());
        waiting.is_some()
    }

    fn fill(&self, mut batch: Batch<'_>, ran: &mut Ran, topics: &mut Vec<Vec<u8>>) -> Result<(), StoreError> {
        for mut job in std::iter::from_fn(|| self.next()).take(MAX_BATCH) {
            let mut own: Vec<Vec<u8>> = Vec::new();
            let result: Result<(), StoreError> = batch.mark().and_then(|()| {
                let tx: &mut Overheard<'_> = &mut Overheard { tx: &mut batch, topics: &mut own };
                catch_unwind(AssertUnwindSafe(|| job.run(tx))).map_err(|_| StoreError::unavailable("it panicked"))?
            });
            let is_kept: bool = result.is_ok();
            topics.extend(own.into_iter().filter(|_| is_kept));
            ran.push((job, result));
            // After some errors, such as a full disk, SQLite has rolled the whole batch back, and this fails.
            batch.end_mark(is_kept)?;
        }
        batch.commit()
    }

    fn next(&self) -> Option<Box<dyn Job>> {
        std::iter::from_fn(|| lock(&self.waiting).as_mut()?.pop_front()).find(|job| job.is_wanted())
    }
}

#[cfg(test)]
mod tests {
    use bytes::Bytes;
    use futures_util::future::join_all;
    use omarest_common::store::{Store, StoreError};

    use crate::Database;

    #[tokio::test]
    async fn a_job_that_fails_or_panics_leaves_nothing_and_spares_its_batch() {
        let folder = tempfile::tempdir().unwrap();
        let database = Database::open(folder.path().join("omarest.db")).unwrap();
        let jobs = (0..200_u8).map(|number| {
            database.spawn(move |tx| {
                tx.put(&[number], Bytes::new())?;
                match number {
                    7 => panic!("on purpose"),
                    _ if number % 2 == 1 => Err(StoreError::unavailable("on purpose")),
                    _ => Ok(number),
                }
            })
        });
        for (number, result) in (0..).zip(join_all(jobs).await) {
            let is_kept = number % 2 == 0;
            assert_eq!(result.ok(), is_kept.then_some(number));
            assert_eq!(database.transact(|tx| tx.get(&[number])).unwrap().is_some(), is_kept);
        }
    }
}
