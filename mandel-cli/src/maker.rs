//! The parameters of the Go program "Mandelbrot Maker", for `mandel maker` and `/mandelbrot`.

use std::collections::HashMap;
use std::path::PathBuf;

use mandel::io::{SceneFile, Settings};
use mandel::{Cpu, Decimal, Error, Point, Scene, Schedule, Viewport, limits};

use crate::failure::{Failure, Outcome};
use crate::output::{self, Name, OutputArgs};
use crate::terminal;

/// Each parameter and its default.
const DEFAULTS: [(&str, &str); 14] = [
    ("width", "700"),
    ("height", "700"),
    ("iterations", "1000"),
    ("threshold", "4"),
    ("zoom", "1"),
    ("offsetX", "0"),
    ("offsetY", "0"),
    ("hue", "0"),
    ("scale", "1"),
    ("mode", "workers"),
    ("workers", ""),
    ("smooth", "true"),
    ("quality", "92"),
    ("out", "mandelbrot.png"),
];

const HELP: &str = "Flags, with one dash or two:
  --width 700 --height 700   the size, which --scale 1 multiplies
  --iterations 1000          or --iter
  --threshold 4              the square of the escape radius
  --zoom 1                   the span is 2 / zoom
  --offsetX 0 --offsetY 0    the centre is (-offsetX, +offsetY)
  --hue 0 --smooth=true      the hsv palette
  --mode workers             or seq, pixel, row; --workers N sets the threads
  --out mandelbrot.png       --quality 92 is for JPEG";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Args {
    /// The flags below
    #[arg(allow_hyphen_values = true, trailing_var_arg = true, value_name = "FLAGS")]
    words: Vec<String>,
}

pub(crate) struct Request {
    pub(crate) file: SceneFile,
    pub(crate) schedule: Schedule,
    pub(crate) workers: Option<usize>,
    pub(crate) out: PathBuf,
}

impl Request {
    pub(crate) fn parse(pairs: &[(String, String)]) -> mandel::Result<Self> {
        let mut values = HashMap::from(DEFAULTS);
        for (key, value) in pairs {
            let known = || DEFAULTS.map(|(name, _)| name).join(", ");
            let unknown =
                || Error::invalid("parameter", key, format!("the parameters are {}", known()));
            let slot = values
                .get_mut(if key == "iter" { "iterations" } else { key.as_str() })
                .ok_or_else(unknown)?;
            // A form sends the fields that were left blank too.
            *slot = if value.is_empty() { slot } else { value };
        }
        let decimal = |key: &str| {
            values[key].parse::<Decimal>().map_err(|error| match error {
                Error::Invalid { value, reason, .. } => Error::invalid(key, value, reason),
                other => other,
            })
        };
        let center = Point::new(-&decimal("offsetX")?, decimal("offsetY")?);
        // A view half as wide as it is high has the span 2 / zoom.
        let view = Viewport::from_zoom(center, values["zoom"], 1, 2)?;
        let radii = limits::BAILOUT.start().powi(2)..=limits::BAILOUT.end().powi(2);
        let threshold = limits::check("threshold", decimal("threshold")?.to_f64(), radii)?;
        let mut settings = Settings::new();
        settings.set("size", &format!("{}x{}", values["width"], values["height"]))?;
        settings.set("bailout", &threshold.sqrt().to_string())?;
        for key in ["iterations", "hue", "scale", "smooth", "quality"] {
            settings.set(key, values[key])?;
        }
        let workers = Some(values["workers"]).filter(|workers| !workers.is_empty()).map(|text| {
            let workers = text
                .parse()
                .map_err(|_| Error::invalid("workers", text, "expected a whole number"))?;
            limits::check("workers", workers, 1..=Cpu::MAX_THREADS)
        });
        let (file, schedule) = (settings.apply(Scene::new(view))?, values["mode"].parse()?);
        Ok(Self { file, schedule, workers: workers.transpose()?, out: values["out"].into() })
    }

    /// The CPU as `mode` and `workers` describe it, with at most `most` threads.
    pub(crate) fn cpu(&self, most: usize) -> mandel::Result<Cpu> {
        let cpu = Cpu::new().with_schedule(self.schedule);
        self.workers.map_or(Ok(cpu.clone()), |workers| cpu.with_threads(workers.min(most)))
    }
}

/// Reads `-name value` and `-name=value`, with one dash or two. `smooth` needs no value.
fn pairs(words: &[String]) -> Outcome<Vec<(String, String)>> {
    let (mut words, mut pairs) = (words.iter().peekable(), Vec::new());
    while let Some(word) = words.next() {
        let flag = word
            .strip_prefix('-')
            .ok_or_else(|| Error::invalid("flag", word, "it must begin with a dash"))?;
        let flag = flag.strip_prefix('-').unwrap_or(flag);
        let (name, value) = match flag.split_once('=') {
            Some(pair) => pair,
            None if flag == "smooth" => {
                (flag, words.next_if(|next| !next.starts_with('-')).map_or("true", String::as_str))
            }
            None => (
                flag,
                words
                    .next()
                    .ok_or_else(|| {
                        Failure::usage(format!("{} needs a value", word.escape_debug()))
                    })?
                    .as_str(),
            ),
        };
        pairs.push((name.to_owned(), value.to_owned()));
    }
    Ok(pairs)
}

pub(crate) fn run(args: &Args) -> Outcome {
    if args.words.iter().any(|word| ["-h", "-help", "--help"].contains(&word.as_str())) {
        return terminal::print(HELP);
    }
    let request = Request::parse(&pairs(&args.words)?)?;
    output::save(
        request.file.clone(),
        &request.cpu(Cpu::MAX_THREADS)?,
        Name::Plain(&request.out),
        &OutputArgs::default(),
    )
}
