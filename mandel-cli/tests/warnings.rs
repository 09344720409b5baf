//! What is asked for and cannot be followed is never passed over in silence.

mod support;

use std::fs;

use support::Folder;

fn messages(folder: &Folder, words: &str) -> String {
    let output = folder.run(&format!("{words} --size 8x6 --backend cpu"));
    let messages = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{words}: {messages}");
    messages
}

#[test]
fn what_is_dropped_gets_one_warning() {
    let folder = Folder::new();
    for (name, text) in [
        ("part.toml", "size = \"8x6\"\nregion = \"0,0,2,2\"\nbits = 16"),
        ("lit.kfp", "Colors: 1,2,3,\nColorMethod: 70\nTextureEnabled: 1"),
        ("far.kfr", "Re: 0\nBailoutRadiusPreset: 3\nBailoutRadiusCustom: 1e30\nMultiColor: 1"),
        (
            "long.ggr",
            "GIMP Gradient\n1\n0 0.2 0.5 0 0 0 1 1 1 1 1 0 0\n0.5 0.7 1 0 0 0 1 1 1 1 1 0 0",
        ),
        ("two.css", "a { background: linear-gradient(red, blue), linear-gradient(tan, teal) }"),
    ] {
        fs::write(folder.path(name), text).unwrap();
    }
    for (words, warning) in [
        ("render --region 0,0,2,2 -o a.kfr", "no region"),
        ("render part.toml -o a.kfr", "no region"),
        ("zoom part.toml --count 2 --format kfr", "no region"),
        ("render --supersample 2 -o a.kfr", "no supersampling"),
        ("render --palette hsv -o a.kfr", "colours will differ"),
        ("render --supersample 2 -o a.npy", "one sample"),
        ("render part.toml -o a.jpg", "16 bits"),
        ("render --quality 50", "--quality is for JPEG"),
        ("compare part.toml", "whole view"),
        ("render --palette lit.kfp", "lit.kfp: invalid ColorMethod"),
        ("render --palette lit.kfp", "(TextureEnabled)"),
        ("render far.kfr", "BailoutRadiusCustom"),
        ("render far.kfr --palette lit.kfp", "(MultiColor)"),
        ("render --palette long.ggr", "line 4"),
        ("render --palette two.css", "only the first"),
        ("render --palette red,transparent", "opacity"),
    ] {
        let messages = messages(&folder, words);
        assert_eq!(messages.matches(warning).count(), 1, "{words}: {messages}");
    }
}

#[test]
#[cfg(feature = "serve")]
fn the_server_warns_in_a_header() {
    use std::io::{BufRead, BufReader, Write};

    let folder = Folder::new();
    let mut command = folder.command("serve --port 0 --backend cpu");
    let mut server =
        support::Running(command.stderr(std::process::Stdio::piped()).spawn().unwrap());
    let line = BufReader::new(server.0.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    let address = line.trim_start_matches("listening on http://").trim_end_matches('/');
    let mut stream = std::net::TcpStream::connect(address).unwrap();
    let request = "GET /render?format=kfr&region=0,0,2,2&palette=red,transparent HTTP/1.0\r\n\r\n";
    stream.write_all(request.as_bytes()).unwrap();
    let reply = std::io::read_to_string(stream).unwrap();
    let warnings: Vec<&str> =
        reply.lines().filter(|line| line.starts_with("warning: 299 - ")).collect();
    assert!(
        matches!(warnings[..], [a, b] if a.contains("opacity") && b.contains("no region")),
        "{reply}"
    );
}

#[test]
fn what_is_followed_gets_none() {
    let folder = Folder::new();
    fs::write(folder.path("slopes.kfp"), "Colors: 1,2,3,\nColorMethod: 7\nSlopes: 1").unwrap();
    for words in [
        "render --region 0,0,8,6 -o a.kfr",
        "render --palette a.kfr",
        "render --palette slopes.kfp -o a.kfr",
        "render --palette slopes.kfp --output a.exr",
        "render --region 0,0,2,2 --bits 16 --quality 50 --supersample 2 -o a.toml",
        "render --quality 50 --palette red,blue -o a.jpg",
    ] {
        assert_eq!(messages(&folder, &format!("{words} -q")), "", "{words}");
    }
}
