//! What differs between operating systems: file names, replacing files, standard output, and the
//! loading of drivers.

mod support;

use std::fs;

use support::Folder;

const SMALL: &str = "render --size 60x40";

#[test]
fn names_may_have_spaces_and_accents() {
    let folder = Folder::new();
    let ok = |words: &str, names: &[&str]| {
        let output = folder.command(words).args(names).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    };
    fs::create_dir(folder.path("Łódź à deux")).unwrap();
    ok(SMALL, &["-o", "Łódź à deux/größe {width} 図.png"]);
    ok("render", &["Łódź à deux/größe 60 図.png", "-o", "Łódź à deux/où ça.png"]);
    assert_eq!(folder.names("Łódź à deux"), ["größe 60 図.png", "où ça.png"]);
    assert!(folder.picture("Łódź à deux/où ça.png") == folder.render("--size 60x40"));
    for _ in 0..2 {
        ok("zoom --size 8x8 --span 1 --count 2", &["-o", "año nuevo"]);
    }
    assert_eq!(folder.names("año nuevo"), ["frame-000000.png", "frame-000001.png", "zoom.toml"]);
}

#[test]
fn a_file_is_replaced_whole_even_by_a_picture_drawn_from_it() {
    let folder = Folder::new();
    fs::write(folder.path("a.png"), vec![7; 1 << 20]).unwrap();
    folder.ok(&format!("{SMALL} -o a.png"));
    assert!(fs::read(folder.path("a.png")).unwrap() == folder.ok(&format!("{SMALL} -o -")));
    folder.ok("render a.png --size 30x20 -o a.png");
    assert_eq!(folder.picture("a.png").dimensions(), (30, 20));
    assert_eq!(folder.names(""), ["a.png"]);
}

#[test]
fn standard_output_carries_every_byte_unchanged() {
    let folder = Folder::new();
    for (format, name) in [("png", "a.png"), ("ppm", "a.ppm"), ("smooth", "a.npy")] {
        let words = format!("render --size 200x150 --format {format}");
        folder.ok(&format!("{words} -o {name}"));
        let bytes = folder.ok(&format!("{words} -o -"));
        // A stream in text mode would change or stop at these.
        assert!(b"\n\r\x1a".iter().all(|byte| bytes.contains(byte)), "{format}");
        assert!(bytes == fs::read(folder.path(name)).unwrap(), "{format}");
    }
}

#[test]
fn the_null_device_is_written_to_and_not_replaced() {
    let folder = Folder::new();
    folder.ok(&format!("{SMALL} -o {}", if cfg!(windows) { "NUL" } else { "/dev/null" }));
    assert_eq!(folder.names(""), [""; 0]);
}

#[test]
#[cfg(all(any(feature = "opencl", feature = "cuda"), any(target_os = "linux", windows)))]
fn a_broken_driver_is_not_called_missing() {
    let folder = Folder::new();
    // Windows looks beside the program first.
    let program = folder.path("mandel.exe");
    if cfg!(windows) {
        fs::copy(env!("CARGO_BIN_EXE_mandel"), &program).unwrap();
    }
    for (backend, is_built, files) in [
        ("opencl", cfg!(feature = "opencl"), ["libOpenCL.so.1", "libOpenCL.so", "OpenCL.dll"]),
        ("cuda", cfg!(feature = "cuda"), ["libcuda.so.1", "libcuda.so", "nvcuda.dll"]),
    ] {
        if !is_built {
            continue;
        }
        files.iter().for_each(|file| fs::write(folder.path(file), "no library").unwrap());
        let mut command =
            if cfg!(windows) { std::process::Command::new(&program) } else { folder.command("") };
        command.args(["render", "--backend", backend]).current_dir(folder.path(""));
        // Wine would turn to an OpenCL library of its own.
        command.env("LD_LIBRARY_PATH", folder.path("")).env("WINEDLLOVERRIDES", "opencl=n");
        let output = command.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains("is there but does not load"),
            "{message}"
        );
    }
}

#[test]
#[cfg(all(feature = "wgpu", target_os = "linux"))]
#[ignore = "needs Mesa's Vulkan drivers"]
fn looking_for_gpus_is_silent_without_a_desktop_session() {
    let folder = Folder::new();
    // The first is mostly inside the cardioid, so it is quick, but its limit makes `auto` look for GPUs.
    for options in ["--center 0,0 --span 0.7 --iter 4000000000 --threads 2", "--backend wgpu"] {
        let mut command = folder.command(&format!("{SMALL} -q -o a.npy {options}"));
        for name in ["XDG_RUNTIME_DIR", "WAYLAND_DISPLAY", "NODEVICE_SELECT"] {
            command.env_remove(name);
        }
        let output = command.output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{options}");
        assert!(output.status.success());
    }
}
