//! The expansion port, against a peripheral that is slow, wrong or absent.

use ms8701_hdl::blocks::Expansion;
use ms8701_testbench::Testbench;

#[test]
fn every_request_gets_one_answer_whatever_the_peripheral_does() {
    let bench = Testbench::build(&mut Expansion::new()).unwrap();
    let mut timeouts = 0;
    for _ in 0..400 {
        let [address, data, reply] = [(); 3].map(|()| bench.random().below(1 << 32));
        let (delay, says) = (bench.random().below(300), 1 + bench.random().below(7));
        bench.set("bus_cyc", 1);
        bench.set("bus_req_adr", address);
        bench.set("bus_req_dat", data);
        bench.set("wb_dat_i", reply);
        let [we, sel, irq] = [1, 4, 1].map(|bits| bench.random().bits(bits));
        bench.set("bus_req_we", we);
        bench.set("bus_req_sel", sel);
        bench.set("wb_irq_i", irq);
        assert_eq!((bench.get("wb_we_o"), bench.get("wb_sel_o")), (we, sel));
        for cycle in 0..=delay.min(255) {
            let says = if cycle == delay { says } else { 0 };
            for (bit, line) in ["wb_ack_i", "wb_err_i", "wb_rty_i"].into_iter().enumerate() {
                bench.set(line, says >> bit & 1);
            }
            let seen = ["wb_cyc_o", "wb_stb_o", "wb_adr_o", "wb_dat_o"].map(|port| bench.get(port));
            assert_eq!(seen, [1, 1, (address & 0x0FFF_FFFF) >> 2, data]);
            let expected = match says {
                0 => [0, u64::from(cycle == 255), 0],
                1 | 5 => [1, 0, 0],
                4 => [0, 0, 1],
                _ => [0, 1, 0],
            };
            assert_eq!(
                ["bus_rsp_ack", "bus_rsp_err", "bus_rsp_rty"].map(|port| bench.get(port)),
                expected
            );
            assert_eq!(bench.get("bus_rsp_dat"), reply);
            bench.tick();
            assert_eq!(bench.get("interrupt_"), irq);
        }
        timeouts += u32::from(delay > 255);
    }
    assert!(timeouts > 20, "only {timeouts} requests went unanswered");
}
