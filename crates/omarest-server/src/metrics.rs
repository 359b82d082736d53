//! What `/metrics` reports.

use std::time::Duration;

use http::StatusCode;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

type Label<T> = (&'static str, T);
/// An API and a status.
type RequestLabels = ([Label<&'static str>; 1], [Label<u16>; 1]);

pub(crate) struct Metrics {
    registry: Registry,
    requests: Family<RequestLabels, Counter>,
    seconds: Histogram,
    notifications: Family<[Label<&'static str>; 2], Counter>,
    pub(crate) store_errors: Counter,
    pub(crate) waiting: Gauge,
}

impl Metrics {
    pub(crate) const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

    pub(crate) fn new() -> Self {
        let mut metrics: Self = Self {
            registry: Registry::with_prefix("omarest"),
            requests: Family::default(),
            seconds: Histogram::new(exponential_buckets(0.000_25, 4.0, 9)),
            notifications: Family::default(),
            store_errors: Counter::default(),
            waiting: Gauge::default(),
        };
        let registry: &mut Registry = &mut metrics.registry;
        registry.register("requests", "Requests that were answered", metrics.requests.clone());
        registry.register("transaction_seconds", "The time that transactions took", metrics.seconds.clone());
        registry.register("notifications", "Attempts to notify", metrics.notifications.clone());
        registry.register("store_errors", "Transactions that failed", metrics.store_errors.clone());
        registry.register("waiting", "Polls that wait, and open WebSockets", metrics.waiting.clone());
        metrics
    }

    pub(crate) fn count_request(&self, api: &'static str, status: StatusCode) {
        self.requests.get_or_create(&([("api", api)], [("status", status.as_u16())])).inc();
    }

    pub(crate) fn count_transaction(&self, time: Duration) {
        self.seconds.observe(time.as_secs_f64());
    }

    pub(crate) fn count_notification(&self, api: &'static str, result: &'static str) {
        self.notifications.get_or_create(&[("api", api), ("result", result)]).inc();
    }

    pub(crate) fn to_text(&self) -> String {
        let mut text: String = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry).expect("a String takes any text");
        text
    }
}
