//! Prints `docs/keys.md`.

fn main() {
    print!("{}", c3_input::key_reference());
}
