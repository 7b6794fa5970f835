//! Several models and simulations in one process.

use std::cell::Cell;
use std::thread;

use ms8701_cosim::{Config, Model, ModelError, Options, Outcome, Progress, Run, Verdict};

fn load(cpus: usize) -> Model {
    Model::load(&Config::new(cpus, 4), &|_| {}).unwrap()
}

fn run(model: &Model, seed: u32, progress: &dyn Fn(Progress)) -> Outcome {
    let mut options = Options::default();
    options.seed = seed;
    let mut outcome = Run::new(model.machine(), &options).unwrap().on(model, progress).unwrap();
    assert_eq!(outcome.verdict, Verdict::Pass);
    outcome.host_seconds = 0.0;
    outcome
}

#[test]
fn simulations_on_many_threads_agree_with_those_on_one() {
    let models = [load(1), load(4), load(7), load(4)];
    let jobs = || models.iter().flat_map(|model| (0..4).map(move |seed| (model, seed)));
    let alone: Vec<_> = jobs().map(|(model, seed)| run(model, seed, &|_| {})).collect();
    let together: Vec<_> = thread::scope(|scope| {
        let threads: Vec<_> =
            jobs().map(|(model, seed)| scope.spawn(move || run(model, seed, &|_| {}))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    assert_eq!(together, alone);
}

#[test]
fn simulations_can_overlap_on_one_thread() {
    let model = load(4);
    let (alone, inner_runs) = (run(&model, 1, &|_| {}), Cell::new(0));
    let interrupted = run(&model, 1, &|_| {
        run(&model, 2, &|_| {});
        inner_runs.set(inner_runs.get() + 1);
    });
    assert!(inner_runs.get() > 1);
    assert_eq!(interrupted, alone);
}

#[test]
fn a_model_can_be_dropped_and_loaded_again() {
    let [first, second] =
        [(); 2].map(|()| thread::spawn(|| run(&load(1), 1, &|_| {})).join().unwrap());
    assert_eq!(first, second);
}

#[test]
fn a_run_refuses_the_model_of_another_machine() {
    let run = Run::new(&Config::new(7, 4), &Options::default()).unwrap();
    assert!(matches!(run.on(&load(4), &|_| {}), Err(ModelError::OtherMachine)));
}

#[test]
fn spinning_primitives_pass_without_traps_timer_and_storage() {
    let (whole, mut lean) = (Config::new(2, 4), Config::new(2, 4));
    (lean.traps, lean.timer, lean.storage) = (false, false, false);
    let models = [&whole, &lean].map(|machine| Model::load(machine, &|_| {}).unwrap());
    let mut compared = 0;
    for primitive in ms8701_images::primitives().iter().filter(|p| p.sound && !p.kernel) {
        let options = Options::primitive(primitive.name);
        if options.equip(&whole) == whole {
            let [usual, without] = models.each_ref().map(|model| {
                let outcome =
                    Run::new(model.machine(), &options).unwrap().on(model, &|_| {}).unwrap();
                assert_eq!(outcome.verdict, Verdict::Pass, "{}", primitive.name);
                outcome.cpus.iter().map(|cpu| cpu.acquisitions).collect::<Vec<_>>()
            });
            assert_eq!(usual, without, "{}", primitive.name);
            compared += 1;
        }
    }
    assert!(compared >= 24, "{compared}");
}
