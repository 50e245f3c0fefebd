//! Turning a binary trace into a text file.

use std::fs::File;
use std::io;
use std::path::Path;

use crate::error::Fault;
use crate::text::Page;
use crate::{Block, Error, Reader};

/// Writes the trace in `binary` to a temporary text file.
///
/// The classic form, with no releases, is used only if it reads back as the very same events.
pub(crate) fn render(
    binary: &File,
    open: impl Fn(&File) -> Result<Reader, Error>,
    path: &Path,
) -> Result<File, Error> {
    let named = |error: io::Error| Fault::from(error).in_file(path);
    let write = |classic| {
        let mut reader = open(binary)?;
        let mut page = Page::new(reader.header(), classic).map_err(named)?;
        let mut block = Block::default();
        while page.fits && reader.read_block(&mut block)? {
            block
                .events()
                .try_for_each(|event| page.add(&event))
                .map_err(named)?;
        }
        let (fits, text) = (page.fits, page.finish(reader.header(), reader.ending()));
        Ok((fits, text.map_err(named)?))
    };
    if let (true, text) = write(true)?
        && open(&text)
            .and_then(|text| same_events(text, open(binary)?))
            .unwrap_or(false)
    {
        return Ok(text);
    }
    write(false).map(|(_, text)| text)
}

fn same_events(mut one: Reader, mut other: Reader) -> Result<bool, Error> {
    let (mut ones, mut others) = (Block::default(), Block::default());
    let mut rest = others.events();
    while one.read_block(&mut ones)? {
        for event in ones.events() {
            let mut partner = rest.next();
            if partner.is_none() {
                other.read_block(&mut others)?;
                rest = others.events();
                partner = rest.next();
            }
            if partner != Some(event) {
                return Ok(false);
            }
        }
    }
    Ok(rest.next().is_none() && !other.read_block(&mut others)?)
}
