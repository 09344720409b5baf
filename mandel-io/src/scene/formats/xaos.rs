//! XaoS's `.xpf`: commands such as `(view RE IM WIDTH HEIGHT)`. The program leaves its defaults out,
//! and its imaginary axis points down.

use mandel_core::keys::number;
use mandel_core::{Decimal, Error, Formula, Point, Result, Viewport};

use super::{Location, Source};
use crate::keys::{Keys, KnownKeys};
use crate::scene::{of_power, other_formula};

const COMMANDS: KnownKeys = KnownKeys(
    "formula view angle maxiter bailout julia juliaseed perturbation plane usrform usrformInit
     color cycling cyclingspeed defaultpalette fastjulia fastmode fastrotate filter incoloring
     intcoloring letterspersec maxstep outcoloring outtcoloring palette palettecolors periodicity range
     rotationspeed shiftpalette speedup text textposition textsleep usleep wait zoomcenter",
);
const ANIMATION_COMMANDS: KnownKeys = KnownKeys(
    "animateview autorotate load morphangle morphjulia morphview moveview smoothmorph unzoom zoom",
);
/// The filters that move pixels, whereas the others change colours.
const DISTORTING_FILTERS: [&str; 3] = ["threed", "starfield", "stereogram"];
/// What `(formula …)` sets back to its default.
const RESET_BY_FORMULA: [&str; 4] = ["view", "angle", "julia", "juliaseed"];
const DEFAULT_LIMIT: u64 = 170;

struct Command<'a> {
    line: usize,
    name: &'a str,
    arguments: &'a str,
}

pub(super) fn read(source: &Source<'_>) -> Result<Location> {
    let text = without_comments_and_strings(source.text);
    let commands = commands(&text)?;
    let keys = final_state(&commands)?;
    let (formula, julia) = (formula(&keys)?, julia(&keys)?);
    let home = if formula.power() == 2 { "-0.75 0 2.5 2.5" } else { "0 0 2.5 2.5" };
    let view = keys.parse("view", |text: &str| view(text, source.size))?;
    let view = view.map_or_else(|| self::view(home, source.size), Ok)?;

    let mut location = Location { zoom: Some(view.zoom()), formula, julia, ..Location::new(view) };
    location.flip()?;
    location.set_rotation(keys.number("angle", 0.0)?)?;
    location.limit = Some(keys.parse("maxiter", number::iterations)?.unwrap_or(DEFAULT_LIMIT));
    // `bailout` is the square of the radius. A radius above 2 changes only the colours.
    location.lacks(keys.number("bailout", 4.0)? < 4.0, "its radius below 2", "bailout");
    for filter in DISTORTING_FILTERS {
        let is_on = |command: &Command<'_>| {
            command.name == "filter"
                && command.arguments.contains(filter)
                && command.arguments.ends_with("#t")
        };
        location.lacks(commands.iter().any(is_on), "its filter", filter);
    }
    location.warnings.extend(COMMANDS.warning(keys.names()));
    Ok(location)
}

/// `text` without its comments and strings, so that every parenthesis belongs to a command. The
/// line numbers stay the same.
fn without_comments_and_strings(text: &str) -> String {
    let (mut in_comment, mut in_string, mut is_escaped) = (false, false, false);
    let is_kept = |&c: &char| {
        in_comment = c != '\n' && (in_comment || (c == ';' && !in_string));
        in_string ^= c == '"' && !in_comment && !is_escaped;
        is_escaped = in_string && c == '\\' && !is_escaped;
        c == '\n' || !(in_comment || in_string)
    };
    text.chars().filter(is_kept).collect()
}

