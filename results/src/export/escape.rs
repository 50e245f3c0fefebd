//! Making any text safe to show in a terminal or a spreadsheet.

/// Text for a terminal: control and direction-changing characters are spelled out.
pub fn terminal(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        let misleads = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}');
        if c.is_control() || misleads {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// Text for a CSV field: an apostrophe goes before what a spreadsheet would take for a formula.
pub fn spreadsheet(text: &str) -> String {
    let mut safe = terminal(text);
    if safe.trim_start().starts_with(['=', '+', '-', '@']) {
        safe.insert(0, '\'');
    }
    safe
}
