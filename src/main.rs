//! The `mapwright` command.

/// osmpbf allocates three times for each way, and frees thousands at once, which glibc does slowly.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    mapwright::cli::main()
}
