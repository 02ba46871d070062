//! The `tubecert` command.

fn main() -> std::process::ExitCode {
    tubecert::cli::main()
}
