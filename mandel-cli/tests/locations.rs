//! Other programs' locations on the command line.

mod support;

use support::Folder;

#[test]
fn entry_chooses_from_a_par_file_and_an_error_lists_the_names() {
    let folder = Folder::new();
    let text = "Whole { reset }\nDust { reset type=julia params=0.5/0.25 maxiter=77 }";
    std::fs::write(folder.path("a.par"), text).unwrap();
    for command in ["info a.par", "render a.par --format toml -o -"] {
        let scene = folder.text(&format!("{command} --entry dust"));
        assert!(scene.contains("0.5,0.25") && scene.contains("iterations = 77"), "{scene}");
        let output = folder.run(command);
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && said.contains("--entry"), "{said}");
        assert!(said.contains("Whole, Dust"), "{said}");
    }
    assert_eq!(folder.run("render --entry Dust").status.code(), Some(2));
}
