//! Simulates points on several threads, and loads each model once.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use ms8701_cosim::{Config, Model, Outcome, Progress, Run, Verdict};

use super::{Error, Point};

/// What a [`Runner`] is doing.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Step<'a> {
    /// The model of this machine is being built.
    Building(&'a Config, Progress),
    /// Runs are under way.
    Running {
        /// Runs finished.
        done: usize,
        /// Runs asked for so far.
        total: usize,
    },
}

/// A place for a model, locked while it loads.
type Slot = Arc<Mutex<Option<Arc<Model>>>>;

/// Runs simulations side by side.
pub struct Runner<'a> {
    jobs: usize,
    progress: &'a (dyn Fn(Step) + Sync),
    models: Mutex<HashMap<Config, Slot>>,
    done: AtomicUsize,
    total: AtomicUsize,
}

impl<'a> Runner<'a> {
    /// The most simulations at once.
    pub const MAX_JOBS: usize = 1024;

    /// A runner of `jobs` simulations at once, or else of one for each core.
    pub fn new(jobs: Option<NonZeroUsize>, progress: &'a (dyn Fn(Step) + Sync)) -> Self {
        let jobs = jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
        let (models, done, total) = Default::default();
        Self { jobs: jobs.min(Self::MAX_JOBS), progress, models, done, total }
    }

    /// The outcomes of `points`, in their order.
    pub(crate) fn all(&self, points: &[Point]) -> Result<Vec<Outcome>, Error> {
        let mut outcomes = Vec::new();
        self.each(&points.iter().collect::<Vec<_>>(), |index, outcome| {
            outcomes.push((index, outcome));
            Ok(())
        })?;
        outcomes.sort_by_key(|&(index, _)| index);
        Ok(outcomes.into_iter().map(|(_, outcome)| outcome).collect())
    }

    /// Gives `keep` each point's index and outcome as soon as it has run. After an error, the runs
    /// under way finish and are kept, and no other starts.
    pub(super) fn each(
        &self,
        points: &[&Point],
        keep: impl FnMut(usize, Outcome) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        self.total.fetch_add(points.len(), Relaxed);
        let (next, keep, failure) = (AtomicUsize::new(0), Mutex::new(keep), Mutex::new(None));
        let work = || {
            while lock(&failure).is_none() {
                let index = next.fetch_add(1, Relaxed);
                let Some(point) = points.get(index) else { break };
                match self.measure(point).and_then(|outcome| lock(&keep)(index, outcome)) {
                    Ok(()) => {
                        self.done.fetch_add(1, Relaxed);
                        self.report();
                    }
                    Err(error) => _ = lock(&failure).get_or_insert(error),
                }
            }
        };
        thread::scope(|scope| {
            // Where the system refuses a thread, the others do its share.
            for _ in 1..self.jobs.min(points.len()) {
                _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        lock(&failure).take().map_or(Ok(()), Err)
    }

    fn measure(&self, point: &Point) -> Result<Outcome, Error> {
        let (run, alone) = point
            .runs()
            .map_err(|cause| Error::Point { point: String::new(), cause: cause.into() })?;
        let mut outcome = self.simulate(&run)?;
        if let Some(alone) = alone.filter(|_| outcome.verdict == Verdict::Pass) {
            let alone = self.simulate(&alone)?;
            if alone.verdict == Verdict::Pass {
                outcome.measure_contention(&alone);
            }
        }
        Ok(outcome)
    }

    fn simulate(&self, run: &Run) -> Result<Outcome, Error> {
        let model = self.model(run.machine())?;
        Ok(run.on(&model, &|_| self.report())?)
    }

    fn model(&self, machine: &Config) -> Result<Arc<Model>, Error> {
        let slot = lock(&self.models).entry(machine.clone()).or_default().clone();
        let mut slot = lock(&slot);
        if let Some(model) = &*slot {
            return Ok(model.clone());
        }
        let model = Model::load(machine, &|stage| (self.progress)(Step::Building(machine, stage)))?;
        Ok(slot.insert(Arc::new(model)).clone())
    }

    fn report(&self) {
        let (done, total) = (self.done.load(Relaxed), self.total.load(Relaxed));
        (self.progress)(Step::Running { done, total });
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
