//! JSON that is safe to print.

use std::io::{self, Write};

/// Writes any result as indented JSON.
pub fn json(value: &impl serde::Serialize, out: &mut dyn Write) -> io::Result<()> {
    // JSON lets DEL and the C1 controls stand bare, and a terminal would obey them.
    let mut text = serde_json::to_string_pretty(value)?;
    let is_bare_control = |c: char| c.is_control() && c > ' ';
    while let Some(control) = text.chars().find(|&c| is_bare_control(c)) {
        text = text.replace(control, &format!("\\u{:04x}", u32::from(control)));
    }
    writeln!(out, "{text}")
}
