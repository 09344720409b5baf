//! Device memory.

use crate::{Fault, Result};

/// Allocation `i` begins at `(i + 1) << SPACING`. No address is used twice, so a use after free shows.
const SPACING: u32 = 36;

#[derive(Clone, Copy, Default)]
struct Word {
    value: Option<u32>,
    /// The thread that stored it last, numbered across all launches; 0 for the host.
    writer: u64,
}

#[derive(Default)]
pub(crate) struct Memory {
    allocations: Vec<Option<Vec<Word>>>,
}

impl Memory {
    pub(crate) fn allocate(&mut self, bytes: usize) -> u64 {
        self.allocations.push(Some(vec![Word::default(); bytes / 4]));
        (self.allocations.len() as u64) << SPACING
    }

    pub(crate) fn free(&mut self, address: u64) -> Result<()> {
        let slot = self.slot(address).filter(|_| address.trailing_zeros() >= SPACING);
        slot.and_then(Option::take).map(drop).ok_or(Fault::InvalidValue)
    }

    pub(crate) fn live(&self) -> usize {
        self.allocations.iter().flatten().count()
    }

    fn slot(&mut self, address: u64) -> Option<&mut Option<Vec<Word>>> {
        self.allocations.get_mut(((address >> SPACING) as usize).checked_sub(1)?)
    }

    fn words(&mut self, address: u64, len: usize, alignment: u64) -> Result<&mut [Word]> {
        if !address.is_multiple_of(alignment) {
            return Err(Fault::MisalignedAddress);
        }
        let first = (address % (1 << SPACING) / 4) as usize;
        let words = self.slot(address).and_then(Option::as_mut);
        words.and_then(|words| words.get_mut(first..first + len)).ok_or(Fault::IllegalAddress)
    }

    pub(crate) fn load(&mut self, address: u64, alignment: u64, to: &mut [u32]) -> Result<()> {
        for (word, to) in self.words(address, to.len(), alignment)?.iter().zip(to) {
            *to = word.value.ok_or(Fault::IllegalAddress)?;
        }
        Ok(())
    }

    /// A store by `writer`, which fails if another from `rivals_from` on stored there before.
    pub(crate) fn store(
        &mut self,
        address: u64,
        alignment: u64,
        from: &[u32],
        writer: u64,
        rivals_from: u64,
    ) -> Result<()> {
        for (word, &value) in self.words(address, from.len(), alignment)?.iter_mut().zip(from) {
            if word.writer >= rivals_from && word.writer != writer {
                return Err(Fault::LaunchFailed);
            }
            *word = Word { value: Some(value), writer };
        }
        Ok(())
    }

    /// A store by the host or by an atomic instruction, which races with nothing.
    pub(crate) fn overwrite(&mut self, address: u64, from: &[u32]) -> Result<()> {
        self.store(address, 4, from, 0, u64::MAX)
    }
}
