//! The server, over HTTP on loopback, and its page in a browser.
#![cfg(feature = "serve")]

mod support;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};

use support::{Folder, Running, decode, eventually};

struct Server {
    folder: Folder,
    address: String,
    _process: Running,
}

struct Reply {
    status: u16,
    head: String,
    body: Vec<u8>,
}

/// A picture that would take days.
const ENDLESS: &str = "/render?center=0,0&span=0.1&iter=4000000000";
const FOR_ENDLESS: &str =
    "--backend cpu --no-shortcuts --max-iterations 4000000000 --max-concurrent 1";

impl Server {
    fn start(options: &str) -> Self {
        let folder = Folder::new();
        let mut process = Running(
            folder
                .command(&format!("serve --port 0 {options}"))
                .stderr(Stdio::piped())
                .spawn()
                .unwrap(),
        );
        let line =
            BufReader::new(process.0.stderr.take().unwrap()).lines().next().unwrap().unwrap();
        let port =
            line.strip_prefix("listening on http://127.0.0.1:").unwrap().trim_end_matches('/');
        Self { folder, address: format!("127.0.0.1:{port}"), _process: process }
    }

    fn send(&self, path: &str, header: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream
            .write_all(
                format!("GET {path} HTTP/1.1\r\nHost: test\r\nConnection: close\r\n{header}\r\n")
                    .as_bytes(),
            )
            .unwrap();
        stream
    }

    fn get_with(&self, path: &str, header: &str) -> Reply {
        Self::reply(self.send(path, header))
    }

    fn post(&self, path: &str, body: &[u8]) -> Reply {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let head = format!(
            "POST {path} HTTP/1.1\r\nHost: test\r\nConnection: close\r\nContent-Length: {}\r\n\r\n",
            body.len()
        );
        stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
        Self::reply(stream)
    }

    fn reply(mut stream: TcpStream) -> Reply {
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).unwrap();
        let body =
            bytes.split_off(bytes.windows(4).position(|end| end == b"\r\n\r\n").unwrap() + 4);
        let head = String::from_utf8(bytes).unwrap();
        Reply { status: head[9..12].parse().unwrap(), head, body }
    }

    fn get(&self, path: &str) -> Reply {
        self.get_with(path, "")
    }
}

#[test]
fn every_route_draws_the_pixels_of_render() {
    let server = Server::start("");
    for (path, options) in [
        (
            "/render?center=0,1&span=1e-300&size=40x30&iter=2000&palette=red,%23123456",
            "--center 0,1 --span 1e-300 --size 40x30 --iter 2000 --palette red,#123456",
        ),
        (
            "/render?center=-0.7436438870371587,0.131825904205312&span=1e-10&size=40x30",
            "--center -0.7436438870371587,0.131825904205312 --span 1e-10 --size 40x30",
        ),
        ("/render?julia=-0.8,0.156&span=5&size=40x30", "--julia -0.8,0.156 --span 5 --size 40x30"),
        (
            "/render?julia=0,1.00000000000000000000000000000001&center=0,1&span=1e-31&size=40x30",
            "--julia 0,1.00000000000000000000000000000001 --center 0,1 --span 1e-31 --size 40x30",
        ),
        (
            "/tiles/2/1/2.png?palette=moss",
            "--center -0.75,0 --span 4 --size 1024x1024 --region 256,512,256,256 --palette moss",
        ),
        (
            "/tiles/7/64/63.png",
            "--center -0.75,0 --span 4 --size 32768x32768 --region 16384,16128,256,256",
        ),
        (
            "/mandelbrot?width=70&offsetX=0.5&offsetY=0.2&zoom=2&hue=90&mode=seq&workers=9&out=../x.ppm",
            "--center -0.5,0.2 --span 1 --size 70x700 --bailout 2 --hue 90",
        ),
    ] {
        assert!(decode(&server.get(path).body) == server.folder.render(options), "{path}");
    }
    assert!(server.folder.names("").is_empty());
}

/// Each line has a request, the media type of its reply, and the keys if that is JSON.
#[test]
fn every_released_route_still_answers() {
    let server = Server::start("");
    for line in include_str!("released/routes.txt").lines() {
        let words: Vec<&str> = line.split(' ').collect();
        let reply = server.get(words[0]);
        let has_type = reply.head.contains(&format!("content-type: {}", words[1]));
        assert!(reply.status == 200 && has_type, "{line}: {}", reply.head);
        for key in &words[2..] {
            let json: serde_json::Value = serde_json::from_slice(&reply.body).unwrap();
            assert!(json.get(key).is_some(), "{line}: {json}");
        }
    }
}

