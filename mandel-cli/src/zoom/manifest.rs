//! `zoom.toml`, which says what zoom a folder of frames belongs to. It is the scene file of the last
//! frame, with one more key, `film`, that holds the rest. If c moves, the scene has the first frame's.

use std::fmt::{self, Display};
use std::fs::{self, File};
use std::io::{ErrorKind, Read, Write};
use std::path::Path;
use std::str::FromStr;

use clap::ValueEnum;
use mandel::io::{Format, SceneFile};
use mandel::limits::{self, MAX_FILE_BYTES};
use mandel::{Decimal, Error, Result, Zoom};
use toml::de::{DeTable, DeValue};

use super::camera::Camera;
use super::{Method, PREFIX};
use crate::failure::{Failure, Outcome};

pub(super) const NAME: &str = "zoom.toml";
/// The version of the scene format that brought the key `film`. It also holds all that earlier ones do.
const VERSION: u64 = 3;

/// The keys within `film`.
const FILM_KEYS: [&str; 9] = [
    "frames",
    "format",
    "start_span",
    "method",
    "ease_frames",
    "hold_frames",
    "spin",
    "cycle",
    "julia_to",
];

/// What decides the frames besides the scene.
pub(super) struct ZoomSettings {
    pub(super) frames: u32,
    pub(super) format: Format,
    pub(super) start: Decimal,
    pub(super) method: Method,
    pub(super) camera: Camera,
}

impl ZoomSettings {
    /// The zoom settings in a scene file, if that file is a manifest.
    pub(super) fn recorded_in(path: &Path) -> Result<Option<Self>> {
        // A pipe has given its text to the reader of the scene.
        if !path.is_file() {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes))
            .map_err(|cause| Error::io(format!("read {}", path.display()), cause))?;
        // The settings are ASCII. Dropping all other bytes recovers them even if an editor saved
        // the file as UTF-16.
        bytes.retain(|byte| (1..128).contains(byte));
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = text.split(['\r', '\n']).map(str::trim);
        let plan = Self::from_key(&text.replace('\r', "\n"));
        let plan = plan.or_else(|| lines.find_map(Self::from_comment));
        plan.transpose().map_err(|error| error.in_file(path))
    }

    /// `None` unless `text` has the key `film`, on one line or as a table.
    fn from_key(text: &str) -> Option<Result<Self>> {
        text.lines().find(|line: &&str| line.trim().trim_start_matches('[').starts_with("film"))?;
        // The rest of a scene file may have values in forms that TOML lacks.
        let table = DeTable::parse_recoverable(text).0.into_inner();
        let film = table.get("film")?.get_ref().as_table()?;
        let mut keys = film.keys().map(|key| key.get_ref().as_ref());
        if let Some(key) = keys.find(|key: &&str| !FILM_KEYS.contains(key)) {
            let reason = format!("choose from {}", FILM_KEYS.join(", "));
            return Some(Err(Error::invalid("key of the film", key, reason)));
        }
        let optional = |key: &str| match film.get(key).map(|value| value.get_ref()) {
            None => Ok(None),
            Some(DeValue::String(text)) => Ok(Some(text.to_string())),
            Some(DeValue::Integer(number)) => Ok(Some(number.to_string())),
            Some(DeValue::Float(number)) => Ok(Some(number.to_string())),
            Some(_) => {
                Err(Error::invalid("key of the film", key, "its value must be text or a number"))
            }
        };
        let text = |key: &str| {
            let missing = || Error::invalid("key of the film", key, "it needs a value");
            optional(key)?.ok_or_else(missing)
        };
        let read = || {
            let camera = Camera {
                ease: number("ease_frames", optional("ease_frames")?)?,
                hold: number("hold_frames", optional("hold_frames")?)?,
                spin: number("spin", optional("spin")?)?,
                cycle: number("cycle", optional("cycle")?)?,
                julia_to: optional("julia_to")?.map(|c| c.parse()).transpose()?,
            };
            let plain = Self::new(
                &text("frames")?,
                &text("format")?,
                &text("start_span")?,
                &text("method")?,
            )?;
            Ok(Self { camera, ..plain })
        };
        Some(read())
    }

    /// Beside a scene of version 1 or 2, the settings stand in a comment. `None` unless `line` is that.
    fn from_comment(line: &str) -> Option<Result<Self>> {
        let words: Vec<&str> = line.strip_prefix("# A zoom of ")?.split_whitespace().collect();
        let [frames, "frames", "as", format, "from", "the", "span", start, "to:", ref rest @ ..] =
            words[..]
        else {
            return None;
        };
        let method = if rest.starts_with(&["(strips)"]) { "strips" } else { "frames" };
        Some(Self::new(frames, format.trim_end_matches(','), start, method))
    }

    fn new(frames: &str, format: &str, start: &str, method: &str) -> Result<Self> {
        let what = "number of frames";
        let frames =
            frames.parse().map_err(|_| Error::invalid(what, frames, "expected a whole number"))?;
        Ok(Self {
            frames: limits::check(what, frames, 1..=Zoom::MAX_FRAMES)?,
            format: format.parse()?,
            start: start.parse()?,
            method: Method::from_str(method, true)
                .map_err(|_| Error::invalid("method", method, "choose from frames, strips"))?,
            camera: Camera::default(),
        })
    }
}

