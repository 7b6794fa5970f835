//! The tutorial's random testbench, timed. `adder_test.py` is the same for cocotb.

use std::time::Instant;

use ms8701_testbench::wishbone::{Master, Monitor, Reply, Transfer};
use ms8701_testbench::{Coverage, Error, Scoreboard, Testbench, during};

const ROUNDS: u64 = 200_000;

#[expect(clippy::print_stdout, reason = "a benchmark reports its figure")]
fn main() -> Result<(), Error> {
    let bench = Testbench::verilog(&["tutorial/adder.v"], "adder")?;
    bench.reset("rst", true);
    let (master, monitor) = (Master::new(&bench, "wb_"), Monitor::new(&bench, "wb_"));
    let (sums, coverage) = (Scoreboard::new("sums"), Coverage::default());

    let watch = monitor.watch(|transfer, reply| {
        coverage.point("refused", reply == Reply::Err);
        if let (None, Reply::Ack(sum)) = (transfer.write, reply) {
            sums.observe(sum);
        }
    });
    let traffic = async {
        let (random, mut sum) = (bench.random(), 0);
        for _ in 0..ROUNDS {
            let term = random.bits(32);
            coverage.point("carry out", sum + term > 0xFFFF_FFFF);
            sum = (sum + term) & 0xFFFF_FFFF;
            master.write(0, term).await;
            bench.edges(random.below(3)).await;
            if random.chance(10) {
                assert_eq!(master.transfer(Transfer::write(1, term)).await, Reply::Err);
            }
            sums.expect(sum);
            master.read(0).await;
        }
    };
    let began = Instant::now();
    bench.run(10 * ROUNDS, during(watch, traffic));
    let rate = bench.cycle() as f64 / began.elapsed().as_secs_f64();
    coverage.require(2, 50);
    println!("cycles a second: {rate:.0}");
    Ok(())
}