fn commands(text: &str) -> Result<Vec<Command<'_>>> {
    let (mut commands, mut line) = (Vec::new(), 1);
    for piece in text.trim_end().split_inclusive(')') {
        let command = piece.trim_start();
        line += piece[..piece.len() - command.len()].matches('\n').count();
        let inside = command.strip_prefix('(').and_then(|rest: &str| rest.strip_suffix(')'));
        let Some(inside) = inside.filter(|inside: &&str| !inside.contains('(')).map(str::trim)
        else {
            let error = Error::invalid("XaoS command", command, "expected (name arguments)");
            return Err(Error::parse(Some(line), error));
        };
        let (name, arguments) = inside.split_once(char::is_whitespace).unwrap_or((inside, ""));
        commands.push(Command { line, name, arguments: arguments.trim() });
        line += command.matches('\n').count();
    }
    Ok(commands)
}

/// The arguments of each command that is in force at the end.
fn final_state<'a>(commands: &[Command<'a>]) -> Result<Keys<'a>> {
    let is_own = |command: &Command<'_>| ["initstate", "formula", "view"].contains(&command.name);
    if !commands.iter().any(is_own) {
        let message = "this is no XaoS position: it has no (initstate), (formula) or (view)";
        return Err(Error::parse(None, message));
    }
    let (mut keys, mut has_view) = (Keys::default(), false);
    for &Command { line, name, arguments } in commands {
        if ANIMATION_COMMANDS.contains(name) || (has_view && ["view", "initstate"].contains(&name))
        {
            let message = format!("this is a XaoS animation ({name}); only a position can be read");
            return Err(Error::parse(Some(line), message));
        }
        has_view |= name == "view";
        match name {
            "initstate" => {
                keys = Keys::default();
                continue;
            }
            "formula" => RESET_BY_FORMULA.into_iter().for_each(|key: &str| keys.remove(key)),
            _ => {}
        }
        keys.insert(name, line, arguments);
    }
    Ok(keys)
}

fn numbers<const N: usize>(command: &str, text: &str) -> Result<[Decimal; N]> {
    let numbers = text.split_whitespace().map(str::parse).collect::<Result<Vec<Decimal>>>()?;
    numbers.try_into().map_err(|_| Error::invalid(command, text, format!("expected {N} numbers")))
}

/// The smallest view that is at least as wide and as high as the command says.
fn view(text: &str, (columns, rows): (u32, u32)) -> Result<Viewport> {
    let [re, im, width, height] = numbers("view", text)?;
    let center = Point::new(re, im);
    let by_height = Viewport::new(&center, height, rows, rows)?.reframed(columns, rows)?;
    let by_width = Viewport::new(center, width, columns, rows)?;
    Ok(if by_width.span() > by_height.span() { by_width } else { by_height })
}

fn formula(keys: &Keys<'_>) -> Result<Formula> {
    let named = |name: &str| {
        let name = name.trim_start_matches('\'');
        let formula = match name.strip_prefix("mandel") {
            Some("") => Some(Formula::MANDELBROT),
            power => power.and_then(|power: &str| of_power(power.parse().ok()?)),
        };
        formula.ok_or_else(|| other_formula(name))
    };
    let formula = keys.parse("formula", named)?.unwrap_or_default();
    keys.parse("plane", |plane: &str| match plane {
        "0" => Ok(()),
        _ => Err(Error::invalid("plane", plane, "only plane 0, the plane of c, can be drawn")),
    })?;
    Ok(formula)
}

/// The c of the Julia set, if the position shows one.
fn julia(keys: &Keys<'_>) -> Result<Option<Point>> {
    let point = |key: &str| -> Result<Point> {
        let [re, im] = keys.parse(key, |text: &str| numbers(key, text))?.unwrap_or_default();
        Ok(Point::new(re, im))
    };
    let truth = |text: &str| match text {
        "#t" | "#f" => Ok(text == "#t"),
        _ => Err(Error::invalid("julia", text, "must be #t or #f")),
    };
    if keys.parse("julia", truth)?.unwrap_or(false) {
        return point("juliaseed").map(Some);
    }
    if point("perturbation")? != Point::default() {
        return Err(other_formula("Mandelbrot with a perturbation of the first z"));
    }
    Ok(None)
}
