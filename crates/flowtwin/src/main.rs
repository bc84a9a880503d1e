fn main() -> std::process::ExitCode {
    flowtwin::command_line()
}
