//! A process, its stack, and lists of processes.

use super::{machine, processor::Processor, ready::ReadyQueue, switch::FRAME_WORDS};
use crate::prelude::*;
use crate::runtime::{Console, Hardware, Word, allocate, fail_with};
use core::{fmt, ptr};

/// Spare bytes under each stack, so that a small overflow harms nobody before it is seen.
const MARGIN: u32 = 128;
/// The word just under each stack.
const CANARY: u32 = 0x8701_57AC;
/// The value of [`Control::wakes`] while the process is blocked.
const BLOCKED: u32 = u32::MAX;

/// A process. The handle is good on every processor.
#[derive(Clone, Copy)]
pub struct Process(pub(super) &'static Control);

impl Process {
    /// The calling process.
    ///
    /// # Panics
    ///
    /// Outside a process, as in the `build` of [`run`](super::run).
    #[inline]
    pub fn current() -> Self {
        Self(machine::uninterrupted(|| Processor::this().process()))
    }

    /// Its number, as [`Platform::process`] gives it.
    pub fn id(self) -> u32 {
        self.0.id
    }

    /// Ends one [`block`](super::block) of this process: the present one, or else the next.
    /// Any process or interrupt handler may call it.
    #[inline(never)]
    pub fn wake(self) {
        if self.0.wakes.fetch_add(1, AcqRel) == BLOCKED {
            self.0.queue.push(self.0);
        }
    }
}

impl fmt::Debug for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Process").field(&self.id()).finish()
    }
}

/// What the kernel knows of a process. It is in the process's cluster.
pub(super) struct Control {
    pub id: u32,
    pub queue: &'static ReadyQueue,
    /// The address of its frame, while it is suspended.
    pub frame: Word,
    /// 1 while it is in a wait queue.
    pub waiting: Word,
    /// Wake-ups less blocks.
    wakes: Word,
    canary: &'static Word,
    /// Its successors in the two kinds of [`List`]. It can be in both: it may be preempted
    /// between joining a wait queue and blocking.
    next: [Link<Hardware, Control>; 2],
}

impl Control {
    /// A suspended process that will resume at `begin`.
    pub fn create(
        id: u32,
        queue: &'static ReadyQueue,
        stack: u32,
        begin: extern "C" fn() -> !,
    ) -> &'static Self {
        #[repr(align(16))]
        struct Line(#[expect(dead_code, reason = "it only takes up room")] [u8; 16]);

        let home = Hardware::near(Hardware::cpu());
        let lines = (MARGIN + stack).div_ceil(size_of::<Line>() as u32);
        let base = allocate::<Line>(home, lines);
        // SAFETY: the allocation is ours for ever, and longer than the margin and a frame.
        let (canary, frame) = unsafe {
            let canary = base.byte_add(MARGIN as usize).cast::<Word>().sub(1);
            canary.write(Word::new(CANARY));
            let frame = base.add(lines as usize).cast::<usize>().sub(FRAME_WORDS);
            frame.write(begin as usize);
            (&*canary, Word::new(frame.expose_provenance() as u32))
        };
        let next = [Link::new(None), Link::new(None)];
        let (waiting, wakes) = (Word::new(0), Word::new(0));
        Hardware::place(home, Self { id, queue, frame, waiting, wakes, canary, next })
    }

    /// Uses up a wake-up if there is one. Otherwise the process is now blocked, and its waker
    /// may resume it at once, so its frame must be saved first.
    pub fn take_wake(&self) -> bool {
        self.wakes.fetch_sub(1, AcqRel) != 0
    }

    /// Fails the run if the stack, now at `pointer`, is or has been too deep.
    #[inline(always)]
    pub fn check_stack(&self, pointer: u32) {
        if pointer as usize <= ptr::from_ref(self.canary).addr()
            || self.canary.load(Relaxed) != CANARY
        {
            overflowed(self.id);
        }
    }
}

#[cold]
fn overflowed(id: u32) -> ! {
    fail_with(|| {
        Console::print("process ");
        Console::print_number(id);
        Console::print(" overflowed its stack: raise the kernel's `stack` setting\n");
    })
}

/// The link that ready queues use.
pub(super) const READY: usize = 0;
/// The link that wait queues use.
pub(super) const WAITING: usize = 1;

/// Processes, first in, first out. Its owner locks it.
pub(super) struct List<const LINK: usize> {
    head: Link<Hardware, Control>,
    tail: Link<Hardware, Control>,
}

impl<const LINK: usize> List<LINK> {
    pub const fn new() -> Self {
        Self { head: Link::none(), tail: Link::none() }
    }

    pub fn is_empty(&self) -> bool {
        self.head.load().is_none()
    }

    pub fn push(&self, process: &'static Control) {
        process.next[LINK].store(None);
        let last = self.tail.swap(Some(process));
        last.map_or(&self.head, |last| &last.next[LINK]).store(Some(process));
    }

    pub fn pop(&self) -> Option<&'static Control> {
        let first = self.head.load()?;
        let second = first.next[LINK].load();
        self.head.store(second);
        if second.is_none() {
            self.tail.store(None);
        }
        Some(first)
    }
}
