// The shader. Its contract with the host is documented in mandel-gpu; the host puts the
// definitions of T, GROUP, POWER and SLOPES before it.
//
// An invocation takes one point. It runs RUN iterations between tests; a point found outside is
// replayed from its last good state with a test at every iteration.

@group(0) @binding(0) var<storage, read_write> words: array<atomic<u32>>;
@group(0) @binding(1) var<storage, read> numbers: array<T>;
@group(0) @binding(2) var<storage, read_write> orbits: array<vec2<T>>;
@group(0) @binding(3) var<storage, read_write> results: array<vec2<u32>>;

const SURVIVORS = 0u; const COUNT = 1u; const DONE = 2u; const STEPS = 3u; const FROM = 4u;
const TO = 5u; const WIDTH = 6u; const LEFT = 7u; const TOP = 8u; const SHORTCUTS = 9u;
const CARDIOID = 10u; const JULIA = 11u; const CAPACITY = 13u;
const CENTER_RE = 0u; const CENTER_IM = 1u; const STEP_RE = 2u; const STEP_IM = 3u;
const R2 = 4u; const RIM = 5u; const MARGIN = 6u; const JULIA_RE = 7u; const JULIA_IM = 8u;
const LIST = 9u;
const RUN = 12u;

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

fn times(a: vec2<T>, b: vec2<T>) -> vec2<T> {
    return vec2<T>(fma(-a.y, b.y, a.x * b.x), fma(a.y, b.x, a.x * b.y));
}

fn times_plus(a: vec2<T>, b: vec2<T>, c: vec2<T>) -> vec2<T> {
    return vec2<T>(fma(a.x, b.x, fma(-a.y, b.y, c.x)), fma(a.x, b.y, fma(a.y, b.x, c.y)));
}

// z^power from z^(power / 2). A power below 2 gives z.
fn raised_from(half_power: vec2<T>, z: vec2<T>, power: u32) -> vec2<T> {
    if power < 2u {
        return z;
    }
    if power % 2u == 0u {
        return square(half_power);
    }
    return times(square(half_power), z);
}

// z^power, up to 63.
fn raised(z: vec2<T>, power: u32) -> vec2<T> {
    var w = z;
    if power >= 8u {
        w = raised_from(raised_from(raised_from(w, z, power / 16u), z, power / 8u), z, power / 4u);
    }
    return raised_from(raised_from(w, z, power / 2u), z, power);
}

// A number, and its derivative by the position.
struct Dual {
    value: vec2<T>,
    derivative: vec2<T>,
}

// z^POWER + c: z is raised to half the power or to one less, and the last product is fused with c.
fn once(z: Dual, c: Dual) -> Dual {
    var derivative = z.derivative;
    if SLOPES {
        derivative = times_plus(T(POWER) * raised(z.value, POWER - 1u), derivative, c.derivative);
    }
    if POWER % 2u == 1u {
        return Dual(times_plus(raised(z.value, POWER - 1u), z.value, c.value), derivative);
    }
    let w = raised(z.value, POWER / 2u);
    return Dual(vec2<T>(fma(w.x, w.x, fma(-w.y, w.y, c.value.x)), fma(w.x + w.x, w.y, c.value.y)), derivative);
}

fn four_times(z: Dual, c: Dual) -> Dual {
    return once(once(once(once(z, c), c), c), c);
}

fn point(index: u32) -> vec2<T> {
    let width = word(WIDTH);
    var u: T;
    var v: T;
    if width == 0u {
        u = numbers[LIST + 2u * index];
        v = numbers[LIST + 2u * index + 1u];
        if word(LEFT) == 0u {
            return vec2<T>(u, v);
        }
    } else {
        u = T(bitcast<i32>(word(LEFT) + 2u * (index % width))) * T(0.5);
        v = T(bitcast<i32>(word(TOP) - 2u * (index / width))) * T(0.5);
    }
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
    if done != 0u {
        index = word(word(FROM) + id.x);
    }
    let orbit = index * select(1u, 2u, SLOPES);
    var z = Dual();
    var c = Dual(point(index), vec2<T>(numbers[STEP_RE], numbers[STEP_IM]));
    if word(JULIA) != 0u {
        z = c;
        c = Dual(vec2<T>(numbers[JULIA_RE], numbers[JULIA_IM]), vec2<T>());
    }
    let place_of_mark = word(CAPACITY) * select(1u, 2u, SLOPES) + index;
    var mark = z.value;
    if done != 0u {
        z = Dual(orbits[orbit], orbits[orbit + u32(SLOPES)]);
        mark = orbits[place_of_mark];
    }
    let off_rim = norm_of(c.value) - T(4);
    var inside = word(CARDIOID) != 0u && done == 0u && is_interior(c.value);
    var clock = 0u;
    if !(off_rim * off_rim < numbers[RIM]) {
        while !inside && steps - clock >= RUN {
            let ahead = four_times(four_times(four_times(z, c), c), c);
            if !is_within(norm_of(ahead.value), r2) {
                break;
            }
            z = ahead;
            clock += RUN;
            inside = shortcuts && all(z.value == mark);
            // Brent's cycle detection: the mark is renewed whenever the count passes a power of two.
            let before = done + clock - RUN;
            if (before ^ (before + RUN)) > before {
                mark = z.value;
            }
        }
    }
    var norm = T(0);
    var before = z;
    var escaped = false;
    while !inside && !escaped && clock < steps {
        before = z;
        z = once(z, c);
        norm = norm_of(z.value);
        escaped = !is_within(norm, r2);
        clock++;
    }
    if POWER > 2u && !is_within(norm, T(0x1.fffffep127f)) && norm_of(before.value) > T(4) {
        norm = -norm_of(before.value);
        z = before;
    }
    if escaped || done == 0u {
        results[index] = vec2<u32>(select(0u, done + clock, escaped), bitcast<u32>(f32(norm)));
    }
    let survives = !escaped && !inside;
    if SLOPES || survives {
        orbits[orbit] = z.value;
    }
    if SLOPES {
        orbits[orbit + 1u] = z.derivative;
    }
    if survives {
        orbits[place_of_mark] = mark;
        atomicStore(&words[word(TO) + atomicAdd(&words[SURVIVORS], 1u)], index);
    }
}
