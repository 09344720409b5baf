//! Enums whose variants have names in text.

/// Implements `Display` and `FromStr` for an enum of plain names. Further spellings follow a `|`.
#[doc(hidden)]
#[macro_export]
macro_rules! named_enum {
    ($type:ident, $what:literal, { $($variant:ident => $name:literal $(| $alias:literal)*),+ $(,)? }) => {
        impl ::std::fmt::Display for $type {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.pad(match self { $(Self::$variant => $name),+ })
            }
        }

        impl ::std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                match text.trim().to_ascii_lowercase().as_str() {
                    $($name $(| $alias)* => Ok(Self::$variant),)+
                    _ => {
                        let reason = format!("choose from {}", [$($name),+].join(", "));
                        Err($crate::Error::invalid($what, text, reason))
                    }
                }
            }
        }
    };
}
