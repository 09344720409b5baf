//! Scenes that take every way through the default library.

use mandel::io::{Export, SceneFile};
use mandel::{Auto, Renderer};

const SCENES: [&str; 7] = [
    "",
    "center = '-0.7435,0.1315'\nspan = 0.002",
    "center = '-0.7435,0.1315'\nspan = 0.002\nprecision = 'f32'\nrotate = 30\npalette = 'red, blue'",
    "julia = '0.4,0.1'\npower = 3\nlook = 'ink'\nsupersample = 2\nadaptive = true",
    "mapping = 'histogram'\npalette = 'viridis'\ndither = true",
    "center = '0,1'\nspan = '1e-400'\nlook = 'relief'\niterations = 'auto'",
    "center = '-0.743643887037158870778064543493642575,0.131825904205312292821097354874767265'\n\
     span = '3e-15'\niterations = 20000",
];

/// The number of scenes.
#[allow(unsafe_code, reason = "JavaScript calls it by its name")]
#[unsafe(no_mangle)]
pub extern "C" fn scenes() -> u32 {
    SCENES.len() as u32
}

/// The FNV-1a hash of a scene's PNG file.
#[allow(unsafe_code, reason = "JavaScript calls it by its name")]
#[unsafe(no_mangle)]
pub extern "C" fn hash_of_scene(index: u32) -> u32 {
    let text = format!("version = 2\nsize = '320x180'\n{}", SCENES[index as usize]);
    let (file, mut bytes): (SceneFile, Vec<u8>) = (text.parse().expect("a scene"), Vec::new());
    Export::from(file).write(&Renderer::new(&Auto::new()), &mut bytes).expect("a picture");
    bytes.iter().fold(0x811c_9dc5, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}
