//! Patterns and the interior on the command line.

mod support;

use support::Folder;

const DEEP: &str = "--center 0,1 --span 1e-90 --size 48x36";

#[test]
fn a_pattern_goes_with_the_look_that_the_command_chooses_and_is_recorded() {
    let folder = Folder::new();
    folder.ok(&format!("render {DEEP} --pattern trap:circle:0.5 --interior period -o a.png"));
    let scene = folder.text("info a.png");
    for line in
        ["version = 3", "pattern = \"trap:circle:0.5\"", "interior = \"period\"", "light = "]
    {
        assert!(scene.contains(line), "{scene}");
    }
    assert_eq!(folder.render("a.png"), folder.picture("a.png"));
    assert_ne!(folder.render(DEEP), folder.picture("a.png"));
    for undone in ["--pattern off --interior black", "--look relief", "--pattern-strength 0"] {
        assert_eq!(folder.render(&format!("a.png {undone}")), folder.render(DEEP), "{undone}");
    }
    assert!(folder.text("render a.png --palette moss --format toml -o -").contains("trap:circle"));
    assert!(!folder.text(&format!("render {DEEP} --format toml -o -")).contains("version = 3"));
}

#[test]
fn periods_are_written_as_an_array() {
    let folder = Folder::new();
    // The pixels lie at -1.755, -1.31, -0.865, -0.42, 0.025 and 0.47.
    folder.ok("render --center -0.6425,0 --span 2.67 --size 6x1 -o a.period.npy");
    let bytes = std::fs::read(folder.path("a.period.npy")).unwrap();
    let header = String::from_utf8_lossy(&bytes[..128]);
    assert!(header.contains("'<u4'") && header.contains("(1, 6)"), "{header}");
    let periods: Vec<u32> =
        bytes[128..].as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
    assert_eq!(periods, [3, 4, 2, 1, 1, 0]);
}

#[test]
fn bad_values_and_losses_are_named() {
    let folder = Folder::new();
    for (options, is_success, words) in [
        ("--pattern zebra -o a.png", false, "choose from stripes"),
        ("--pattern-strength 2 -o a.png", false, "pattern strength"),
        ("--interior periods -o a.png", false, "period, multiplier or distance"),
        ("--pattern stripes -o a.kfr", true, ".kfr has no patterns"),
    ] {
        let output = folder.run(&format!("render --size 8x8 {options}"));
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() == is_success && said.contains(words), "{options}: {said}");
    }
}
