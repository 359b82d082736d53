use bytes::Bytes;

/// The body of an `http::Request` once it is wholly in memory.
///
/// With [`Bytes`], payloads are slices of the body. Other types are copied once if they hold a
/// payload, and never for a plain document.
pub trait HttpBody {
    /// The bytes.
    fn as_slice(&self) -> &[u8];

    /// The bytes, shared if the type can share them.
    fn to_bytes(&self) -> Bytes {
        Bytes::copy_from_slice(self.as_slice())
    }
}

impl HttpBody for Bytes {
    fn as_slice(&self) -> &[u8] {
        self
    }

    fn to_bytes(&self) -> Bytes {
        self.clone()
    }
}

impl HttpBody for &Bytes {
    fn as_slice(&self) -> &[u8] {
        self
    }

    fn to_bytes(&self) -> Bytes {
        Bytes::clone(self)
    }
}

impl<const N: usize> HttpBody for &[u8; N] {
    fn as_slice(&self) -> &[u8] {
        *self
    }
}

impl HttpBody for () {
    fn as_slice(&self) -> &[u8] {
        &[]
    }
}

macro_rules! copied_bodies {
    ($($body:ty),*) => {$(
        impl HttpBody for $body {
            fn as_slice(&self) -> &[u8] {
                self.as_ref()
            }
        }
    )*};
}

copied_bodies!(Vec<u8>, &Vec<u8>, &[u8], String, &String, &str);
