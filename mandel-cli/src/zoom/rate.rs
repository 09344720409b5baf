//! The value of `--fps`.

/// Parses a number, or a fraction such as NTSC's `30000/1001`. From the quotient, `ffmpeg` recovers any
/// fraction whose terms are below a million exactly.
pub(super) fn parse(text: &str) -> Result<f64, &'static str> {
    let (frames, seconds) = text.split_once('/').unwrap_or((text, "1"));
    match (frames.trim().parse::<f64>(), seconds.trim().parse::<f64>()) {
        (Ok(frames), Ok(seconds)) if seconds > 0.0 => Ok(frames / seconds),
        _ => Err("expected a number such as 25, or a fraction such as 30000/1001"),
    }
}
