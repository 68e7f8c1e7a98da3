fn main() -> std::process::ExitCode {
    natsem::command_line()
}
