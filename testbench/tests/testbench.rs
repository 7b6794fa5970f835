//! The library itself: what a testbench does when it is shared, and when it is misused.

use std::thread;

use ms8701_hdl::blocks::Arbiter;
use ms8701_testbench::Testbench;

fn arbiter() -> Testbench {
    Testbench::build(&mut Arbiter::<4>::new()).unwrap()
}

#[test]
fn testbenches_of_one_block_on_several_threads_share_no_state() {
    thread::scope(|scope| {
        for ticks in 0..8 {
            scope.spawn(move || {
                let mut bench = arbiter();
                bench.set("requests", 0b1111);
                bench.set("taken", 1);
                (0..4000 + ticks).for_each(|_| bench.tick());
                assert_eq!(bench.get("grants"), 1 << (ticks % 4));
            });
        }
    });
}

#[test]
#[should_panic(expected = "there is no input `grants`; the inputs are: clock, reset, requests")]
fn an_output_cannot_be_driven() {
    arbiter().set("grants", 1);
}

#[test]
#[should_panic(expected = "0x10 does not fit the 4 bits of `requests`")]
fn a_value_must_fit_its_port() {
    arbiter().set("requests", 16);
}
