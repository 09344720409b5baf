// The shader. Its contract with the host is documented in `mandel_core::gpu`; the host puts the
// definitions of T, GROUP and POWER before it.
//
// An invocation takes one point. It runs CHUNK iterations between tests; a point found outside is
// replayed from its last good state with a test at every iteration.

@group(0) @binding(0) var<storage, read_write> words: array<atomic<u32>>;
@group(0) @binding(1) var<storage, read> numbers: array<T>;
@group(0) @binding(2) var<storage, read_write> orbits: array<vec2<T>>;
@group(0) @binding(3) var<storage, read_write> results: array<vec2<u32>>;

const SURVIVORS = 0u; const COUNT = 1u; const DONE = 2u; const STEPS = 3u; const FROM = 4u;
const TO = 5u; const WIDTH = 6u; const LEFT = 7u; const TOP = 8u; const SHORTCUTS = 9u;
const CARDIOID = 10u; const JULIA = 11u;
const CENTER_RE = 0u; const CENTER_IM = 1u; const STEP_RE = 2u; const STEP_IM = 3u;
const R2 = 4u; const RIM = 5u; const MARGIN = 6u; const JULIA_RE = 8u; const JULIA_IM = 9u;
const LIST = 10u;
const CHUNK = 12u;

fn word(index: u32) -> u32 {
    return atomicLoad(&words[index]);
}

fn norm_of(z: vec2<T>) -> T {
    return fma(z.x, z.x, z.y * z.y);
}

// A shader's compiler may assume that there is no NaN, so the bits are looked at too.
fn is_within(norm: T, r2: T) -> bool {
    return norm <= r2 && bitcast<u32>(f32(norm)) < 0x7f800000u;
}

fn square(z: vec2<T>) -> vec2<T> {
    return vec2<T>(fma(-z.y, z.y, z.x * z.x), (z.x + z.x) * z.y);
}

// z^POWER + c: z is raised to half the power or to one less, and the last product is fused with c.
fn once(z: vec2<T>, c: vec2<T>) -> vec2<T> {
    var w = z;
    if POWER > 2u {
        w = square(w);
    }
    if POWER == 6u || POWER == 7u {
        w = vec2<T>(fma(-w.y, z.y, w.x * z.x), fma(w.y, z.x, w.x * z.y));
    }
    if POWER == 5u || POWER >= 7u {
        w = square(w);
    }
    if POWER % 2u == 1u {
        return vec2<T>(fma(w.x, z.x, fma(-w.y, z.y, c.x)), fma(w.x, z.y, fma(w.y, z.x, c.y)));
    }
    return vec2<T>(fma(w.x, w.x, fma(-w.y, w.y, c.x)), fma(w.x + w.x, w.y, c.y));
}

fn four_times(z: vec2<T>, c: vec2<T>) -> vec2<T> {
    return once(once(once(once(z, c), c), c), c);
}

fn point(index: u32) -> vec2<T> {
    let width = word(WIDTH);
    if width == 0u {
        return vec2<T>(numbers[LIST + 2u * index], numbers[LIST + 2u * index + 1u]);
    }
    let u = T(bitcast<i32>(word(LEFT) + 2u * (index % width))) * T(0.5);
    let v = T(bitcast<i32>(word(TOP) - 2u * (index / width))) * T(0.5);
    return vec2<T>(
        fma(u, numbers[STEP_RE], fma(-v, numbers[STEP_IM], numbers[CENTER_RE])),
        fma(u, numbers[STEP_IM], fma(v, numbers[STEP_RE], numbers[CENTER_IM])),
    );
}

fn is_interior(c: vec2<T>) -> bool {
    let x = c.x - T(0.25);
    let q = norm_of(vec2<T>(x, c.y));
    let in_cardioid = fma(q, q + x, numbers[MARGIN]) < T(0.25) * c.y * c.y;
    let in_bulb = norm_of(vec2<T>(c.x + T(1), c.y)) + numbers[MARGIN] <= T(0.0625);
    return is_within(q, T(4)) && (in_cardioid || in_bulb);
}

@compute @workgroup_size(GROUP)
fn iterate(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= word(COUNT) {
        return;
    }
    let done = word(DONE);
    let steps = word(STEPS);
    let shortcuts = word(SHORTCUTS) != 0u;
    let r2 = numbers[R2];
    var index = id.x;
    var z = vec2<T>(T(0), T(0));
    if done != 0u {
        index = word(word(FROM) + id.x);
        z = orbits[index];
    }
    var c = point(index);
    if word(JULIA) != 0u {
        z = select(z, c, done == 0u);
        c = vec2<T>(numbers[JULIA_RE], numbers[JULIA_IM]);
    }
    let off_rim = norm_of(c) - T(4);
    var inside = word(CARDIOID) != 0u && done == 0u && is_interior(c);
    var clock = 0u;
    if !(off_rim * off_rim < numbers[RIM]) {
        // Brent's method: the mark moves on ever more rarely.
        var mark = z;
        var marked = 0u;
        while !inside && steps - clock >= CHUNK {
            let ahead = four_times(four_times(four_times(z, c), c), c);
            if !is_within(norm_of(ahead), r2) {
                break;
            }
            z = ahead;
            clock += CHUNK;
            inside = shortcuts && all(z == mark);
            if clock - marked >= marked {
                marked = clock;
                mark = z;
            }
        }
    }
    var norm = T(0);
    var before = T(0);
    var escaped = false;
    while !inside && !escaped && clock < steps {
        before = norm_of(z);
        z = once(z, c);
        norm = norm_of(z);
        escaped = !is_within(norm, r2);
        clock++;
    }
    if POWER > 2u && !is_within(norm, T(0x1.fffffep127f)) && before > T(4) {
        norm = -before;
    }
    if escaped || done == 0u {
        results[index] = vec2<u32>(select(0u, done + clock, escaped), bitcast<u32>(f32(norm)));
    }
    if !escaped && !inside {
        orbits[index] = z;
        atomicStore(&words[word(TO) + atomicAdd(&words[SURVIVORS], 1u)], index);
    }
}
