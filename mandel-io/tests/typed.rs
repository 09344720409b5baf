//! Values as people type them.

use mandel_core::Scene;
use mandel_io::{SceneFile, Settings};

fn set(key: &str, value: &str) -> mandel_core::Result<Scene> {
    let mut settings = Settings::new();
    settings.set(key, value)?;
    Ok(settings.apply(Scene::default())?.into_scene())
}

#[test]
fn each_form_means_the_plain_one_in_settings_and_in_files_with_or_without_quotes() {
    for (key, plain, forms) in [
        ("iterations", "1000000", &["1,000,000", "1_000_000", "1 000 000", "10^6", "1e6"][..]),
        ("iterations", "2500", &["2,500", "2_500", "2.5*10^3"]),
        ("zoom", "1e50", &["10^50", "10**50", "1 x 10^(50)", "0.1×10^+51"]),
        ("zoom", "1e6", &["1,000,000", "1_000_000"]),
        ("span", "2.5e-300", &["2.5*10^-300", "2.5·10^\u{2212}300"]),
        ("bailout", "10000", &["10^4", "10_000"]),
        ("size", "3840x2160", &["4k", "4K", "2160p", "3840 * 2160", "3_840x2_160"]),
        ("size", "1920x1080", &["1080p", "FHD"]),
    ] {
        let expected = set(key, plain).unwrap();
        for form in forms {
            assert_eq!(set(key, form).unwrap(), expected, "{form}");
            for line in [format!("{key} = \"{form}\""), format!("{key} = {form} # typed")] {
                assert_eq!(line.parse::<SceneFile>().unwrap().into_scene(), expected, "{line}");
            }
        }
    }
    assert_eq!(set("center", "-1 + 2*10^-5i").unwrap(), set("center", "-1,2e-5").unwrap());
}

#[test]
fn what_could_mean_two_things_is_refused() {
    for (key, forms) in [
        ("iterations", &["1.000", "1,5", "1,00,000", "0,500", "1,000.5", "_100", "10^-1"][..]),
        ("zoom", &["1,000", "2^50", "110^5", "10^1.5", "1e2*10^3", "10^", "1__0"]),
        ("supersample", &["2.000"]),
        ("size", &["2k", "1080", "1.920x1.080"]),
    ] {
        for form in forms {
            assert!(set(key, form).is_err(), "{key} = {form}");
            assert!(
                format!("\n{key} = {form}")
                    .parse::<SceneFile>()
                    .is_err_and(|error| error.to_string().starts_with("line 2")),
                "{form}"
            );
        }
    }
}
