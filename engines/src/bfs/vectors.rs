//! The choice between the plain loops and those for AVX-512.

use bddtrace_ddi::{Config, OpenError};

#[derive(Clone, Copy)]
pub struct Vectors {
    is_wanted: bool,
    /// Only where the processor has those instructions, which unsafe code relies on.
    are_on: bool,
}

impl Vectors {
    pub fn chosen(config: &Config) -> Result<Self, OpenError> {
        #[cfg(target_arch = "x86_64")]
        let is_available = super::avx512::is_available();
        #[cfg(not(target_arch = "x86_64"))]
        let is_available = false;
        let choices = [true, false].map(|is_wanted| (word(is_wanted), is_wanted));
        let is_wanted = config.choice("avx512", &choices)?.unwrap_or(true);
        Ok(Self {
            is_wanted,
            are_on: is_wanted && is_available,
        })
    }

    /// The option's value. It is the same on every processor, so that shards from several can be merged.
    pub fn setting(self) -> &'static str {
        word(self.is_wanted)
    }

    #[inline(always)]
    pub fn are_on(self) -> bool {
        self.are_on
    }
}

fn word(is_wanted: bool) -> &'static str {
    if is_wanted { "auto" } else { "off" }
}
