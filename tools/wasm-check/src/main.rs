//! Prints each scene's hash and its milliseconds.

fn main() {
    for index in 0..wasm_check::scenes() {
        let start = std::time::Instant::now();
        println!("{} {}", wasm_check::hash_of_scene(index), 1e3 * start.elapsed().as_secs_f64());
    }
}
