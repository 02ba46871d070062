//! The `tubecert` command.
fn main() {}
