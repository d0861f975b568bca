//! Lossless tokens, the grammar engine and diagnostics of transcas.
