//! The hierarchy and the signals of a waveform.

#[derive(Clone, Copy)]
pub(super) struct Signal(pub usize);

pub(super) enum Item {
    Scope(String),
    Up,
    Name(String, Signal),
}

/// The hierarchy of a file.
#[derive(Default)]
pub(super) struct Header {
    pub items: Vec<Item>,
    pub widths: Vec<u32>,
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
}
