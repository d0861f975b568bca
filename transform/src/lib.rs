//! Translates source forms to script by rules.
