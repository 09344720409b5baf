//! The state of the driver and its rules.

use std::cell::Cell;
use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use crate::machine::{self, Grid};
use crate::memory::Memory;
use crate::program::{self, Kernel};
use crate::{Fault, Result};

pub(crate) const MAX_THREADS: u32 = 1024;
pub(crate) const MAX_BLOCKS: u32 = i32::MAX as u32;

thread_local! {
    /// The context that is current on this thread, or 0.
    pub(crate) static CURRENT: Cell<usize> = const { Cell::new(0) };
}

/// Something that waits on a stream.
pub(crate) type Work = Box<dyn FnOnce(&mut Driver) -> Result<()> + Send>;

enum Object {
    Module(Vec<(String, usize)>),
    Function(Arc<Kernel>),
    Stream(Vec<Work>),
}

#[derive(Default)]
pub(crate) struct Driver {
    pub(crate) is_initialized: bool,
    /// The primary context, and how often it is retained.
    context: usize,
    retained: usize,
    handles: usize,
    objects: HashMap<usize, Object>,
    pub(crate) memory: Memory,
    /// Page-locked memory, by address.
    pub(crate) locked: HashMap<usize, Vec<u32>>,
    threads: u64,
    /// Calls that broke a rule, which the caller may have ignored.
    pub(crate) misuses: u64,
    /// After so many more allocations or launches, one fails.
    pub(crate) failing_allocation: Option<u64>,
    pub(crate) failing_launch: Option<u64>,
    /// A function whose next call fails, and its `CUresult`.
    pub(crate) failing_call: Option<(String, u32)>,
    /// The fault of a launch, which lasts as long as the process.
    pub(crate) lasting_fault: Option<Fault>,
    /// Text to replace in each module that is loaded.
    pub(crate) corruption: Option<(String, String)>,
    /// A kernel whose `fma` rounds twice in each module that is loaded, as after a faulty compiler.
    pub(crate) unfused_kernel: Option<String>,
    /// The compute capability that the device claims, if not 5.0.
    pub(crate) capability: Option<(u32, u32)>,
    pub(crate) last_shape: (u32, u32),
}

/// Runs one call of the function `name`, and returns its `CUresult`.
pub(crate) fn call(name: &str, work: impl FnOnce(&mut Driver) -> Result<()>) -> u32 {
    static DRIVER: LazyLock<Mutex<Driver>> = LazyLock::new(Mutex::default);
    let driver = &mut *DRIVER.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, code)) = driver.failing_call.take_if(|failing| failing.0 == name) {
        return code;
    }
    work(driver).err().map_or(0, |fault| {
        driver.misuses += u64::from(!matches!(fault, Fault::OutOfMemory | Fault::EccUncorrectable));
        fault as u32
    })
}

/// Like [`call`], for one that needs a live context on this thread.
pub(crate) fn call_in_context(name: &str, work: impl FnOnce(&mut Driver) -> Result<()>) -> u32 {
    call(name, |driver| {
        driver.check_context(CURRENT.get())?;
        driver.check_no_fault()?;
        work(driver)
    })
}

/// Counts a fuse down, and tells whether it blows now.
pub(crate) fn blows(fuse: &mut Option<u64>) -> bool {
    let now = *fuse == Some(0);
    *fuse = fuse.and_then(|left| left.checked_sub(1));
    now
}

impl Driver {
    pub(crate) fn check_device(&self, device: i32) -> Result<()> {
        match (self.is_initialized, device) {
            (false, _) => Err(Fault::NotInitialized),
            (true, 0) => Ok(()),
            _ => Err(Fault::InvalidDevice),
        }
    }

    pub(crate) fn check_context(&self, context: usize) -> Result<()> {
        if self.retained > 0 && context == self.context {
            Ok(())
        } else {
            Err(Fault::InvalidContext)
        }
    }

    fn check_no_fault(&self) -> Result<()> {
        self.lasting_fault.map_or(Ok(()), Err)
    }

    pub(crate) fn retain(&mut self) -> Result<usize> {
        self.check_no_fault()?;
        self.context += usize::from(self.retained == 0);
        self.retained += 1;
        Ok(self.context)
    }

