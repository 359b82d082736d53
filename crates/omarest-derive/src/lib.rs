//! Derive macros that declare an OMA REST type once for XML, JSON and serde.
