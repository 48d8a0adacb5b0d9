fn main() -> std::process::ExitCode {
    quasiorder::__private::main()
}
