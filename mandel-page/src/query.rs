//! The parameters of a question, and the scene that they describe.

use mandel::io::choices::Open;
use mandel::io::{SceneFile, Settings};
use mandel::{Error, Result, Scene};

/// The keys of a scene and the parameters of a question, with their values.
pub type Pairs = Vec<(String, String)>;

/// Takes a parameter that is not a setting out of the query.
pub fn take(query: &mut Pairs, name: &str) -> Option<String> {
    query.extract_if(.., |(key, _)| key == name).last().map(|(_, value)| value)
}

pub(crate) fn number(query: &mut Pairs, name: &str) -> Result<Option<f64>> {
    let parse =
        |text: String| text.parse().map_err(|_| Error::invalid(name, text, "expected a number"));
    take(query, name).map(parse).transpose()
}

/// The settings in a query that has nothing else. It fails if a key is unknown.
pub fn settings(query: &Pairs) -> Result<Settings> {
    let mut settings = Settings::new();
    query.iter().try_for_each(|(key, value)| settings.set(key, value)).map(|()| settings)
}

/// The scene to which a query's settings are applied.
#[derive(Clone, Debug)]
pub struct Defaults {
    /// The scene.
    pub scene: Scene,
    /// Its parts that nobody chose.
    open: Open,
}

impl From<SceneFile> for Defaults {
    fn from(file: SceneFile) -> Self {
        Self { open: Open::in_file(&file), scene: file.into_scene() }
    }
}

impl Defaults {
    /// The scene with the settings of `query`. It fails if one is unknown or malformed.
    pub fn with(&self, query: &Pairs) -> Result<SceneFile> {
        settings(query)?.apply(self.scene.clone())
    }

    /// What neither these defaults nor the query that gave `file` have chosen.
    pub fn left_open(&self, file: &SceneFile) -> Open {
        let (own, asked) = (self.open, Open::in_file(file));
        Open {
            limit: own.limit && asked.limit,
            look: own.look && asked.look,
            fade: own.fade && asked.fade,
            precision: own.precision && asked.precision,
        }
    }
}
