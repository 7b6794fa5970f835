//! Litmus tests: two processors make two accesses each, many times, and count what they read.
//!
//! The first and the last processor take part. Seeded pauses before and between the accesses
//! bring out every order that the machine allows. The program prints a line of four counts for
//! each of the [`TESTS`], by `2 * r0 + r1`, and leaves it to the host to judge them.

use crate::runtime::{Console, Experiment, Hardware, Word, cycles, measure};
use crate::{Parameters, Random, prelude::*};
use Step::{Fence, Load, Store};

/// What a processor does. `x` and `y` are words 0 and 1, and start as 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Writes 1 to this word.
    Store(usize),
    /// Reads a word into a register, `r0` or `r1`.
    Load {
        /// The register.
        register: usize,
        /// The word.
        word: usize,
    },
    /// A full fence.
    Fence,
}

/// One litmus test.
#[derive(Clone, Copy, Debug)]
pub struct Test {
    /// Its name.
    pub name: &'static str,
    /// The steps of each processor.
    pub programs: [&'static [Step]; 2],
    /// The values of `r0` and `r1` that no interleaving of the steps gives.
    pub reordered: [u32; 2],
    /// Whether a store buffer allows them.
    pub buffer_allows: bool,
}

const X: usize = 0;
const Y: usize = 1;

const fn load(register: usize, word: usize) -> Step {
    Load { register, word }
}

/// The tests, in the order in which they run.
pub const TESTS: [Test; 4] = [
    Test {
        name: "store-buffering",
        programs: [&[Store(X), load(0, Y)], &[Store(Y), load(1, X)]],
        reordered: [0, 0],
        buffer_allows: true,
    },
    Test {
        name: "store-buffering-fenced",
        programs: [&[Store(X), Fence, load(0, Y)], &[Store(Y), Fence, load(1, X)]],
        reordered: [0, 0],
        buffer_allows: false,
    },
    Test {
        name: "message-passing",
        programs: [&[Store(X), Store(Y)], &[load(0, Y), load(1, X)]],
        reordered: [1, 0],
        buffer_allows: false,
    },
    Test {
        name: "load-buffering",
        programs: [&[load(0, X), Store(Y)], &[load(1, Y), Store(X)]],
        reordered: [1, 1],
        buffer_allows: false,
    },
];

/// Runs `iterations` trials of each test. It needs at least two processors.
pub fn main() -> ! {
    measure::<Litmus>()
}

#[derive(Default)]
struct Litmus {
    words: [Word; 2],
    /// `2 * r0 + r1`, as far as it has been reported.
    outcome: Word,
    arrivals: Word,
    counts: [[Word; 4]; TESTS.len()],
}

impl Experiment for Litmus {
    fn build(_: &Parameters) -> Self {
        Self::default()
    }

    fn prepare(&'static self, parameters: &Parameters) -> impl FnOnce() {
        let Parameters { cpus, iterations, seed, .. } = *parameters;
        move || match Hardware::cpu() {
            0 => Side::<0>::new(self, seed).run(iterations),
            cpu if cpu == cpus - 1 => Side::<1>::new(self, seed).run(iterations),
            _ => {}
        }
    }

    fn conclude(&self, _: &Parameters) {
        for counts in &self.counts {
            for count in counts {
                Console::print_number(count.load(Relaxed));
                Console::print(" ");
            }
            Console::print("\n");
        }
    }
}

/// The processor that runs program `SIDE` of each test.
struct Side<const SIDE: usize> {
    shared: &'static Litmus,
    random: Random,
    /// The arrivals by the end of the last meeting.
    met: u32,
    /// Pause units that outlast a buffered store and a few accesses, on a bus of any speed.
    span: u32,
}

impl<const SIDE: usize> Side<SIDE> {
    fn new(shared: &'static Litmus, seed: u32) -> Self {
        let began = cycles();
        shared.arrivals.fetch_add(0, Relaxed);
        let span = 16 + cycles().wrapping_sub(began) / 2;
        Self { shared, random: Random::new(seed, SIDE as u32), met: 0, span }
    }

    fn run(mut self, trials: u32) {
        let _: [(); TESTS.len()] = [
            self.repeat::<0>(trials),
            self.repeat::<1>(trials),
            self.repeat::<2>(trials),
            self.repeat::<3>(trials),
        ];
    }

    /// The test is a constant, so that each of its steps compiles to one instruction.
    #[inline(never)]
    fn repeat<const TEST: usize>(&mut self, trials: u32) {
        let (shared, steps) = (self.shared, const { TESTS[TEST].programs[SIDE] });
        for _ in 0..trials {
            // Half of the pauses are empty: that is when a reordering would show.
            let mut draw = || self.random.up_to(2 * self.span).saturating_sub(self.span);
            let (skew, gap) = (draw(), draw());
            self.meet();
            Hardware::pause(skew);
            let mut seen = shared.perform(steps[0]);
            Hardware::pause(gap);
            steps[1..].iter().for_each(|&step| seen |= shared.perform(step));
            // An atomic operation empties the store buffer, so this must not come too soon.
            Hardware::pause(self.span / 2);
            shared.outcome.fetch_or(seen, Relaxed);
            self.meet();
            if SIDE == 0 {
                let outcome = shared.outcome.swap(0, Relaxed) as usize;
                shared.counts[TEST][outcome].fetch_add(1, Relaxed);
                shared.words.iter().for_each(|word| word.store(0, Relaxed));
            }
        }
    }

    /// Returns when both have come, with their store buffers empty.
    #[inline(always)]
    fn meet(&mut self) {
        self.met = self.met.wrapping_add(2);
        let (arrivals, met) = (&self.shared.arrivals, self.met);
        Hardware::fence();
        arrivals.fetch_add(1, AcqRel);
        while (arrivals.load(Acquire).wrapping_sub(met) as i32) < 0 {}
    }
}

impl Litmus {
    /// Returns the step's share of the outcome. The pause between two accesses keeps the compiler
    /// from reordering them, so only the machine can.
    #[inline(always)]
    fn perform(&self, step: Step) -> u32 {
        match step {
            Load { register, word } => return self.words[word].load(Relaxed) << (1 - register),
            Store(word) => self.words[word].store(1, Relaxed),
            Fence => Hardware::fence(),
        }
        0
    }
}
