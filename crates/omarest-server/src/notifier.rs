//! How notifications leave.

use std::error::Error;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use futures_util::future::BoxFuture;
use http::StatusCode;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use url::Host;

use crate::reach::Reach;

pub(crate) type BoxError = Box<dyn Error + Send + Sync>;

/// POSTs a notification, and gives the answer's status.
pub(crate) type Notifier =
    Box<dyn Fn(http::Request<Vec<u8>>) -> BoxFuture<'static, Result<StatusCode, BoxError>> + Send + Sync>;

const OUT_OF_REACH: &str = "the callback's address is not among those that this server notifies";

/// Connects only to addresses within `reach`. A proxy or a redirect would lead elsewhere, so there is neither.
pub(crate) fn within(reach: Reach) -> Result<Notifier, reqwest::Error> {
    let reach: Arc<Reach> = Arc::new(reach);
    let builder = || {
        reqwest::Client::builder()
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            .dns_resolver(Resolver(Arc::clone(&reach)))
            .user_agent(concat!("omarest-server/", env!("CARGO_PKG_VERSION")))
    };
    let client: reqwest::Client = builder().build().or_else(|error| {
        tracing::warn!(error = causes(&error), "no https callback can be notified");
        builder().tls_certs_only([]).build()
    })?;
    Ok(Box::new(move |request| {
        let (client, reach) = (client.clone(), Arc::clone(&reach));
        Box::pin(async move {
            // A URL can hold a secret, and errors are logged.
            let request: reqwest::Request = request.try_into().map_err(reqwest::Error::without_url)?;
            if literal_address(request.url()).is_some_and(|address| !reach.allows(address)) {
                return Err(OUT_OF_REACH.into());
            }
            Ok(client.execute(request).await.map_err(reqwest::Error::without_url)?.status())
        })
    }))
}

/// A host that is an address never comes to the resolver.
fn literal_address(url: &url::Url) -> Option<IpAddr> {
    match url.host()? {
        Host::Ipv4(address) => Some(address.into()),
        Host::Ipv6(address) => Some(address.into()),
        Host::Domain(_) => None,
    }
}

/// Judges the very addresses that are then connected to, so a name cannot change in between.
struct Resolver(Arc<Reach>);

impl Resolve for Resolver {
    fn resolve(&self, name: Name) -> Resolving {
        let reach: Arc<Reach> = Arc::clone(&self.0);
        Box::pin(async move {
            // Even a query for another name would leave the machine.
            if matches!(*reach, Reach::Loopback) && name.as_str() != "localhost" {
                return Err(OUT_OF_REACH.into());
            }
            let found = tokio::net::lookup_host((name.as_str(), 0)).await?;
            let allowed: Vec<SocketAddr> = found.filter(|address| reach.allows(address.ip())).collect();
            if allowed.is_empty() { Err(OUT_OF_REACH.into()) } else { Ok(Box::new(allowed.into_iter()) as Addrs) }
        })
    }
}

/// An error with all that led to it.
pub(crate) fn causes(error: &(dyn Error + 'static)) -> String {
    let chain = std::iter::successors(Some(error), |&error| error.source());
    chain.map(ToString::to_string).collect::<Vec<String>>().join(": ")
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_spelling_of_an_address_is_judged_as_that_address() {
        for host in
            ["10.0.0.1", "167772161", "0xa.0.0.1", "012.0.0.1", "10.1", "10.0.0.1.", "a@10.0.0.1", "[::ffff:a00:1]"]
        {
            let address = super::literal_address(&format!("http://{host}/").parse().unwrap());
            assert_eq!(address.map(|address| address.to_canonical()), Some([10, 0, 0, 1].into()), "{host}");
        }
    }
}
