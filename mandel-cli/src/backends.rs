//! `mandel backends`.

use mandel::{BackendKind, Error, Simd};

use crate::failure::Outcome;
use crate::terminal::{self, row};

fn list<T: ToString>(items: &[T]) -> String {
    items.iter().map(T::to_string).collect::<Vec<_>>().join(" ")
}

pub(crate) fn run() -> Outcome {
    let mut rows = vec![row([&"backend", &"device", &"kind", &"precision", &"exact", &"name"])];
    for &kind in BackendKind::ALL {
        match kind.devices() {
            Ok(devices) => rows.extend(devices.iter().zip(0_u32..).map(|(device, index)| {
                let exact = if device.is_exact() { "yes" } else { "no" };
                row([
                    &kind,
                    &index,
                    &device.kind(),
                    &list(device.precisions()),
                    &exact,
                    &device.device(),
                ])
            })),
            Err(Error::Unavailable { reason, .. }) => {
                rows.push(row([&kind, &format!("unavailable: {reason}")]))
            }
            Err(error) => rows.push(row([&kind, &format!("unavailable: {error}")])),
        }
    }
    terminal::print_table(&rows)?;
    terminal::print(format_args!("\nSIMD levels of this CPU: {}", list(&Simd::available())))
}
