//! The `omarest` command.

fn main() -> std::process::ExitCode {
    omarest_cli::main()
}