#[test]
fn navigation_works_at_any_depth_and_keeps_the_anchor() {
    let reply = Server::start("--center 0,1 --span 1e-70000").get("/navigate?size=8x6&right=1");
    let view: serde_json::Value = serde_json::from_slice(&reply.body).unwrap();
    assert!(view["center"] == "-1.25e-70001,1" && view["anchor"][0] == "0,1", "{view}");
}

#[test]
fn a_picture_that_is_given_the_previous_choices_keeps_them_under_a_pan_and_drifts_under_a_zoom() {
    let server = Server::start("");
    let header = |reply: &Reply, name: &str| {
        reply.head.lines().find_map(|line| line.strip_prefix(name)).unwrap().to_owned()
    };
    let get =
        |query: &str| server.get(&format!("/render?size=64x48&iter=auto&look=relief&{query}"));
    let choices = |query: &str| header(&get(query), "mandel-choices: ");
    let fit = |choices: &str| choices.split_once("_relief_").unwrap().1.to_owned();
    let first = choices("center=-0.74364,0.13183&span=0.00002");
    let panned = "center=-0.743642,0.13183&span=0.00002";
    let steady = format!("{panned}&previous={first}");
    assert!(choices(&steady) == first && choices(panned) != first);
    assert_ne!(header(&get(&steady), "etag: "), header(&get(panned), "etag: "));
    let limit = first.split('_').nth(1).unwrap();
    let options = format!(
        "--center -0.743642,0.13183 --span 0.00002 --size 64x48 --look relief --iter {limit}"
    );
    assert!(
        decode(&get(&steady).body)
            == server.folder.render(&format!("{options} --fit {}", fit(&first)))
    );

    let zoomed = "center=-0.74364,0.13183&span=0.00001";
    let drifted = fit(&choices(&format!("{zoomed}&previous={first}")));
    assert!(drifted != fit(&first) && drifted != fit(&choices(zoomed)));
}

#[test]
fn the_finder_takes_a_period() {
    let reply = Server::start("").get("/find?center=-1.3,0&span=1.2&nucleus_period=4");
    let found: serde_json::Value = serde_json::from_slice(&reply.body).unwrap();
    assert!(
        found["period"] == 4 && found["re"].as_str().unwrap().starts_with("-1.3107026"),
        "{found}"
    );
}

#[test]
fn a_tile_can_be_cached_and_revalidated() {
    let server = Server::start("");
    let head = server.get("/tiles/0/0/0.png").head;
    assert!(
        head.contains("cache-control: public, max-age=")
            && head.contains("content-type: image/png")
    );
    let header = format!(
        "If-None-Match: {}\r\n",
        head.lines().find_map(|line| line.strip_prefix("etag: ")).unwrap()
    );
    assert_eq!(server.get_with("/tiles/0/0/0.png", &header).status, 304);
    assert_eq!(server.get_with("/tiles/0/0/0.png?iter=9", &header).status, 200);
}

#[test]
fn bad_input_gets_400_with_its_cause_as_plain_text() {
    let server = Server::start("--max-samples 1000000 --max-digits 50");
    std::fs::write(server.folder.path("own.map"), "1 2 3").unwrap();
    for (path, cause) in [
        ("/render?size=600x600&supersample=2", "limit is 1000000"),
        ("/render?size=9x9&iter=5000001", "limit is 5000000"),
        ("/render?size=9x9&span=1e-51", "limit is 50"),
        ("/render?size=9x9&center=0,1e-999", "limit is 50"),
        ("/render?size=9x9&anchor_bits=99999", "anchor bits"),
        ("/render?palette=own.map", "choose from ultra"),
        ("/render?out=a.png", "unknown"),
        ("/render?palette=%3Cb%3E%0D%0Ax", "`<b>\\r\\nx`"),
        ("/tiles/1/2/0.png", "below 2^1"),
        ("/tiles/99/0/0.png", "limit is 50"),
        ("/tiles/0/0/0.png?span=1", "address"),
        ("/mandelbrot?threshold=1", "threshold"),
        ("/render?previous=1_many_relief", "Mandel-Choices"),
        ("/navigate?by=nan", "zoom factor"),
    ] {
        let reply = server.get(path);
        let text = String::from_utf8(reply.body).unwrap();
        assert!(reply.status == 400 && text.contains(cause), "{path}: {text}");
        assert!(reply.head.contains("content-type: text/plain") && reply.head.contains("nosniff"));
    }
    assert_eq!(server.get("/nothing").status, 404);
}

