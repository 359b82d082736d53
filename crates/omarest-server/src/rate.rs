//! Each user's rate of requests.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::lock;

/// The generic cell rate algorithm: each request moves its user's time on by an interval, and that time may run
/// ahead of the clock by a burst.
pub(crate) struct Rates {
    interval: Duration,
    tolerance: Duration,
    times: Mutex<HashMap<String, Instant>>,
}

impl Rates {
    /// A rate of 0 is no limit.
    pub(crate) fn new(per_second: u32, burst: u32) -> Self {
        let interval: Duration = Duration::from_secs(1).checked_div(per_second).unwrap_or_default();
        Self { interval, tolerance: interval * burst.saturating_sub(1), times: Mutex::default() }
    }

    /// Counts a request, or says how long it is too early.
    pub(crate) fn admit(&self, user: &str, now: Instant) -> Result<(), Duration> {
        let mut times = lock(&self.times);
        let time: Instant = times.get(user).map_or(now, |&time| time.max(now));
        if time - now > self.tolerance {
            return Err(time - now - self.tolerance);
        }
        // Before the table grows, it forgets those who have been quiet.
        if times.len() == times.capacity() {
            times.retain(|_, time| *time > now);
        }
        times.insert(user.to_owned(), time + self.interval);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_passes_and_then_the_rate_for_each_user() {
        let (rates, start) = (Rates::new(2, 3), Instant::now());
        let at = |millis| start + Duration::from_millis(millis);
        let early = |millis| Err(Duration::from_millis(millis));
        let results = [0, 0, 0, 0, 499, 500, 500].map(|millis| rates.admit("a", at(millis)));
        assert_eq!(results, [Ok(()), Ok(()), Ok(()), early(500), early(1), Ok(()), early(500)]);
        assert_eq!(rates.admit("b", at(500)), Ok(()));
    }

    #[test]
    fn quiet_users_are_forgotten() {
        let (rates, start) = (Rates::new(1, 1), Instant::now());
        (0..1_000).for_each(|user| rates.admit(&user.to_string(), start + Duration::from_secs(user)).unwrap());
        assert!(lock(&rates.times).len() < 10);
    }
}
