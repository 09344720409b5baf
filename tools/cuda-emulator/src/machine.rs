//! Running a kernel, one thread after another.

use crate::memory::Memory;
use crate::program::{Kernel, Operation};
use crate::{Fault, Result};

/// Branches that one thread may take: the display's watchdog.
const WATCHDOG: u64 = 50_000_000;

pub(crate) struct Grid {
    pub(crate) blocks: u32,
    pub(crate) threads: u32,
    pub(crate) arguments: Vec<u64>,
}

/// `serial` numbers the threads of all launches.
pub(crate) fn run(
    kernel: &Kernel,
    grid: &Grid,
    memory: &mut Memory,
    serial: &mut u64,
) -> Result<()> {
    let mut registers = kernel.registers.clone();
    for (&register, &argument) in kernel.parameters.iter().zip(&grid.arguments) {
        registers[register] = argument;
    }
    let first = *serial + 1;
    // Backwards, since a kernel may not count on any order.
    for block in (0..grid.blocks).rev() {
        for thread in 0..grid.threads {
            registers[..4]
                .copy_from_slice(&[thread, grid.threads, block, grid.blocks].map(u64::from));
            *serial += 1;
            run_thread(kernel, &mut registers, memory, *serial, first)?;
        }
    }
    Ok(())
}

fn run_thread(
    kernel: &Kernel,
    r: &mut [u64],
    memory: &mut Memory,
    thread: u64,
    first: u64,
) -> Result<()> {
    let (mut next, mut branches) = (0, 0);
    loop {
        let instruction = kernel.code.get(next).ok_or(Fault::LaunchFailed)?;
        next += 1;
        if (r[instruction.guard.0] != 0) != instruction.guard.1 {
            continue;
        }
        let o = instruction.operands;
        match instruction.operation {
            Operation::Compute(function) => r[o[0]] = function(r[o[1]], r[o[2]], r[o[3]]),
            Operation::Load { words, elements } => {
                let data = &mut [0; 4][..words * elements];
                memory.load(
                    r[o[elements]].wrapping_add(r[o[elements + 1]]),
                    4 * data.len() as u64,
                    data,
                )?;
                for (&register, value) in o.iter().zip(data.chunks(words)) {
                    r[register] =
                        value.iter().rev().fold(0, |bits, &word| bits << 32 | u64::from(word));
                }
            }
            Operation::Store { words, elements } => {
                let data = &mut [0; 4][..words * elements];
                for (index, word) in data.iter_mut().enumerate() {
                    *word = (r[o[2 + index / words]] >> (32 * (index % words))) as u32;
                }
                memory.store(
                    r[o[0]].wrapping_add(r[o[1]]),
                    4 * data.len() as u64,
                    data,
                    thread,
                    first,
                )?;
            }
            Operation::AtomicAdd => {
                let (address, mut old) = (r[o[1]].wrapping_add(r[o[2]]), [0]);
                memory.load(address, 4, &mut old)?;
                memory.overwrite(address, &[old[0].wrapping_add(r[o[3]] as u32)])?;
                r[o[0]] = old[0].into();
            }
            Operation::Branch if branches == WATCHDOG => return Err(Fault::LaunchTimeout),
            Operation::Branch => (next, branches) = (r[o[0]] as usize, branches + 1),
            Operation::Return => return Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs `body` on two threads; `%rd0` points to four words, of which the first two are written.
    fn outcome(body: &str, freed: bool) -> Result<()> {
        let ptx = format!(
            ".version 4.0 .target sm_50 .address_size 64
            .entry k(.param .u64 p) {{ .reg .b64 %rd<2>; ld.param.u64 %rd0, [p]; {body} ret; }}"
        );
        let mut memory = Memory::default();
        let address = memory.allocate(16);
        memory.overwrite(address, &[1, 2])?;
        if freed {
            memory.free(address)?;
        }
        let grid = Grid { blocks: 1, threads: 2, arguments: vec![address] };
        run(&crate::program::parse(&ptx)?[0].1, &grid, &mut memory, &mut 0)
    }

    #[test]
    fn what_a_gpu_would_refuse_or_garble_is_a_fault() {
        let load = "ld.global.u32 %rd1, [%rd0+4];";
        assert_eq!(outcome(load, false), Ok(()));
        assert_eq!(outcome(load, true), Err(Fault::IllegalAddress));
        for (body, fault) in [
            ("frobnicate.u32 %rd1, %rd0;", Fault::InvalidPtx),
            ("add.f64 %rd1, %rd0, %rd0;", Fault::InvalidPtx),
            ("mov.u32 %rd7, 1;", Fault::InvalidPtx),
            ("ld.global.u32 %rd1, [%rd0+16];", Fault::IllegalAddress),
            ("ld.global.u32 %rd1, [%rd0+8];", Fault::IllegalAddress),
            ("ld.global.f64 %rd1, [%rd0+4];", Fault::MisalignedAddress),
            ("st.global.u32 [%rd0], 5;", Fault::LaunchFailed),
            ("$L: bra $L;", Fault::LaunchTimeout),
        ] {
            assert_eq!(outcome(body, false), Err(fault), "{body}");
        }
    }
}
