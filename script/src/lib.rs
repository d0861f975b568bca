//! The engine of the transcas script language.
