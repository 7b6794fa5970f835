//! The names in a program: those of its code and its data, and those that the host acts on.

use std::ops::Range;

use ms8701_map::{PARAMETERS_SYMBOL, SETTINGS_SYMBOL};
use object::read::elf::Sym;
use object::{LittleEndian as LE, elf};

use super::elf::Sections;

#[derive(Clone, Debug, Default)]
pub(crate) struct Symbols {
    /// The addresses and mangled name of each function or label.
    code: Vec<(Range<u32>, String)>,
    /// The same for each variable. One with no size counts as a word.
    data: Vec<(Range<u32>, String)>,
    /// The address of `tohost`.
    pub tohost: Option<u32>,
    /// The address of the parameter block, and its size or else 0.
    pub parameters: Option<(u32, u32)>,
    /// The same for the table of settings.
    pub settings: Option<(u32, u32)>,
}

impl Symbols {
    pub(super) fn read(sections: &Sections, file: &[u8]) -> object::Result<Self> {
        let table = sections.symbols(LE, file, elf::SHT_SYMTAB)?;
        let mut symbols = Self::default();
        for (index, symbol) in table.enumerate() {
            if symbol.is_undefined(LE) || symbol.st_type() == elf::STT_FILE {
                continue;
            }
            let name = String::from_utf8_lossy(table.symbol_name(LE, symbol)?);
            let (address, size) = (symbol.st_value(LE), symbol.st_size(LE));
            match &*name {
                "tohost" => symbols.tohost = Some(address),
                PARAMETERS_SYMBOL => symbols.parameters = Some((address, size)),
                SETTINGS_SYMBOL => symbols.settings = Some((address, size)),
                _ => {}
            }

            let Some(section) = table.symbol_section(LE, symbol, index)? else { continue };
            let section = sections.section(section)?;
            let assemblers_own = name.is_empty() || name.starts_with('$') || name.starts_with(".L");
            if section.sh_flags.get(LE) & elf::SHF_EXECINSTR != 0 && !assemblers_own {
                // A label has no size, so it reaches to the end of its section.
                let end = match size {
                    0 => section.sh_addr.get(LE).saturating_add(section.sh_size.get(LE)),
                    _ => address.saturating_add(size),
                };
                symbols.code.push((address..end, name.into_owned()));
            } else if section.sh_flags.get(LE) & elf::SHF_ALLOC != 0
                && !assemblers_own
                && (size > 0 || !name.starts_with('_'))
            {
                let end = address.saturating_add(if size == 0 { 4 } else { size });
                symbols.data.push((address..end, name.into_owned()));
            }
        }
        Ok(symbols)
    }

    /// The address of the one symbol called `name`, or whose Rust path ends in it; or why there is none.
    pub fn address(&self, name: &str) -> Result<u32, String> {
        let all = || self.data.iter().chain(&self.code);
        if let Some((range, _)) = all().find(|(_, known)| known == name) {
            return Ok(range.start);
        }
        let readable = |known| format!("{:#}", rustc_demangle::demangle(known));
        let all: Vec<_> = all().map(|(range, known)| (range.start, readable(known))).collect();
        let ending = format!("::{name}");
        let found: Vec<_> =
            all.iter().filter(|(_, path)| path == name || path.ends_with(&ending)).collect();
        match found[..] {
            [(address, _)] => Ok(*address),
            [] => {
                let nearest = all.iter().min_by_key(|(_, path)| strsim::levenshtein(path, name));
                let hint = nearest
                    .map_or("it has none".into(), |(_, path)| format!("the nearest is `{path}`"));
                Err(format!("the program has no symbol `{name}`: {hint}"))
            }
            _ => {
                let paths: Vec<_> = found.iter().map(|(_, path)| path.as_str()).collect();
                Err(format!("`{name}` could be any of {}: give more of its path", paths.join(", ")))
            }
        }
    }

    /// The demangled name of the largest variable that covers `address`.
    pub fn variable(&self, address: u32) -> Option<String> {
        let covering = self.data.iter().filter(|(range, _)| range.contains(&address));
        let (_, name) = covering.max_by_key(|(range, _)| range.len())?;
        Some(format!("{:#}", rustc_demangle::demangle(name)))
    }

    /// `address` as the nearest name that covers it, demangled, and an offset.
    pub fn describe(&self, address: u32) -> Option<String> {
        Self::nearest(&self.code, address)
    }

    /// The same among the variables.
    pub fn describe_data(&self, address: u32) -> Option<String> {
        Self::nearest(&self.data, address)
    }

    fn nearest(names: &[(Range<u32>, String)], address: u32) -> Option<String> {
        let covering = names.iter().filter(|(range, _)| range.contains(&address));
        let (range, name) = covering.min_by_key(|(range, _)| (address - range.start, range.end))?;
        let name = rustc_demangle::demangle(name);
        Some(match address - range.start {
            0 => format!("{name:#}"),
            offset => format!("{name:#}+{offset:#x}"),
        })
    }
}
