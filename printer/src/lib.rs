//! Lays out script code with its comments.
