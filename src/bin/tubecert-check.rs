//! `tubecert check` alone. With `--no-default-features`, it is built from the trusted part and nothing else.

fn main() -> std::process::ExitCode {
    tubecert::cli::check_main()
}
