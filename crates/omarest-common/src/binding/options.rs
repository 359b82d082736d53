use omarest_codec::{Format, Limits, ListStyle, ReadOptions, ScalarStyle, WriteOptions, multipart};

/// How bodies are read and written: the format, its style, strictness and limits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    format: Format,
    lists: Option<ListStyle>,
    scalars: Option<ScalarStyle>,
    legacy_namespace: bool,
    strict: bool,
    unwrapped: bool,
    limits: Limits,
    multipart_limits: multipart::Limits,
}

impl Options {
    /// XML, each API's usual JSON style, tolerant reading and the default limits.
    pub fn new() -> Self {
        Self {
            format: Format::Xml,
            lists: None,
            scalars: None,
            legacy_namespace: false,
            strict: false,
            unwrapped: false,
            limits: Limits::new(),
            multipart_limits: multipart::Limits::new(),
        }
    }

    /// Sets the format that a client sends and asks for, and that a server answers in when the
    /// request shows no preference.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Sets how JSON lists are written.
    #[must_use]
    pub fn with_lists(self, lists: ListStyle) -> Self {
        Self { lists: Some(lists), ..self }
    }

    /// Sets how JSON numbers and booleans are written.
    #[must_use]
    pub fn with_scalars(self, scalars: ScalarStyle) -> Self {
        Self { scalars: Some(scalars), ..self }
    }

    /// Sets whether the common types are written in ParlayREST's older namespace.
    #[must_use]
    pub fn with_legacy_namespace(self, legacy_namespace: bool) -> Self {
        Self { legacy_namespace, ..self }
    }

    /// Sets whether to refuse every deviation, a body that its Content-Type does not describe, and
    /// a notification that lacks a mandatory link.
    #[must_use]
    pub fn with_strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Sets whether to read JSON that lacks its root wrapper, as some gateways send it, where only
    /// one kind of document can stand.
    #[must_use]
    pub fn with_unwrapped(self, unwrapped: bool) -> Self {
        Self { unwrapped, ..self }
    }

    /// Sets the limits on a document.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets the limits on a multipart body or a payload.
    #[must_use]
    pub fn with_multipart_limits(self, multipart_limits: multipart::Limits) -> Self {
        Self { multipart_limits, ..self }
    }

    /// See [`with_format`](Self::with_format).
    pub fn format(&self) -> Format {
        self.format
    }

    /// See [`with_strict`](Self::with_strict).
    pub fn is_strict(&self) -> bool {
        self.strict
    }

    /// The limits on a document.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The limits on a multipart body or a payload.
    pub fn multipart_limits(&self) -> &multipart::Limits {
        &self.multipart_limits
    }

    pub(super) fn reads_unwrapped(&self) -> bool {
        self.unwrapped
    }

    pub(super) fn reading(&self) -> ReadOptions {
        ReadOptions::new().with_strict(self.strict).with_limits(self.limits)
    }

    pub(super) fn multipart_reading(&self) -> multipart::Limits {
        self.multipart_limits.with_strict(self.strict || self.multipart_limits.is_strict())
    }

    pub(super) fn writing(&self, format: Format) -> WriteOptions {
        let mut options = WriteOptions::new(format).with_legacy_namespace(self.legacy_namespace);
        if let Some(lists) = self.lists {
            options = options.with_lists(lists);
        }
        if let Some(scalars) = self.scalars {
            options = options.with_scalars(scalars);
        }
        options
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
