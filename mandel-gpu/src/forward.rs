//! Loading a driver when it is first needed, so that a program starts on a machine without one.

/// Defines C functions that pass their calls on to a library that is loaded on first use, and the
/// static `LIBRARY` that holds it or the [`LoadFailure`](crate::LoadFailure). The caller
/// depends on `libloading`. The name that a function has in older drivers may follow a `|`.
///
/// Each result type implements `Forwarded`, which the caller defines with the constant `MISSING`
/// for a function that is not there and the function `checked` for every result. On Linux the
/// symbols are hidden, so that they never stand in for the real ones elsewhere in the process.
#[macro_export]
macro_rules! forward_to_library {
    ($files:expr; $($name:ident $(| $older:ident)? ($($argument:ident: $type:ty),*) -> $result:ty;)+) => {
        pub(crate) static LIBRARY: ::std::sync::LazyLock<Result<::libloading::Library, $crate::LoadFailure>> =
            ::std::sync::LazyLock::new(|| {
                // SAFETY: the files are the system's own driver, whose initialisers are harmless.
                $crate::load_first($files, |file| unsafe { ::libloading::Library::new(file) })
            });

        $(
            #[cfg(target_os = "linux")]
            ::std::arch::global_asm!(concat!(".hidden ", stringify!($name)));
            $crate::define_import!($name: unsafe extern "C" fn($($type),*) -> $result);

            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name($($argument: $type),*) -> $result {
                type Real = unsafe extern "C" fn($($type),*) -> $result;
                static REAL: ::std::sync::LazyLock<Option<Real>> = ::std::sync::LazyLock::new(|| {
                    let library = LIBRARY.as_ref().ok()?;
                    // SAFETY: the type is that of the interface's header, and the library is never
                    // unloaded.
                    let find = |name: &str| unsafe { library.get::<Real>(name.as_bytes()) }.ok();
                    find(stringify!($name))$(.or_else(|| find(stringify!($older))))?.map(|real| *real)
                });
                // SAFETY: the caller keeps the contract of the function that this one stands for.
                Forwarded::checked(REAL.map_or(Forwarded::MISSING, |real| unsafe { real($($argument),*) }))
            }
        )+
    };
}

/// Defines the functions that a binding names but that this crate never reaches. The linkers of
/// Windows want them even in code that they then discard.
#[macro_export]
macro_rules! define_unreached {
    ($($name:ident)+) => {$(
        $crate::define_import!($name: extern "C" fn());

        #[cfg(windows)]
        #[unsafe(no_mangle)]
        extern "C" fn $name() {
            unreachable!(
                "{} is not forwarded; a program that calls it turns off the default features of {}",
                stringify!($name),
                env!("CARGO_PKG_NAME")
            )
        }
    )+};
}

/// On Windows, code that expects a function from a DLL calls it through a pointer of this name.
#[doc(hidden)]
#[macro_export]
macro_rules! define_import {
    ($name:ident: $type:ty) => {
        #[cfg(windows)]
        const _: () = {
            #[unsafe(export_name = concat!("__imp_", stringify!($name)))]
            static IMPORT: $type = $name;
        };
    };
}
