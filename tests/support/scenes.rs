//! The scenes with known answers, for the tests and the benchmarks.
//!
//! `shallow.json` comes from an independent C program, and `deep.json` from direct MPFR iteration.
//! `locations.json` has published locations, each with its source, and pixels on which Imagina agreed
//! with another program or with itself at a finer tolerance. `valleys.json` has slow passages, and views
//! that visitors of Mandelbrot.site saved, with pixels from direct MPFR iteration. `formulas.json` has deep
//! Julia sets and higher powers, with pixels from direct iteration in high precision.
#![allow(dead_code, reason = "each test and benchmark uses its own part")]

use mandel::{Field, Formula, Job, Params, Precision, Scene, Viewport};
use serde_json::Value;
use sha2::{Digest, Sha256};

pub(crate) struct Known {
    pub(crate) name: String,
    pub(crate) view: Viewport,
    pub(crate) params: Params,
    json: Value,
}

pub(crate) fn shallow() -> Vec<Known> {
    load(include_str!("../data/shallow.json"))
}

pub(crate) fn deep() -> Vec<Known> {
    load(include_str!("../data/deep.json"))
}

pub(crate) fn locations() -> Vec<Known> {
    load(include_str!("../data/locations.json"))
}

pub(crate) fn valleys() -> Vec<Known> {
    load(include_str!("../data/valleys.json"))
}

pub(crate) fn formulas() -> Vec<Known> {
    load(include_str!("../data/formulas.json"))
}

fn load(text: &str) -> Vec<Known> {
    let scenes: Vec<Value> = serde_json::from_str(text).unwrap();
    let load = |json: Value| {
        let text = |key: &str| json[key].as_str().unwrap();
        let number = |key: &str| json[key].as_u64().unwrap();
        let (width, height) = (number("width") as u32, number("height") as u32);
        let view = Viewport::new((text("re"), text("im")), text("span"), width, height).unwrap();
        let params = Params::new(number("iterations")).unwrap();
        let params = params.with_bailout(number("bailout") as f64).unwrap();
        let power = json["power"].as_u64().unwrap_or(2) as u32;
        let formula = Formula::MANDELBROT.with_power(power).unwrap();
        let mut scene = Scene::new(view).with_params(params.with_formula(formula));
        if let [Some(re), Some(im)] = [0, 1].map(|part| json["julia"][part].as_str()) {
            scene = scene.with_julia((re, im)).unwrap();
        }
        let (view, params) = (scene.viewport().clone(), scene.params());
        Known { name: text("name").to_owned(), view, params, json }
    };
    scenes.into_iter().map(load).collect()
}

impl Known {
    pub(crate) fn job(&self, precision: Precision) -> Job<'_> {
        Job::view(&self.view, self.params.with_precision(precision))
    }

    /// The precisions for which a shallow scene has an answer.
    pub(crate) fn precisions(&self) -> Vec<Precision> {
        let all = [Precision::F64, Precision::F32].into_iter();
        all.filter(|precision| self.json.get(precision.to_string()).is_some()).collect()
    }

    /// Panics unless `counts` are the shallow scene's known answer.
    pub(crate) fn assert_counts(
        &self,
        precision: Precision,
        counts: impl Iterator<Item = u64>,
        by: &str,
    ) {
        let (mut inside, mut sum, mut bytes) = (0, 0, Vec::new());
        for count in counts {
            inside += u64::from(count == 0);
            sum += count;
            bytes.extend((count as u32).to_le_bytes());
        }
        let hash = format!("{:x}", Sha256::digest(bytes));
        let actual = serde_json::json!({ "inside": inside, "count_sum": sum, "sha256": hash });
        assert_eq!(
            actual,
            self.json[precision.to_string()],
            "{} in {precision} by {by}",
            self.name
        );
    }

    /// A deep scene's listed pixels: column, row and count.
    pub(crate) fn pixels(&self) -> Vec<(u32, u32, u64)> {
        serde_json::from_value(self.json["pixels"].clone()).unwrap()
    }

    /// How many of a deep scene's listed pixels `field` gets wrong.
    pub(crate) fn misses(&self, field: &Field) -> usize {
        let pixels = self.pixels().into_iter();
        pixels.filter(|&(x, y, count)| field.get(x, y).unwrap().count() != count).count()
    }
}
