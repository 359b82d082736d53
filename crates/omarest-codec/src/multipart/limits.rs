//! Bounds on what the multipart reader accepts.

/// The deepest nesting that is ever read or written. Parts are dropped, cloned and compared by
/// recursion, so this keeps all of those within a small stack.
pub(super) const DEEPEST: usize = 64;

/// Bounds on a MIME body. Input past one is refused with an error that names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    body_bytes: usize,
    parts: usize,
    depth: usize,
    header_bytes: usize,
    total_header_bytes: usize,
    headers: usize,
    strict: bool,
    keeps_faulty_parts: bool,
}

impl Limits {
    /// The defaults: 512 MiB a body, 10,000 parts, depth 8, and 64 KiB of headers a part and
    /// 8 MiB and 250,000 headers in all.
    pub const fn new() -> Self {
        Self {
            body_bytes: 512 << 20,
            parts: 10_000,
            depth: 8,
            header_bytes: 64 << 10,
            total_header_bytes: 8 << 20,
            headers: 250_000,
            strict: false,
            keeps_faulty_parts: false,
        }
    }

    /// Sets whether to refuse an inner multipart that is not closed, and a `multipart` type with no
    /// boundary.
    #[must_use]
    pub const fn with_strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// See [`with_strict`](Self::with_strict).
    pub const fn is_strict(&self) -> bool {
        self.strict
    }

    /// Sets whether a part between two delimiters that cannot be decoded is kept as it came, with its
    /// [`fault`](super::Part::fault). A body that is cut short or past a limit is an error either way.
    #[must_use]
    pub const fn with_faulty_parts_kept(self, keeps_faulty_parts: bool) -> Self {
        Self { keeps_faulty_parts, ..self }
    }

    /// See [`with_faulty_parts_kept`](Self::with_faulty_parts_kept).
    pub const fn keeps_faulty_parts(&self) -> bool {
        self.keeps_faulty_parts
    }

    /// The most bytes in the whole input.
    pub const fn body_bytes(&self) -> usize {
        self.body_bytes
    }

    /// The most parts, counted over all levels.
    pub const fn parts(&self) -> usize {
        self.parts
    }

    /// The most multiparts inside one another, counting the outermost.
    pub const fn depth(&self) -> usize {
        self.depth
    }

    /// The most bytes in the header lines of one part, line ends included.
    pub const fn header_bytes(&self) -> usize {
        self.header_bytes
    }

    /// The most bytes in the header lines of all parts together. Unlike content, headers are
    /// copied, and many short ones take many times their size in memory.
    pub const fn total_header_bytes(&self) -> usize {
        self.total_header_bytes
    }

    /// The most header fields over all parts. A short one costs far more memory than its bytes.
    pub const fn headers(&self) -> usize {
        self.headers
    }

    /// Sets [`body_bytes`](Self::body_bytes).
    #[must_use]
    pub const fn with_body_bytes(mut self, bytes: usize) -> Self {
        self.body_bytes = bytes;
        self
    }

    /// Sets [`parts`](Self::parts).
    #[must_use]
    pub const fn with_parts(mut self, parts: usize) -> Self {
        self.parts = parts;
        self
    }

    /// Sets [`depth`](Self::depth). A value above 64 counts as 64, which protects the stack.
    #[must_use]
    pub const fn with_depth(mut self, depth: usize) -> Self {
        self.depth = if depth < DEEPEST { depth } else { DEEPEST };
        self
    }

    /// Sets [`header_bytes`](Self::header_bytes).
    #[must_use]
    pub const fn with_header_bytes(mut self, bytes: usize) -> Self {
        self.header_bytes = bytes;
        self
    }

    /// Sets [`total_header_bytes`](Self::total_header_bytes).
    #[must_use]
    pub const fn with_total_header_bytes(mut self, bytes: usize) -> Self {
        self.total_header_bytes = bytes;
        self
    }

    /// Sets [`headers`](Self::headers).
    #[must_use]
    pub const fn with_headers(mut self, count: usize) -> Self {
        self.headers = count;
        self
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
