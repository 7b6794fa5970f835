//! Declares signals and streams their changes, as VCD or as FST.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use fst_writer::{
    FstBodyWriter, FstFileType, FstHeaderWriter, FstInfo, FstScopeType, FstSignalId, FstSignalType,
    FstVarDirection, FstVarType,
};

const VERSION: &str = concat!("ms8701 ", env!("CARGO_PKG_VERSION"));
/// FST changes wait in memory until there are this many bytes of them.
const FST_BLOCK: usize = 8 << 20;

#[derive(Clone, Copy, Debug)]
pub(super) enum Format {
    Vcd,
    Fst,
}

impl Format {
    pub fn of(path: &Path) -> Option<Self> {
        match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "vcd" => Some(Self::Vcd),
            "fst" => Some(Self::Fst),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Signal(usize);

enum Item {
    Scope(String),
    Up,
    Name(String, Signal),
}

/// The hierarchy of a file.
#[derive(Default)]
pub(super) struct Header {
    items: Vec<Item>,
    widths: Vec<u32>,
}

impl Header {
    pub fn scope<T>(&mut self, name: &str, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.items.push(Item::Scope(name.into()));
        let result = inside(self);
        self.items.push(Item::Up);
        result
    }

    pub fn bits(&mut self, name: &str, width: usize) -> Signal {
        let signal = Signal(self.widths.len());
        self.widths.push(width as u32);
        self.alias(name, signal);
        signal
    }

    pub fn text(&mut self, name: &str, bytes: usize) -> Signal {
        self.bits(name, 8 * bytes)
    }

    /// A further name for a signal.
    pub fn alias(&mut self, name: &str, signal: Signal) {
        let name = match self.widths[signal.0] {
            1 => name.into(),
            width => format!("{name} [{}:0]", width - 1),
        };
        self.items.push(Item::Name(name, signal));
    }

    fn vcd(&self, out: &mut BufWriter<File>) -> io::Result<Vec<String>> {
        let mut vcd = vcd::Writer::new(out);
        let code = |index: usize| vcd::IdCode::from(index as u64);
        vcd.version(VERSION)?;
        vcd.timescale(1, vcd::TimescaleUnit::NS)?;
        for item in &self.items {
            match *item {
                Item::Scope(ref name) => vcd.add_module(name)?,
                Item::Up => vcd.upscope()?,
                Item::Name(ref name, Signal(index)) => {
                    vcd.var_def(vcd::VarType::Wire, self.widths[index], code(index), name, None)?;
                }
            }
        }
        vcd.enddefinitions()?;
        let ending = |(index, &width)| match width {
            1 => format!("{}\n", code(index)),
            _ => format!(" {}\n", code(index)),
        };
        Ok(self.widths.iter().enumerate().map(ending).collect())
    }

    fn fst(&self, out: BufWriter<File>) -> Result<Sink, fst_writer::FstWriteError> {
        let info = FstInfo {
            start_time: 0,
            timescale_exponent: -9,
            version: VERSION.into(),
            date: String::new(),
            file_type: FstFileType::Verilog,
        };
        let mut fst = FstHeaderWriter::new(out, &info)?;
        let mut ids = Vec::new();
        for item in &self.items {
            match *item {
                Item::Scope(ref name) => fst.scope(name, "", FstScopeType::Module)?,
                Item::Up => fst.up_scope()?,
                Item::Name(ref name, Signal(index)) => {
                    let kind = FstSignalType::bit_vec(self.widths[index]);
                    let alias = ids.get(index).copied();
                    let id =
                        fst.var(name, kind, FstVarType::Wire, FstVarDirection::Implicit, alias)?;
                    ids.extend(alias.is_none().then_some(id));
                }
            }
        }
        Ok(Sink::Fst(Box::new(fst.finish()?), ids))
    }
}

enum Sink {
    /// With the end of each signal's lines. The `vcd` crate formats a bit at a time, which would
    /// cost more than the simulation, so it writes only the header.
    Vcd(BufWriter<File>, Vec<String>),
    Fst(Box<FstBodyWriter<BufWriter<File>>>, Vec<FstSignalId>),
}

/// Keeps its first error for [`Writer::finish`].
pub(super) struct Writer {
    sink: Sink,
    widths: Vec<u32>,
    /// What [`Writer::set`] last wrote for each signal.
    last: Vec<Option<Option<u64>>>,
    digits: Vec<u8>,
    error: Option<io::Error>,
}

impl Writer {
    pub fn new(format: Format, file: File, header: Header) -> io::Result<Self> {
        let mut out = BufWriter::with_capacity(1 << 18, file);
        let sink = match format {
            Format::Vcd => header.vcd(&mut out).map(|endings| Sink::Vcd(out, endings))?,
            Format::Fst => header.fst(out).map_err(from_fst)?,
        };
        let last = vec![None; header.widths.len()];
        Ok(Self { sink, widths: header.widths, last, digits: Vec::new(), error: None })
    }

    /// Moves on to a later time.
    pub fn time(&mut self, time: u64) {
        let result = match &mut self.sink {
            Sink::Vcd(out, _) => writeln!(out, "#{time}"),
            Sink::Fst(fst, _) => {
                let flushed = if fst.size() > FST_BLOCK { fst.flush() } else { Ok(()) };
                flushed.and(fst.time_change(time)).map_err(from_fst)
            }
        };
        self.keep(result);
    }

    pub fn set(&mut self, signal: Signal, value: impl Into<u64>) {
        self.drive(signal, Some(value.into()));
    }

    /// Writes a value, or z for none, unless the signal has it already.
    pub fn drive(&mut self, signal: Signal, value: Option<u64>) {
        if self.last[signal.0].replace(value) != Some(value) {
            match value {
                Some(value) => self.bytes(signal, &value.to_be_bytes()),
                None => self.digits(signal, b"z"),
            }
        }
    }

    /// As [`Self::drive`], for a word of at most eight letters.
    pub fn word(&mut self, signal: Signal, word: Option<&str>) {
        let number = |word: &str| word.bytes().fold(0, |all, byte| all << 8 | u64::from(byte));
        self.drive(signal, word.map(number));
    }

    /// Writes a big-endian number, which is also how a signal holds text.
    pub fn bytes(&mut self, signal: Signal, bytes: &[u8]) {
        let mut digits = std::mem::take(&mut self.digits);
        digits.clear();
        for byte in bytes.iter().skip_while(|&&byte| byte == 0) {
            digits.extend([7, 6, 5, 4, 3, 2, 1, 0].map(|bit| b'0' + (byte >> bit & 1)));
        }
        let first = digits.iter().position(|&digit| digit == b'1');
        self.digits(signal, first.map_or(b"0", |first| &digits[first..]));
        self.digits = digits;
    }

    /// Writes binary digits, which are extended to the signal's width as in VCD.
    pub fn digits(&mut self, Signal(index): Signal, digits: &[u8]) {
        let result = match &mut self.sink {
            Sink::Vcd(out, endings) => {
                let start: &[u8] = if self.widths[index] == 1 { b"" } else { b"b" };
                let parts = [start, digits, endings[index].as_bytes()];
                parts.into_iter().try_for_each(|part| out.write_all(part))
            }
            Sink::Fst(fst, ids) => fst.signal_change(ids[index], digits).map_err(from_fst),
        };
        self.keep(result);
    }

    fn keep(&mut self, result: io::Result<()>) {
        if let Err(error) = result {
            self.error.get_or_insert(error);
        }
    }

    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    pub fn finish(self) -> io::Result<()> {
        match (self.error, self.sink) {
            (Some(error), _) => Err(error),
            (None, Sink::Vcd(mut out, _)) => out.flush(),
            (None, Sink::Fst(fst, _)) => fst.finish().map_err(from_fst)?.flush(),
        }
    }
}

fn from_fst(error: fst_writer::FstWriteError) -> io::Error {
    match error {
        fst_writer::FstWriteError::Io(error) => error,
        other => io::Error::other(other),
    }
}
