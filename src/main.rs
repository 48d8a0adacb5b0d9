fn main() -> std::process::ExitCode {
    quasiorder::__private::main(std::env::args_os().collect()).into()
}