    pub(crate) fn release(&mut self) -> Result<()> {
        self.retained = self.retained.checked_sub(1).ok_or(Fault::InvalidContext)?;
        // After a fault nothing else can be freed, so what is left is no leak.
        if self.retained == 0 && self.lasting_fault.is_some() {
            (self.objects, self.memory, self.locked) = Default::default();
        }
        Ok(())
    }

    /// Everything that has not been given back.
    pub(crate) fn live(&self) -> usize {
        self.retained + self.objects.len() + self.memory.live() + self.locked.len()
    }

    fn add(&mut self, object: Object) -> usize {
        self.handles += 1;
        self.objects.insert(self.handles, object);
        self.handles
    }

    pub(crate) fn load_module(&mut self, ptx: &str) -> Result<usize> {
        let ptx =
            self.corruption.as_ref().map_or(ptx.to_owned(), |(from, to)| ptx.replacen(from, to, 1));
        let unfuse = |entry: &str| match &self.unfused_kernel {
            Some(name) if entry.starts_with(&format!("{name}(")) => {
                entry.replace("fma.rn", "unfused.rn")
            }
            _ => entry.to_owned(),
        };
        let ptx = ptx.split(".entry ").map(unfuse).collect::<Vec<_>>().join(".entry ");
        let kernels = program::parse(&ptx)?.into_iter();
        let functions = kernels
            .map(|(name, kernel)| (name, self.add(Object::Function(Arc::new(kernel)))))
            .collect();
        Ok(self.add(Object::Module(functions)))
    }

    pub(crate) fn unload_module(&mut self, module: usize) -> Result<()> {
        let Some(Object::Module(functions)) = self.objects.remove(&module) else {
            return Err(Fault::InvalidHandle);
        };
        functions.iter().for_each(|(_, function)| _ = self.objects.remove(function));
        Ok(())
    }

    pub(crate) fn find_function(&self, module: usize, name: &str) -> Result<usize> {
        let Some(Object::Module(functions)) = self.objects.get(&module) else {
            return Err(Fault::InvalidHandle);
        };
        functions.iter().find(|found| found.0 == name).map(|found| found.1).ok_or(Fault::NotFound)
    }

    pub(crate) fn kernel(&self, function: usize) -> Result<Arc<Kernel>> {
        match self.objects.get(&function) {
            Some(Object::Function(kernel)) => Ok(Arc::clone(kernel)),
            _ => Err(Fault::InvalidHandle),
        }
    }

    pub(crate) fn add_stream(&mut self) -> usize {
        self.add(Object::Stream(Vec::new()))
    }

    pub(crate) fn stream(&mut self, stream: usize) -> Result<&mut Vec<Work>> {
        match self.objects.get_mut(&stream) {
            Some(Object::Stream(queue)) => Ok(queue),
            _ => Err(Fault::InvalidHandle),
        }
    }

    pub(crate) fn remove_stream(&mut self, stream: usize) -> Result<()> {
        let is_idle = self.stream(stream)?.is_empty();
        self.objects.remove(&stream);
        if is_idle { Ok(()) } else { Err(Fault::InvalidValue) }
    }

    pub(crate) fn synchronize(&mut self, stream: usize) -> Result<()> {
        std::mem::take(self.stream(stream)?).into_iter().try_for_each(|work| work(self))
    }

    pub(crate) fn launch(&mut self, kernel: Arc<Kernel>, grid: Grid, stream: usize) -> Result<()> {
        if !(1..=MAX_BLOCKS).contains(&grid.blocks) || !(1..=MAX_THREADS).contains(&grid.threads) {
            return Err(Fault::InvalidValue);
        }
        self.last_shape = (grid.blocks, grid.threads);
        self.stream(stream)?.push(Box::new(move |driver| {
            driver.lasting_fault = match blows(&mut driver.failing_launch) {
                true => Some(Fault::EccUncorrectable),
                false => {
                    machine::run(&kernel, &grid, &mut driver.memory, &mut driver.threads).err()
                }
            };
            driver.check_no_fault()
        }));
        Ok(())
    }
}
