//! Drives one simulation from reset to its verdict.

use std::time::Instant;

use super::{Run, delays::Pauses, ending, stall::Stall, stillness::Stillness};
use crate::event::{Event, Marked};
use crate::model::{Meters, Simulation};
use crate::monitor::{Finding, Monitors};
use crate::timeline;
use crate::wave::Recorder;
use crate::{Cpu, Detail, Location, Model, ModelError, Outcome, Progress, Verdict};
use crate::{Recorded, Wave, WaveError};

/// Cycles between reports of progress, and between readings of the counters.
const STRIDE: u64 = 1 << 14;
/// The cycles for which the UART must be idle before it counts as drained.
const QUIET_CYCLES: u64 = 64;
/// Far longer than the UART needs for its own bytes and one more from every processor.
const MAX_DRAIN_CYCLES: u64 = 1 << 16;

/// Is given every event, transactions included, with its cycle.
pub(crate) type Listener<'a> = &'a mut dyn FnMut(u64, Event);

pub(super) struct Driver<'a> {
    run: &'a Run,
    began: Instant,
    pub simulation: Simulation<'a>,
    meters: Meters,
    monitors: Monitors,
    /// The marks of the cycle being judged.
    marks: Vec<Marked>,
    console: Console,
    pauses: Pauses,
    stall: Stall<'a>,
    listener: Option<Listener<'a>>,
    recorder: Option<Recorder<'a>>,
    timeline: Option<&'a mut timeline::Recorder>,
}

impl<'a> Driver<'a> {
    pub fn start(run: &'a Run, model: &'a Model) -> Result<Self, ModelError> {
        if *model.machine() != run.machine {
            return Err(ModelError::OtherMachine);
        }
        let began = Instant::now();
        let mut simulation = Simulation::start(model, &run.image.memories)?;
        run.image.tohost.iter().for_each(|&word| simulation.watch(word));
        Ok(Self {
            run,
            began,
            simulation,
            meters: Meters::new(run.machine.clusters()),
            monitors: Monitors::new(&run.machine, run.config.critical),
            marks: Vec::new(),
            console: Console::default(),
            pauses: Pauses::new(run.config.active, &run.config.delay),
            stall: Stall::new(&run.machine),
            listener: None,
            recorder: None,
            timeline: None,
        })
    }

    pub fn heard_by(self, listener: Listener<'a>) -> Self {
        Self { listener: Some(listener), ..self }
    }

    pub fn timed_by(self, timeline: &'a mut timeline::Recorder) -> Self {
        Self { timeline: Some(timeline), ..self }
    }

    /// [`Self::end_recording`] must follow.
    pub fn recorded_in(mut self, wave: Wave) -> Result<Self, WaveError> {
        let Run { machine, config, program, .. } = self.run;
        self.recorder =
            Some(Recorder::start(wave, machine, config, program, &mut self.simulation)?);
        Ok(self)
    }

    /// Writes the waveform of a run that took `total_cycles`, whatever its verdict.
    pub fn end_recording(&mut self, total_cycles: u64) -> Result<Recorded, WaveError> {
        let recorder = self.recorder.take().expect("a recording is started once and ended once");
        recorder.finish(total_cycles, self.meters.cycles())
    }

    pub fn finish(&mut self, progress: &dyn Fn(Progress)) -> Outcome {
        let finding = self.simulate(progress).err();
        self.outcome(finding)
    }

    /// Runs one cycle. `Some` if the program has passed.
    pub fn one_cycle(&mut self) -> Result<Option<()>, Finding> {
        let (cycle, limit) = (self.simulation.cycle(), self.run.config.max_cycles);
        if cycle >= limit {
            return Err(ending::timeout(limit, &self.monitors));
        }
        let passed = self.step(cycle + 1);
        self.meters.update(self.simulation.meters());
        passed?.then(|| self.conclude()).transpose()
    }

    fn conclude(&mut self) -> Result<(), Finding> {
        self.monitors.conclude(&|word| self.simulation.read(word))
    }

    pub fn console(&self) -> String {
        String::from_utf8_lossy(&self.console.kept).into_owned()
    }

    /// The figures are those of the verdict's cycle. Only the console takes in more.
    pub fn outcome(&mut self, finding: Option<Finding>) -> Outcome {
        self.meters.update(self.simulation.meters());
        let verdict = finding.as_ref().map_or(Verdict::Pass, |finding| finding.verdict);
        let (message, detail) = finding.map(|finding| self.explain(finding)).unzip();
        let cpu = |(id, &acquisitions)| Cpu {
            id,
            instructions: self.simulation.instructions(id),
            acquisitions,
        };
        let cpus = self.monitors.acquisitions.iter().enumerate().map(cpu).collect();
        let total_cycles = self.simulation.cycle();
        let buses = self.meters.buses();
        let locks = self.monitors.lock_figures(self.simulation.traffic(), buses[0].transactions);
        self.drain();
        Outcome {
            schema: 1,
            config: self.run.config.clone(),
            verdict,
            message,
            detail,
            cycles: self.meters.cycles(),
            total_cycles,
            buses,
            cpus,
            overtakes: self.monitors.overtakes,
            locks,
            semaphores: self.monitors.semaphores(),
            barriers: self.monitors.barriers(),
            console: self.console(),
            console_dropped: self.console.dropped,
            host_seconds: self.began.elapsed().as_secs_f64(),
        }
    }

