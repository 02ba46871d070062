//! The problem file and the command line, as a user meets them.

mod examples;
