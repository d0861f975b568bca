//! The primitives and compatibility libraries that translations run on.