    fn simulate(&mut self, progress: &dyn Fn(Progress)) -> Result<(), Finding> {
        let limit = self.run.config.max_cycles;
        let mut stillness = Stillness::new(self.run.machine.cpus);
        while self.simulation.cycle() < limit {
            if self.pauses.felt(self.simulation.cycle()) {
                stillness = Stillness::new(self.run.machine.cpus);
            } else if stillness.is_final(&self.simulation) {
                return Err(ending::asleep(self.simulation.last_active(), &self.monitors));
            } else if self.simulation.cycle() - self.simulation.last_active() < STRIDE / 2 {
                self.stall.consider(&self.simulation, || self.monitors.anyone_waits());
            }
            progress(Progress::Simulating { cycle: self.simulation.cycle() });
            self.meters.update(self.simulation.meters());
            let until = limit.min(self.simulation.cycle() + STRIDE);
            while self.simulation.cycle() < until {
                if self.step(until)? {
                    return self.conclude();
                }
                let paused = self.pauses.felt(self.simulation.cycle());
                if self.stall.is_final(&self.simulation, paused) {
                    return Err(self.monitors.stalled(self.stall.marked));
                }
            }
        }
        Err(ending::timeout(limit, &self.monitors))
    }

    /// Runs to the next event, the end of a pause, or `until`.
    fn advance(&mut self, until: u64) {
        let (cycle, probing) = (self.simulation.cycle(), self.stall.probing());
        let (hold, changes) = self.pauses.hold(cycle);
        self.simulation.listen(probing || self.pauses.counting() || self.listener.is_some());
        let recording = self.recorder.as_mut().is_some_and(|it| it.prepare(&mut self.simulation));
        let patience = self.timeline.as_ref().map_or(STRIDE, |timeline| timeline.patience());
        let patience = if probing || recording { 1 } else { patience };
        self.simulation.advance(until.min(changes).min(cycle + patience), hold);
    }

    /// Runs to the next cycle that has events, or to `until`, and judges it.
    fn step(&mut self, until: u64) -> Result<bool, Finding> {
        self.advance(until);
        let judged = self.judge_cycle();
        if let Some(recorder) = &mut self.recorder {
            recorder.record(&self.simulation, &self.marks, &self.monitors);
        }
        judged
    }

    /// Whether the program has passed. Anything against it in the same cycle outweighs that.
    fn judge_cycle(&mut self) -> Result<bool, Finding> {
        self.marks.clear();
        let cycle = self.simulation.cycle();
        for event in self.simulation.events() {
            if let Some(listener) = &mut self.listener {
                listener(cycle, event);
            }
            match event {
                Event::Mark(marked) => {
                    self.marks.push(marked);
                    self.stall.note_mark(cycle);
                }
                Event::Transaction(transaction) => self.pauses.count(cycle, &transaction),
                Event::Byte(byte) => self.console.push(byte),
                Event::WindowStart => {
                    self.meters.clear();
                    self.timeline.iter_mut().for_each(|timeline| timeline.restart());
                }
                _ => {}
            }
        }
        if let Some(timeline) = &mut self.timeline {
            self.meters.update(self.simulation.meters());
            timeline.observe(&self.meters, &self.marks);
        }
        self.monitors.charge(&self.marks, self.simulation.traffic());
        let read = |word| self.simulation.read(word);
        self.monitors.observe(cycle, &self.marks, &read)?;
        let mut endings = self.simulation.events().filter_map(ending::of_event);
        endings.try_fold(false, |_, ending| ending.map(|()| true))
    }

    fn explain(&self, finding: Finding) -> (String, Detail) {
        let locate = |&id| {
            let pc = self.simulation.pc(id);
            Location { id, pc, symbol: self.run.program.symbols.describe(pc) }
        };
        let active = finding.cpus.iter().filter(|&&id| id < self.run.config.active);
        let cpus: Vec<_> = active.map(locate).collect();
        let message = ending::with_locations(&finding, &cpus);
        (message, Detail { cpus, ..*finding.detail })
    }

    /// Lets the UART send what it has taken. The processors are held, so that they add no more.
    fn drain(&mut self) {
        let limit = self.simulation.cycle() + MAX_DRAIN_CYCLES;
        let mut quiet = 0;
        while quiet < QUIET_CYCLES && self.simulation.cycle() < limit {
            self.simulation.advance(self.simulation.cycle() + 1, u64::MAX);
            quiet = if self.simulation.sending() { 0 } else { quiet + 1 };
            for event in self.simulation.events() {
                if let Event::Byte(byte) = event {
                    self.console.push(byte);
                }
            }
        }
    }
}

#[derive(Default)]
struct Console {
    kept: Vec<u8>,
    dropped: u64,
}

impl Console {
    fn push(&mut self, byte: u8) {
        if self.kept.len() < Outcome::MAX_CONSOLE {
            self.kept.push(byte);
        } else {
            self.dropped += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_console_keeps_its_start_and_counts_the_rest() {
        let mut console = Console::default();
        (0..Outcome::MAX_CONSOLE).for_each(|_| console.push(b'a'));
        (0..3).for_each(|_| console.push(b'z'));
        assert_eq!((console.kept.len(), console.dropped), (Outcome::MAX_CONSOLE, 3));
        assert!(!console.kept.contains(&b'z'));
    }
}
