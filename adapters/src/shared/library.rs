//! Finding and loading a shared library.

use std::ffi::OsString;
use std::path::Path;

use bddtrace_ddi::{Config, OpenError};
use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};

/// Where a package's library is looked for: `lib=`, then the environment, then the system.
pub(crate) struct Source {
    pub(crate) package: &'static str,
    pub(crate) variable: Option<&'static str>,
    pub(crate) system_names: &'static [&'static str],
    /// How to get the library.
    pub(crate) advice: &'static str,
    /// Whether it must never be unloaded.
    pub(crate) stays_loaded: bool,
}

/// A loaded library.
pub(crate) struct Loaded {
    library: Library,
    source: &'static Source,
    /// Its path, or the name under which the system found it.
    pub(crate) name: String,
    /// Whether this process had not loaded it, so that its static variables are as at the start.
    pub(crate) is_fresh: bool,
}

impl Source {
    pub(crate) fn load(&'static self, config: &Config) -> Result<Loaded, OpenError> {
        let from_environment = || std::env::var_os(self.variable?).filter(|path| !path.is_empty());
        let chosen = config.options.get("lib").map(OsString::from);
        let names = match chosen.or_else(from_environment) {
            // The loader would not look for a bare file name in the working directory.
            Some(path) if Path::new(&path).is_file() => {
                vec![std::path::absolute(&path).map_or(path, Into::into)]
            }
            Some(name) => vec![name],
            None => self.system_names.iter().map(OsString::from).collect(),
        };
        let mut first_error = None;
        for name in names.iter().filter(|name| !name.is_empty()) {
            // SAFETY: loading runs the library's initialisers; the user has chosen to trust it.
            let open = |flags| unsafe { Library::open(Some(name), RTLD_NOW | RTLD_LOCAL | flags) };
            let is_fresh = open(libc::RTLD_NOLOAD).is_err();
            match open(if self.stays_loaded {
                libc::RTLD_NODELETE
            } else {
                0
            }) {
                Ok(library) => {
                    return Ok(Loaded {
                        library,
                        source: self,
                        name: name.to_string_lossy().into_owned(),
                        is_fresh,
                    });
                }
                Err(error) => first_error = first_error.or(Some(error.to_string())),
            }
        }
        Err(self.unavailable(first_error.as_deref().unwrap_or("no library is named")))
    }

    fn unavailable(&self, cause: &str) -> OpenError {
        let Self {
            package, advice, ..
        } = self;
        OpenError::Unavailable(format!("cannot load {package}: {cause}. {advice}"))
    }
}

impl Loaded {
    /// The address of a function or variable, valid for as long as `self`.
    ///
    /// # Safety
    ///
    /// `T` must be the pointer type of the symbol.
    pub(crate) unsafe fn symbol<T: Copy>(&self, name: &str) -> Result<T, OpenError> {
        // SAFETY: the caller vouches for the type.
        let symbol = unsafe { self.library.get::<T>(name.as_bytes()) };
        let missing = |_| {
            self.source
                .unavailable(&format!("{} has no {name}", self.name))
        };
        symbol.map(|symbol| *symbol).map_err(missing)
    }
}

/// Declares `Api`, a library and the functions that we call in it, under their C names. It
/// needs `SOURCE` and [`Loaded`] in scope.
macro_rules! foreign_functions {
    (extern $abi:literal; $(fn $name:ident($($parameter:ty),*) $(-> $result:ty)?;)*) => {
        #[allow(non_snake_case)]
        pub(super) struct Api {
            $(pub(super) $name: unsafe extern $abi fn($($parameter),*) $(-> $result)?,)*
            pub(super) library: Loaded,
        }

        impl Api {
            pub(super) fn load(
                config: &bddtrace_ddi::Config,
            ) -> Result<Self, bddtrace_ddi::OpenError> {
                let library = SOURCE.load(config)?;
                Ok(Self {
                    // SAFETY: the declarations follow the package's header.
                    $($name: unsafe { library.symbol(stringify!($name)) }?,)*
                    library,
                })
            }
        }
    };
}
pub(crate) use foreign_functions;
