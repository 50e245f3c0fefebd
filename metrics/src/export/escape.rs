//! Making any text safe to show in each format.

pub use bddtrace_results::export::escape::{spreadsheet, terminal};

/// Text for a line or table cell of GitHub's Markdown: no markup, HTML, link or mention.
pub fn markdown(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in terminal(text).chars() {
        match c {
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '&' => safe.push_str("&amp;"),
            // A backslash does not stop a mention; a word joiner does.
            '@' => safe.push_str("@&#8288;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' | '!' | ':' => {
                safe.extend(['\\', c])
            }
            _ => safe.push(c),
        }
    }
    safe
}

/// Text for an XML or HTML element or quoted attribute.
pub fn xml(text: &str) -> String {
    let entities = [
        ("&", "&amp;"),
        ("<", "&lt;"),
        (">", "&gt;"),
        ("\"", "&quot;"),
        ("'", "&#39;"),
    ];
    let replace = |text: String, (raw, entity): &(&str, &str)| text.replace(raw, entity);
    entities.iter().fold(terminal(text), replace)
}

/// Text for LaTeX, in any font encoding. Letters beyond ASCII stay as UTF-8.
pub fn latex(text: &str) -> String {
    let (mut safe, mut previous) = (String::with_capacity(text.len()), None);
    for c in terminal(text).chars() {
        match c {
            '{' | '}' | '$' | '&' | '#' | '_' | '%' => safe.extend(['\\', c]),
            // After the end of a row, the first two would be read as its options.
            '[' | '*' | ']' => safe.extend(['{', c, '}']),
            '-' | ',' if previous == Some(c) => safe.extend(['{', '}', c]),
            '\\' => safe.push_str(r"\textbackslash{}"),
            '^' => safe.push_str(r"\textasciicircum{}"),
            '~' => safe.push_str(r"\textasciitilde{}"),
            '<' => safe.push_str(r"\textless{}"),
            '>' => safe.push_str(r"\textgreater{}"),
            '|' => safe.push_str(r"\textbar{}"),
            '`' => safe.push_str(r"\textasciigrave{}"),
            '\'' => safe.push_str(r"\textquotesingle{}"),
            '"' => safe.push_str(r#"\texttt{\char34}"#),
            _ => safe.push(c),
        }
        previous = Some(c);
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hostile_names_stay_text() {
        assert_eq!(terminal("é\u{1b}[2J\n\u{202e}"), r"é\u{1b}[2J\n\u{202e}");
        assert_eq!(markdown("a|<b>[c]"), r"a\|&lt;b&gt;\[c\]");
        assert_eq!(xml("<a b=\"&\">\0"), r"&lt;a b=&quot;&amp;&quot;&gt;\u{0}");
        assert_eq!(
            latex(r"[a_b]--\input{x}%"),
            r"{[}a\_b{]}-{}-\textbackslash{}input\{x\}\%"
        );
        assert_eq!(spreadsheet(" =1+1"), "' =1+1");
        assert_eq!(spreadsheet("c6288-12"), "c6288-12");
    }
}
