//! Timing several contestants in alternating rounds, so that all meet the same noise.

use std::hint::black_box;
use std::time::{Duration, Instant};

const ROUNDS: usize = 41;
const ROUND: Duration = Duration::from_millis(15);

type Work<'a> = Box<dyn FnMut() + 'a>;

/// Contestants by name. Dropping a result is part of its time.
#[derive(Default)]
pub(crate) struct Race<'a>(Vec<(&'static str, Work<'a>)>);

/// The median time of one call, in microseconds.
pub(crate) struct Times(Vec<(&'static str, f64)>);

impl<'a> Race<'a> {
    pub(crate) fn with<T>(mut self, name: &'static str, mut work: impl FnMut() -> T + 'a) -> Self {
        self.0.push((name, Box::new(move || drop(black_box(work())))));
        self
    }

    /// Runs, and prints a row for each contestant.
    pub(crate) fn report(self, task: &str, bytes: usize) -> Times {
        let times: Times = self.run();
        for (name, time) in &times.0 {
            let (rate, ratio): (f64, f64) = (bytes as f64 / time, times.ratio(&[name]));
            println!("  {task:<21} {name:<17} {time:>11.2} µs {rate:>9.0} MB/s {ratio:>7.2}");
        }
        times
    }

    pub(crate) fn run(mut self) -> Times {
        let calls: Vec<u32> = self.0.iter_mut().map(|(_, work)| calls_per_round(work)).collect();
        let mut samples: Vec<Vec<f64>> = vec![Vec::new(); calls.len()];
        for _ in 0..ROUNDS {
            for (((_, work), &calls), samples) in self.0.iter_mut().zip(&calls).zip(&mut samples) {
                let start = Instant::now();
                (0..calls).for_each(|_| work());
                samples.push(start.elapsed().as_secs_f64() * 1e6 / f64::from(calls));
            }
        }
        let median = |mut samples: Vec<f64>| *samples.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1;
        Times(self.0.iter().map(|(name, _)| *name).zip(samples.into_iter().map(median)).collect())
    }
}

/// Also warms the caches and the allocator.
fn calls_per_round(work: &mut dyn FnMut()) -> u32 {
    let (start, mut calls) = (Instant::now(), 0);
    while start.elapsed() < ROUND {
        work();
        calls += 1;
    }
    calls
}

impl Times {
    pub(crate) fn of(&self, name: &str) -> f64 {
        self.0.iter().find(|(own, _)| *own == name).expect("the contestant ran").1
    }

    /// The time of the fastest of some peers, over ours.
    pub(crate) fn ratio(&self, peers: &[&str]) -> f64 {
        peers.iter().map(|peer| self.of(peer)).fold(f64::INFINITY, f64::min) / self.of("omarest")
    }
}
