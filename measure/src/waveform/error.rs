//! What can be wrong with a waveform file.

use std::{fmt, io};

/// Why a waveform cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WaveformError {
    /// The file cannot be opened, read or decompressed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// A compressed or piped FST needs a temporary copy, which cannot be written.
    #[error("cannot unpack it into a temporary file ({0}): set TMPDIR to a folder with room")]
    Scratch(io::Error),
    /// There is nothing in the file.
    #[error("it is empty: let the simulation finish, or flush its waveform")]
    Empty,
    /// The file is of another kind. The text says what to do.
    #[error("it is neither VCD nor FST: {0}")]
    Format(&'static str),
    /// A VCD ends among its declarations.
    #[error("it ends before $enddefinitions, so it holds no values: write it again")]
    NoValues,
    /// A VCD breaks the format's rules.
    #[error("line {line}: {problem}; the VCD is damaged, so write it again")]
    Vcd {
        /// Counted from 1.
        line: u64,
        /// What was found there.
        problem: String,
    },
    /// An FST breaks the format's rules.
    #[error("{0}; the FST is damaged, so write it again")]
    Fst(&'static str),
    /// An FST lacks the names, which are written last.
    #[error(
        "the FST was cut off before its signal names, which come last: put the .hier file that \
         the simulator left beside it, or let the simulation finish"
    )]
    NoNames,
    /// The file is beyond a stated limit.
    #[error("it has {0}, which is over the limit: dump fewer or smaller signals")]
    Limit(&'static str),
}

/// Something that makes a result less than the whole truth.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The file stops in the middle of something.
    CutOff {
        /// The last time that was read, in the file's unit.
        time: u64,
    },
    /// A VCD changes signals that it does not declare.
    Undeclared {
        /// How many times.
        changes: u64,
        /// The line of the first.
        line: u64,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::CutOff { time } => {
                write!(f, "the file seems cut off: the figures cover what is there, to time {time}")
            }
            Self::Undeclared { changes, line } => {
                write!(f, "changes of undeclared signals were skipped: {changes}, from line {line}")
            }
        }
    }
}