/// The number that the `key` of `film` has as `text`, or 0 if the key is missing.
fn number<T: FromStr + Default>(key: &str, text: Option<String>) -> Result<T> {
    let Some(text) = text else { return Ok(T::default()) };
    text.parse()
        .map_err(|_| Error::invalid(format!("`{key}` of the film"), text, "it is no valid number"))
}

/// The camera's keys of `film`, each after a comma. Those that have their default are left out.
fn camera_keys(camera: &Camera) -> String {
    let Camera { ease, hold, spin, cycle, julia_to } = camera;
    let keys = [
        (*ease != 0).then(|| format!(", ease_frames = {ease}")),
        (*hold != 0).then(|| format!(", hold_frames = {hold}")),
        (*spin != 0.0).then(|| format!(", spin = {spin:?}")),
        (*cycle != 0.0).then(|| format!(", cycle = {cycle:?}")),
        julia_to.as_ref().map(|c| format!(", julia_to = \"{c}\"")),
    ];
    keys.into_iter().flatten().collect()
}

pub(super) struct Manifest {
    pub(super) plan: ZoomSettings,
    pub(super) last: SceneFile,
}

impl Display for Manifest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ZoomSettings { frames, format, start, method, camera } = &self.plan;
        let camera = camera_keys(camera);
        let (method, scene) = (format!("{method:?}").to_lowercase(), self.last.to_string());
        writeln!(f, "version = {VERSION}")?;
        writeln!(
            f,
            "film = {{ frames = {frames}, format = \"{format}\", start_span = \"{start}\", method = \"{method}\"{camera} }}"
        )?;
        scene
            .lines()
            .filter(|line| !line.starts_with("version"))
            .try_for_each(|line| writeln!(f, "{line}"))
    }
}

impl Manifest {
    /// Makes `folder` this zoom's, unless it is another's. Several processes may do so at once.
    pub(super) fn claim(&self, folder: &Path) -> Outcome {
        let failed =
            |cause: std::io::Error| Error::io(format!("write to {}", folder.display()), cause);
        let path = folder.join(NAME);
        fs::create_dir_all(folder).map_err(failed)?;
        let mut names =
            fs::read_dir(folder).map_err(failed)?.flatten().map(|entry| entry.file_name());
        if !names.any(|name| name.to_string_lossy().starts_with(PREFIX)) {
            let mut temporary = tempfile::Builder::new()
                .make_in(folder, |path| File::create_new(path))
                .map_err(failed)?;
            temporary.write_all(self.to_string().as_bytes()).map_err(failed)?;
            match temporary.persist_noclobber(&path) {
                Err(error) if error.error.kind() != ErrorKind::AlreadyExists => {
                    return Err(failed(error.error).into());
                }
                _ => {}
            }
        }
        let Some(plan) = ZoomSettings::recorded_in(&path)? else {
            return Err(foreign(folder, format_args!("it has no {NAME} that records this one")));
        };
        match self.difference(&Self { plan, last: SceneFile::open(&path)? }) {
            Some(difference) => {
                let reason = format!(
                    "its {NAME} has {difference} (give that file as the scene to finish it)"
                );
                Err(foreign(folder, reason))
            }
            None => Ok(()),
        }
    }

    /// Describes the first setting in which `found` differs from this manifest.
    fn difference(&self, found: &Self) -> Option<String> {
        let ZoomSettings { frames, format, start, method, camera } = &found.plan;
        let (Camera { ease, hold, spin, cycle, julia_to }, own) = (camera, &self.plan.camera);
        let last_c = julia_to.as_ref().map(|c| format!("--julia-to {c:.20}"));
        // The camera comes first, since it can change the scene's iteration limit.
        let differences = [
            (*ease != own.ease, format!("an --ease of {ease} frames")),
            (*hold != own.hold, format!("a --hold of {hold} frames")),
            (*spin != own.spin, format!("--spin {spin}")),
            (*cycle != own.cycle, format!("--cycle {cycle}")),
            (*julia_to != own.julia_to, last_c.unwrap_or_else(|| "no --julia-to".into())),
            (found.last.to_string() != self.last.to_string(), "another scene".to_owned()),
            (*format != self.plan.format, format!("--format {format}")),
            (*start != self.plan.start, format!("--start-span {start}")),
            (*method != self.plan.method, format!("--method {method:?}").to_lowercase()),
            (*frames != self.plan.frames, format!("--count {frames}")),
        ];
        differences.into_iter().find(|difference| difference.0).map(|difference| difference.1)
    }
}

pub(super) fn foreign(path: &Path, reason: impl Display) -> Failure {
    Failure::other(format!(
        "{} belongs to another zoom: {reason}; remove it or choose another folder",
        path.display()
    ))
}
