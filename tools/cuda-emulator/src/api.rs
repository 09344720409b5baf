//! The C interface. Handles are plain numbers, and a pointer to a result is a reference.
#![allow(unsafe_code, reason = "the boundary to the program under test")]
#![allow(non_snake_case, reason = "the driver's names")]

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;

use crate::Fault;
use crate::driver::{CURRENT, MAX_BLOCKS, MAX_THREADS, blows, call, call_in_context};
use crate::machine::Grid;

type Out<'a, T> = &'a mut MaybeUninit<T>;

const POISON: u32 = 0xdead_beef;

fn text(pointer: *const c_char) -> String {
    // SAFETY: the interface takes strings that end in a NUL.
    unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned()
}

fn host<'a>(address: usize, bytes: usize) -> &'a mut [u32] {
    // SAFETY: the interface asks that host memory stay valid, and untouched, until the stream that
    // copies it is synchronised; the back end copies only whole, aligned words.
    unsafe {
        std::slice::from_raw_parts_mut(std::ptr::with_exposed_provenance_mut(address), bytes / 4)
    }
}

/// Exports functions whose bodies see the driver, and fail by `?`.
macro_rules! export {
    ($call:ident, $driver:ident; $(fn $name:ident($($arguments:tt)*) $body:block)+) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name($($arguments)*) -> u32 {
            $call(stringify!($name), |$driver| {
                _ = &$driver;
                $body;
                Ok(())
            })
        }
    )+};
}

export! { call, driver;
    fn cuInit(flags: u32) { driver.is_initialized = (flags == 0).then_some(true).ok_or(Fault::InvalidValue)? }
    fn cuGetErrorString(_code: u32, text: Out<*const c_char>) { text.write(c"emulated error".as_ptr()) }
    fn cuDeviceGetCount(count: Out<i32>) { count.write(driver.check_device(0).map(|()| 1)?) }
    fn cuDeviceGet(device: Out<i32>, index: i32) { device.write(driver.check_device(index).map(|()| index)?) }
    fn cuDeviceGetName(name: Out<[u8; 13]>, room: i32, device: i32) {
        driver.check_device(device)?;
        name.write((room >= 13).then_some(*b"PTX emulator\0").ok_or(Fault::InvalidValue)?)
    }
    fn cuDeviceGetAttribute(value: Out<u32>, what: u32, device: i32) {
        driver.check_device(device)?;
        let (major, minor) = driver.capability.unwrap_or((5, 0));
        value.write(match what {
            1 => MAX_THREADS,
            5 => MAX_BLOCKS,
            16 => 1,    // multiprocessors
            33 => 0x65, // PCI bus
            34 => 2,    // PCI device
            39 => 64,   // threads in a multiprocessor
            50 => 1,    // PCI domain
            75 => major,
            76 => minor,
            _ => return Err(Fault::InvalidValue),
        })
    }
    fn cuDevicePrimaryCtxRetain(context: Out<usize>, device: i32) {
        driver.check_device(device)?;
        context.write(driver.retain()?)
    }
    fn cuDevicePrimaryCtxRelease(device: i32) { driver.check_device(device).and_then(|()| driver.release())? }
    fn cuCtxSetCurrent(context: usize) { CURRENT.set(driver.check_context(context).map(|()| context)?) }

    fn emulator_report(report: Out<[u64; 4]>) {
        let (blocks, threads) = driver.last_shape;
        report.write([driver.live() as u64, std::mem::take(&mut driver.misuses), blocks.into(), threads.into()])
    }
    fn emulator_fail_allocation(after: u64) { driver.failing_allocation = Some(after) }
    fn emulator_fail_launch(after: u64) { driver.failing_launch = Some(after) }
    fn emulator_fail_call(name: *const c_char, code: u32) { driver.failing_call = Some((text(name), code)) }
    fn emulator_restart() { (driver.lasting_fault, driver.capability, driver.unfused_kernel) = (None, None, None) }
    fn emulator_set_capability(major: u32, minor: u32) { driver.capability = Some((major, minor)) }
    fn emulator_unfuse(kernel: *const c_char) { driver.unfused_kernel = Some(text(kernel)) }
    fn emulator_corrupt(from: *const c_char, to: *const c_char) { driver.corruption = Some((text(from), text(to))) }
}

export! { call_in_context, driver;
    fn cuModuleLoadDataEx(module: Out<usize>, image: *const c_char, _count: u32, _options: usize, _values: usize) {
        module.write(driver.load_module(&text(image))?)
    }
    fn cuModuleUnload(module: usize) { driver.unload_module(module)? }
    fn cuModuleGetFunction(function: Out<usize>, module: usize, name: *const c_char) {
        function.write(driver.find_function(module, &text(name))?)
    }
    fn cuFuncGetAttribute(value: Out<u32>, what: u32, function: usize) {
        driver.kernel(function)?;
        value.write((what == 0).then_some(MAX_THREADS).ok_or(Fault::InvalidValue)?)
    }
    fn cuStreamCreateWithPriority(stream: Out<usize>, _flags: u32, _priority: i32) { stream.write(driver.add_stream()) }
    fn cuStreamDestroy_v2(stream: usize) { driver.remove_stream(stream)? }
    fn cuStreamSynchronize(stream: usize) { driver.synchronize(stream)? }
    fn cuMemAlloc_v2(address: Out<u64>, bytes: usize) {
        if blows(&mut driver.failing_allocation) {
            return Err(Fault::OutOfMemory);
        }
        address.write(driver.memory.allocate((bytes > 0).then_some(bytes).ok_or(Fault::InvalidValue)?))
    }
    fn cuMemFree_v2(address: u64) { driver.memory.free(address)? }
    fn cuMemAllocHost_v2(address: Out<usize>, bytes: usize) {
        if blows(&mut driver.failing_allocation) {
            return Err(Fault::OutOfMemory);
        }
        let mut words = vec![POISON; bytes.div_ceil(4)];
        driver.locked.insert(*address.write(words.as_mut_ptr().expose_provenance()), words)
    }
    fn cuMemFreeHost(address: usize) { driver.locked.remove(&address).ok_or(Fault::InvalidValue)? }
    fn cuMemcpyHtoDAsync_v2(to: u64, from: usize, bytes: usize, stream: usize) {
        driver.stream(stream)?.push(Box::new(move |driver| driver.memory.overwrite(to, host(from, bytes))))
    }
    fn cuMemcpyDtoHAsync_v2(to: usize, from: u64, bytes: usize, stream: usize) {
        let was_locked = driver.locked.contains_key(&to);
        host(to, bytes).fill(POISON);
        driver.stream(stream)?.push(Box::new(move |driver| match was_locked && !driver.locked.contains_key(&to) {
            true => Err(Fault::IllegalAddress),
            false => driver.memory.load(from, 4, host(to, bytes)),
        }))
    }
    fn cuLaunchKernel(
        function: usize, blocks: u32, grid_y: u32, grid_z: u32, threads: u32, block_y: u32, block_z: u32,
        shared: u32, stream: usize, arguments: *const *const u64, extra: usize
    ) {
        if [grid_y, grid_z, block_y, block_z] != [1; 4] || shared != 0 || extra != 0 || arguments.is_null() {
            return Err(Fault::InvalidValue);
        }
        let kernel = driver.kernel(function)?;
        // SAFETY: the interface asks for a pointer to each of the kernel's parameters.
        let arguments = (0..kernel.parameters.len()).map(|i| unsafe { **arguments.add(i) }).collect();
        driver.launch(kernel, Grid { blocks, threads, arguments }, stream)?
    }
}
