//! From PTX text to instructions.

use std::collections::HashMap;

use crate::{Fault, Result};

/// `%tid.x`, `%ntid.x`, `%ctaid.x` and `%nctaid.x` are the first registers.
const SPECIAL: [&str; 4] = ["%tid.x", "%ntid.x", "%ctaid.x", "%nctaid.x"];

/// The latest PTX that CUDA 7.0 reads.
const VERSION: (u32, u32) = (4, 2);
/// The device's architecture and those before it, each with the first PTX that has it.
const TARGETS: [(&str, (u32, u32)); 4] =
    [("sm_20", (2, 0)), ("sm_30", (3, 0)), ("sm_35", (3, 1)), ("sm_50", (4, 0))];

/// A function of the bits of up to three operands.
type Arithmetic = fn(u64, u64, u64) -> u64;

#[derive(Clone, Copy)]
pub(crate) enum Operation {
    /// The first operand is the result.
    Compute(Arithmetic),
    /// `elements` registers of `words` words each, then the address's register and offset.
    Load {
        words: usize,
        elements: usize,
    },
    /// The address's register and offset, then the registers.
    Store {
        words: usize,
        elements: usize,
    },
    AtomicAdd,
    Branch,
    Return,
}

#[derive(Clone, Copy)]
pub(crate) struct Instruction {
    pub(crate) operation: Operation,
    /// It runs if this register's truth is the given one.
    pub(crate) guard: (usize, bool),
    /// Constants, labels and parameters have registers too.
    pub(crate) operands: [usize; 4],
}

#[derive(Default)]
pub(crate) struct Kernel {
    pub(crate) code: Vec<Instruction>,
    /// The registers as a thread finds them.
    pub(crate) registers: Vec<u64>,
    /// The registers of the parameters, which all have 64 bits.
    pub(crate) parameters: Vec<usize>,
    names: HashMap<String, usize>,
}

/// The kernels of a module, by name.
pub(crate) fn parse(ptx: &str) -> Result<Vec<(String, Kernel)>> {
    let lines: Vec<&str> =
        ptx.lines().map(|line| line.split("//").next().unwrap_or_default()).collect();
    let entries = lines.join("\n");
    check_header(&entries)?;
    let kernel = |entry: &str| {
        let (name, rest) = entry.split_once('(')?;
        let (parameters, body) = rest.split_once(')')?;
        Some((
            name.trim().to_owned(),
            Kernel::parse(parameters, body.split_once('{')?.1.rsplit_once('}')?.0)?,
        ))
    };
    entries.split(".entry").skip(1).map(|entry| kernel(entry).ok_or(Fault::InvalidPtx)).collect()
}

fn check_header(ptx: &str) -> Result<()> {
    let words: Vec<&str> = ptx.split_whitespace().take(6).collect();
    let [".version", version, ".target", target, ".address_size", "64"] = words[..] else {
        return Err(Fault::InvalidPtx);
    };
    let version = version
        .split_once('.')
        .and_then(|(major, minor)| Some((major.parse().ok()?, minor.parse().ok()?)))
        .ok_or(Fault::InvalidPtx)?;
    if version > VERSION {
        return Err(Fault::UnsupportedPtxVersion);
    }
    let is_known = TARGETS.iter().any(|&(name, since)| name == target && since <= version);
    if is_known { Ok(()) } else { Err(Fault::InvalidPtx) }
}

impl Kernel {
    fn parse(parameters: &str, body: &str) -> Option<Self> {
        let mut kernel = Self::default();
        SPECIAL.iter().for_each(|name| _ = kernel.declare(name, 0));
        for parameter in parameters.split(',') {
            let register = kernel.declare(parameter.trim().strip_prefix(".param .u64 ")?, 0);
            kernel.parameters.push(register);
        }
        let mut statements = Vec::new();
        for mut statement in
            body.split(';').map(str::trim).filter(|statement| !statement.is_empty())
        {
            while let Some((label, rest)) = statement.split_once(':') {
                kernel.declare(label, statements.len() as u64);
                statement = rest.trim();
            }
            if statement.starts_with(".reg") {
                let (prefix, count) =
                    statement.split_whitespace().last()?.strip_suffix('>')?.split_once('<')?;
                (0..count.parse::<u32>().ok()?)
                    .for_each(|n| _ = kernel.declare(&format!("{prefix}{n}"), 0));
            } else if !statement.starts_with(".pragma") {
                statements.push(statement);
            }
        }
        kernel.code = statements
            .into_iter()
            .map(|statement| kernel.instruction(statement))
            .collect::<Option<_>>()?;
        Some(kernel)
    }

