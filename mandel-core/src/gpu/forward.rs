//! Loading a driver when it is first needed, so that a program starts on a machine without one.

/// Defines C functions that pass their calls on to a library that is loaded on first use, and the
/// static `LIBRARY` that holds it or the reason why it could not be loaded. The caller depends on
/// `libloading`.
///
/// Each result type implements `Forwarded`, which the caller defines with the constant `MISSING`
/// for a function that is not there and the function `checked` for a result that is. The symbols
/// are hidden, so that they never stand in for the real ones elsewhere in the process.
#[doc(hidden)]
#[macro_export]
macro_rules! forward_to_library {
    ($files:expr; $($name:ident($($argument:ident: $type:ty),*) -> $result:ty;)+) => {
        pub(crate) static LIBRARY: ::std::sync::LazyLock<Result<::libloading::Library, ::libloading::Error>> =
            ::std::sync::LazyLock::new(|| {
                // SAFETY: the files are the system's own driver, whose initialisers are harmless.
                let open = |file: &str| unsafe { ::libloading::Library::new(file) };
                let [first, second] = $files;
                open(first).or_else(|error| open(second).map_err(|_| error))
            });

        $(
            ::std::arch::global_asm!(concat!(".hidden ", stringify!($name)));

            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name($($argument: $type),*) -> $result {
                type Real = unsafe extern "C" fn($($type),*) -> $result;
                static REAL: ::std::sync::LazyLock<Option<Real>> = ::std::sync::LazyLock::new(|| {
                    // SAFETY: the type is that of the interface's header, and the library is never
                    // unloaded.
                    unsafe { Some(*LIBRARY.as_ref().ok()?.get::<Real>(stringify!($name).as_bytes()).ok()?) }
                });
                // SAFETY: the caller keeps the contract of the function that this one stands for.
                REAL.map_or(Forwarded::MISSING, |real| Forwarded::checked(unsafe { real($($argument),*) }))
            }
        )+
    };
}
