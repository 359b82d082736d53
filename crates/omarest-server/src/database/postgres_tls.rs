//! A PostgreSQL URL, with `sslmode` and `sslrootcert` as libpq reads them.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use omarest_common::store::StoreError;
use percent_encoding::percent_decode_str;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{WebPkiSupportedAlgorithms, aws_lc_rs, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use rustls_platform_verifier::BuilderVerifierExt;
use tokio_postgres::Config;
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;

#[derive(Clone)]
pub(super) struct Target {
    pub(super) config: Config,
    pub(super) tls: MakeRustlsConnect,
}

impl Target {
    pub(super) fn parse(url: &str, timeout: Duration) -> Result<Self, StoreError> {
        Self::read(url, timeout).map_err(|error| match error.source() {
            Some(cause) => StoreError::unavailable(format!("{error}: {cause}")),
            None => StoreError::unavailable(error),
        })
    }

    fn read(url: &str, timeout: Duration) -> Result<Self, Box<dyn Error + Send + Sync>> {
        let (base, query) = url.split_once('?').unwrap_or((url, ""));
        let (ours, others): (Vec<&str>, Vec<&str>) =
            query.split('&').partition(|pair| pair.starts_with("sslmode=") || pair.starts_with("sslrootcert="));
        let value = |name: &str| ours.iter().rev().find_map(|pair| pair.strip_prefix(name));
        let mut config: Config = format!("{base}?{}", others.join("&")).parse()?;
        let (mode, is_verified) = match value("sslmode=").unwrap_or("prefer") {
            "disable" => (SslMode::Disable, false),
            "allow" | "prefer" => (SslMode::Prefer, false),
            "require" => (SslMode::Require, false),
            "verify-ca" | "verify-full" => (SslMode::Require, true),
            other => return Err(format!("sslmode `{other}` is not disable, prefer, require or verify-full").into()),
        };
        config.ssl_mode(mode).keepalives_idle(timeout);
        if config.get_connect_timeout().is_none() {
            config.connect_timeout(timeout / 6);
        }
        if let (None, Ok(password)) = (config.get_password(), std::env::var("PGPASSWORD")) {
            config.password(password);
        }

        let provider = Arc::new(aws_lc_rs::default_provider());
        let any: AnyCertificate = AnyCertificate(provider.signature_verification_algorithms);
        let builder = ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
        let builder = match value("sslrootcert=") {
            None if !is_verified => builder.dangerous().with_custom_certificate_verifier(Arc::new(any)),
            None | Some("system") => builder.with_platform_verifier()?,
            Some(path) => builder.with_root_certificates(roots(&percent_decode_str(path).decode_utf8()?)?),
        };
        Ok(Self { config, tls: MakeRustlsConnect::new(builder.with_no_client_auth()) })
    }
}

fn roots(path: &str) -> Result<RootCertStore, String> {
    let read = || -> Result<RootCertStore, Box<dyn Error>> {
        let mut roots: RootCertStore = RootCertStore::empty();
        for certificate in CertificateDer::pem_file_iter(path)? {
            roots.add(certificate?)?;
        }
        if roots.is_empty() { Err("it holds no certificate in PEM".into()) } else { Ok(roots) }
    };
    read().map_err(|error| format!("cannot read sslrootcert {path}: {error}"))
}

/// Encryption without knowing to whom, which is what `prefer` and `require` ask for.
#[derive(Debug)]
struct AnyCertificate(WebPkiSupportedAlgorithms);

impl ServerCertVerifier for AnyCertificate {
    fn verify_server_cert(
        &self,
        _: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, certificate, signature, &self.0)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, certificate, signature, &self.0)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.0.supported_schemes()
    }
}