    fn declare(&mut self, name: &str, value: u64) -> usize {
        self.names.insert(name.to_owned(), self.registers.len());
        self.registers.push(value);
        self.registers.len() - 1
    }

    fn operand(&mut self, text: &str) -> Option<usize> {
        if let Some(&register) = self.names.get(text) {
            return Some(register);
        }
        let value = match text.strip_prefix("0f").or(text.strip_prefix("0d")) {
            Some(bits) => u64::from_str_radix(bits, 16).ok()?,
            None => text.parse::<i64>().ok()? as u64,
        };
        Some(self.declare(text, value))
    }

    fn instruction(&mut self, statement: &str) -> Option<Instruction> {
        let mut words =
            statement.split([' ', '\t', ',', '{', '}']).filter(|word| !word.is_empty()).peekable();
        let guard = match words.next_if(|word| word.starts_with('@')) {
            Some(guard) => {
                (self.operand(guard.trim_start_matches(['@', '!']))?, !guard.starts_with("@!"))
            }
            None => (self.operand("1")?, true),
        };
        let operation = operation(words.next()?)?;
        let mut operands = Vec::new();
        for word in words {
            match word.strip_prefix('[').and_then(|address| address.strip_suffix(']')) {
                Some(address) => {
                    let (base, offset) = address.split_once('+').unwrap_or((address, "0"));
                    operands.extend([self.operand(base)?, self.operand(offset)?]);
                }
                None => operands.push(self.operand(word)?),
            }
        }
        operands.resize(operands.len().max(4), 0);
        Some(Instruction { operation, guard, operands: operands.try_into().ok()? })
    }
}

fn operation(opcode: &str) -> Option<Operation> {
    let words = |kind: &str| {
        [["u32", "f32"], ["u64", "f64"]]
            .iter()
            .position(|kinds| kinds.contains(&kind))
            .map(|i| i + 1)
    };
    Some(match opcode.split('.').collect::<Vec<_>>()[..] {
        ["ret"] => Operation::Return,
        ["bra"] | ["bra", "uni"] => Operation::Branch,
        ["atom", "global", "add", "u32"] => Operation::AtomicAdd,
        ["ld", "global", kind] => Operation::Load { words: words(kind)?, elements: 1 },
        ["ld", "global", "v2", kind] => Operation::Load { words: words(kind)?, elements: 2 },
        ["st", "global", kind] => Operation::Store { words: words(kind)?, elements: 1 },
        ["st", "global", "v2", kind] => Operation::Store { words: words(kind)?, elements: 2 },
        _ => Operation::Compute(
            arithmetic(opcode)
                .or_else(|| single(opcode.strip_suffix(".f32")?))
                .or_else(|| double(opcode.strip_suffix(".f64")?))?,
        ),
    })
}