#[test]
fn a_full_queue_gives_503_until_the_client_that_fills_it_leaves() {
    let server = Server::start(&format!("{FOR_ENDLESS} --max-queue 0 --timeout 9999"));
    let mut clients = Vec::new();
    eventually("the queue is full", || {
        clients.push(server.send(ENDLESS, ""));
        server.get("/render?size=1x1").status == 503
    });
    drop(clients);
    eventually("the render is cancelled", || server.get("/render?size=1x1").status == 200);
}

#[test]
fn a_quick_request_is_answered_beside_slow_ones() {
    let server =
        Server::start("--backend cpu --no-shortcuts --max-iterations 4000000000 --timeout 120");
    let _slow = [ENDLESS; 3].map(|path| server.send(path, ""));
    // The slow requests have begun by the time that the first few are answered.
    for _ in 0..5 {
        assert_eq!(server.get("/tiles/4/0/0.png?iter=100").status, 200);
    }
}

#[test]
fn a_picture_past_the_time_limit_is_stopped() {
    let server = Server::start(&format!("{FOR_ENDLESS} --timeout 1"));
    let reply = server.get(ENDLESS);
    assert!(reply.status == 503 && String::from_utf8_lossy(&reply.body).contains("limit of 1 s"));
    eventually("the render is cancelled", || server.get("/render?size=1x1").status == 200);
}

#[test]
fn each_of_64_clients_gets_its_own_picture_or_a_clean_503() {
    let server = &Server::start("--max-queue 8");
    let expected =
        &[0, 1, 2, 3].map(|k| server.folder.render(&format!("--size 200x150 --rotate {k}")));
    let client = move |k: usize| {
        let replies = (0..4).map(|_| server.get(&format!("/render?size=200x150&rotate={k}")));
        let served =
            replies.filter(|reply| reply.status != 503 || !reply.head.contains("retry-after"));
        served.map(|reply| assert!(decode(&reply.body) == expected[k])).count()
    };
    std::thread::scope(|scope| {
        let clients: Vec<_> = (0..64).map(|k| scope.spawn(move || client(k % 4))).collect();
        assert!(clients.into_iter().map(|client| client.join().unwrap()).sum::<usize>() >= 10);
    });
}

#[test]
fn the_keys_of_an_opened_picture_draw_it_again() {
    let server = Server::start("");
    let picture = server.get("/render?size=64x48&julia=0.285,0.01&palette=red,blue&light=0.5").body;
    let opened: serde_json::Value =
        serde_json::from_slice(&server.post("/open", &picture).body).unwrap();
    let encoded = |text: &str| text.bytes().map(|byte| format!("%{byte:02x}")).collect::<String>();
    let keys = opened["keys"].as_object().unwrap().iter();
    let query: Vec<String> =
        keys.map(|(key, value)| format!("{key}={}", encoded(value.as_str().unwrap()))).collect();
    assert!(server.get(&format!("/render?{}", query.join("&"))).body == picture);

    assert_eq!(server.post("/open", b"span = '1e-20000'").status, 400);
    let refusal = server.post("/open", b"span = -1");
    assert_eq!(refusal.status, 400);
    assert!(String::from_utf8(refusal.body).unwrap().contains("invalid span"));
}

#[test]
#[ignore = "needs Chromium, and `npm ci` in tools/browser"]
fn the_page_can_be_explored_in_a_browser() {
    let server = Server::start("");
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../tools/browser/explore.js");
    let output = Command::new("node")
        .args([script, &format!("http://{}/", server.address)])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn tiles_whose_colours_depend_on_the_limit_all_keep_the_same_one() {
    let server = Server::start("");
    let has_default_limit = |query: &str| {
        let head = server.get(&format!("/tiles/26/33661056/31342760.png{query}")).head;
        head.lines().any(|line| line.trim() == "mandel-iterations: 1000")
    };
    assert!(!has_default_limit(""));
    assert!(has_default_limit("?palette=hsv"));
    assert!(!has_default_limit("?palette=hsv&period=100"));
}

#[test]
fn an_automatic_limit_keeps_to_the_servers_and_tiles_take_a_look_only_with_its_fit() {
    let server = Server::start("--max-iterations 2000");
    let reply =
        server.get("/render?center=-0.7435,0.1315&span=0.002&size=40x30&iter=auto&look=relief");
    assert!(reply.head.contains("mandel-iterations: 2000"), "{}", reply.head);
    let options = "--center -0.7435,0.1315 --span 0.002 --size 40x30 --iter 2000 --look relief";
    assert_eq!(decode(&reply.body), server.folder.render(options));
    assert_eq!(server.get("/tiles/0/0/0.png?look=relief").status, 400);
    assert_eq!(server.get("/tiles/0/0/0.png?look=best").status, 400);
    assert_eq!(server.get("/tiles/0/0/0.png?look=relief&fit=1,2,3").status, 200);
}
