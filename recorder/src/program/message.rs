//! The messages that `shim/manager.h` sends: 32-bit words in the machine's byte order.
//!
//! Each is its kind and flags, the lengths of two lists, and the lists: slots, with results last,
//! and other words. Short lengths share the first word. A message is about the manager that the
//! last `MANAGER` named.

/// The kinds, as `shim/bddtrace.h` and `shim/manager.h` number them. Those below `NOT` are the
/// binary operators.
pub(super) mod kind {
    pub const NOT: u8 = 10;
    pub const ITE: u8 = 11;
    pub const EXISTS: u8 = 12;
    pub const FORALL: u8 = 13;
    pub const REL_PROD: u8 = 14;
    pub const COFACTOR: u8 = 15;
    pub const RESTRICT: u8 = 16;
    pub const CONSTRAIN: u8 = 17;
    pub const RENAME: u8 = 18;
    pub const COMPOSE: u8 = 19;
    pub const VECTOR_COMPOSE: u8 = 20;
    pub const SUPPORT: u8 = 21;
    pub const ONE_SAT: u8 = 22;
    pub const CHILDREN: u8 = 23;
    pub const EQUAL: u8 = 24;
    pub const IMPLIES: u8 = 25;
    pub const SIZE: u8 = 26;
    pub const SAT_COUNT: u8 = 27;
    pub const CONJUNCTION: u8 = 28;
    pub const CONSTANT: u8 = 32;
    pub const VARIABLE: u8 = 33;
    pub const RELEASE: u8 = 34;
    pub const OPEN: u8 = 35;
    pub const CLOSE: u8 = 36;
    pub const ADD_VARIABLES: u8 = 37;
    pub const ORDER_FOUND: u8 = 38;
    pub const ORDER_IMPOSED: u8 = 39;
    pub const REORDER: u8 = 40;
    pub const AUTO_REORDER: u8 = 41;
    pub const GROUPS: u8 = 42;
    pub const PHASE: u8 = 43;
    pub const OUTPUT: u8 = 44;
    pub const REBUILT: u8 = 45;
    pub const FUNCTION: u8 = 46;
    pub const UNRECORDED: u8 = 47;
    pub const RECORDED: u8 = 48;
    pub const STOP: u8 = 49;
    pub const REFUSE: u8 = 50;
    pub const MANAGER: u8 = 51;
}

#[derive(Clone, Copy)]
pub(super) enum Flag {
    /// The constant or the answer is true.
    True = 1 << 8,
    /// The last three words are the result's size and fingerprint.
    Checks = 1 << 9,
    /// The package has complement edges.
    Complement = 1 << 10,
    /// The lengths are words of their own.
    Long = 1 << 11,
}

/// One run of a program in a process. `exec` keeps the id and starts another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Process {
    pub started: u64,
    pub id: u32,
}

/// The number that has these halves.
pub(super) fn wide(low: u32, high: u32) -> u64 {
    u64::from(low) | u64::from(high) << 32
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Message<'a> {
    /// All of its words.
    pub raw: &'a [u32],
    pub kind: u8,
    pub slots: &'a [u32],
    pub words: &'a [u32],
}

impl<'a> Message<'a> {
    /// Takes the first message off `stream`, if all of it is there.
    pub fn take(stream: &mut &'a [u32]) -> Option<Self> {
        let &head = stream.first()?;
        let (start, slots, words) = if head & Flag::Long as u32 == 0 {
            (1, head >> 12 & 0x3ff, head >> 22)
        } else {
            (3, *stream.get(1)?, *stream.get(2)?)
        };
        let raw = stream.split_off(..start + slots as usize + words as usize)?;
        let (slots, words) = raw[start..].split_at(slots as usize);
        Some(Self {
            raw,
            kind: head as u8,
            slots,
            words,
        })
    }

    pub fn has(&self, flag: Flag) -> bool {
        self.raw[0] & flag as u32 != 0
    }

    /// The words as text, which is padded with zero bytes.
    pub fn text(&self) -> String {
        let bytes = self.words.iter().flat_map(|word| word.to_ne_bytes());
        String::from_utf8_lossy(&bytes.take_while(|&byte| byte != 0).collect::<Vec<_>>())
            .into_owned()
    }
}