/// Integer instructions read only as many bits as their type has, so the rest may be anything.
fn arithmetic(opcode: &str) -> Option<Arithmetic> {
    Some(match opcode {
        "ld.param.u64" | "cvta.to.global.u64" => |a, _, _| a,
        "mov.b32" | "mov.b64" | "cvt.u32.u64" | "mov.u32" | "mov.u16" | "mov.f32" | "mov.f64" => {
            |a, _, _| a
        }
        "mov.pred" => |a, _, _| (a != 0).into(),
        "selp.b32" | "selp.u32" | "selp.u16" | "selp.f32" | "selp.f64" => {
            |a, b, c| if c != 0 { a } else { b }
        }
        "and.pred" | "and.b16" | "and.b32" => |a, b, _| a & b,
        "or.pred" | "or.b16" | "or.b32" => |a, b, _| a | b,
        "xor.pred" | "xor.b32" => |a, b, _| a ^ b,
        "min.s32" => |a, b, _| (a as i32).min(b as i32) as u64,
        "max.s32" => |a, b, _| (a as i32).max(b as i32) as u64,
        "shl.b64" => |a, b, _| a.checked_shl(b as u32).unwrap_or(0),
        "shr.u32" => |a, b, _| (a as u32).checked_shr(b as u32).unwrap_or(0).into(),
        "shr.u64" => |a, b, _| a.checked_shr(b as u32).unwrap_or(0),
        "cvt.u64.u32" => |a, _, _| (a as u32).into(),
        "cvt.rn.f32.u32" => |a, _, _| (a as u32 as f32).to_bits().into(),
        "cvt.rn.f64.u32" => |a, _, _| f64::from(a as u32).to_bits(),
        "cvt.rzi.u32.f64" => |a, _, _| (f64::from_bits(a) as u32).into(),
        "not.pred" => |a, _, _| a ^ 1,
        "add.s32" | "add.s64" => |a, b, _| a.wrapping_add(b),
        "sub.s32" => |a, b, _| a.wrapping_sub(b),
        "neg.s32" => |a, _, _| a.wrapping_neg(),
        "mul.lo.s32" => |a, b, _| a.wrapping_mul(b),
        "mad.lo.s32" => |a, b, c| a.wrapping_mul(b).wrapping_add(c),
        "mul.wide.u32" => |a, b, _| u64::from(a as u32) * u64::from(b as u32),
        "div.u32" => |a, b, _| (a as u32).checked_div(b as u32).unwrap_or(u32::MAX).into(),
        "shl.b32" => |a, b, _| (a as u32).checked_shl(b as u32).unwrap_or(0).into(),
        "setp.eq.s32" | "setp.eq.b32" => |a, b, _| (a as u32 == b as u32).into(),
        "setp.ne.s32" => |a, b, _| (a as u32 != b as u32).into(),
        "setp.eq.s16" => |a, b, _| (a as u16 == b as u16).into(),
        "setp.le.u32" => |a, b, _| (a as u32 <= b as u32).into(),
        "setp.ne.s16" => |a, b, _| (a as u16 != b as u16).into(),
        "setp.lt.u32" => |a, b, _| ((a as u32) < b as u32).into(),
        "setp.gt.u32" => |a, b, _| (a as u32 > b as u32).into(),
        "setp.ge.u32" => |a, b, _| (a as u32 >= b as u32).into(),
        "cvt.rn.f32.f64" => |a, _, _| (f64::from_bits(a) as f32).to_bits().into(),
        "cvt.rn.f32.s32" => |a, _, _| (a as i32 as f32).to_bits().into(),
        "cvt.rn.f64.s32" => |a, _, _| f64::from(a as i32).to_bits(),
        _ => return None,
    })
}

/// Without `.rn`, `ptxas` would be free to fuse a sum or a product, so those forms are refused.
macro_rules! float_arithmetic {
    ($name:ident, $float:ty, $bits:ty) => {
        fn $name(opcode: &str) -> Option<Arithmetic> {
            fn f(bits: u64) -> $float {
                <$float>::from_bits(bits as $bits)
            }
            fn order(a: u64, b: u64) -> Option<std::cmp::Ordering> {
                f(a).partial_cmp(&f(b))
            }
            Some(match opcode {
                "add.rn" => |a, b, _| (f(a) + f(b)).to_bits().into(),
                "sub.rn" => |a, b, _| (f(a) - f(b)).to_bits().into(),
                "mul.rn" => |a, b, _| (f(a) * f(b)).to_bits().into(),
                "fma.rn" => |a, b, c| libm::Libm::<$float>::fma(f(a), f(b), f(c)).to_bits().into(),
                // This is no PTX: only `emulator_unfuse` puts it into a kernel.
                "unfused.rn" => |a, b, c| (f(a) * f(b) + f(c)).to_bits().into(),
                "neg" => |a, _, _| (-f(a)).to_bits().into(),
                "setp.eq" => |a, b, _| (f(a) == f(b)).into(),
                "setp.lt" => |a, b, _| (f(a) < f(b)).into(),
                "setp.gt" => |a, b, _| (f(a) > f(b)).into(),
                "setp.le" => |a, b, _| (f(a) <= f(b)).into(),
                "setp.ge" => |a, b, _| (f(a) >= f(b)).into(),
                "setp.geu" => |a, b, _| order(a, b).is_none_or(std::cmp::Ordering::is_ge).into(),
                "setp.ltu" => |a, b, _| order(a, b).is_none_or(std::cmp::Ordering::is_lt).into(),
                "setp.gtu" => |a, b, _| order(a, b).is_none_or(std::cmp::Ordering::is_gt).into(),
                _ => return None,
            })
        }
    };
}

float_arithmetic!(single, f32, u32);
float_arithmetic!(double, f64, u64);
