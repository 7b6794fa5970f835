//! A Xilinx PLL around the top level, for a board whose oscillator is faster than the machine.

use crate::{Board, flow, folder::Sheet};

pub(crate) const TOP: &str = "ms8701_clocked";
pub(crate) const FILE: &str = "ms8701_clocked.v";

/// A `PLLE2_BASE`'s settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pll {
    pub oscillator_hz: u32,
    multiply: u64,
    divide: u64,
}

impl Pll {
    /// Within the limits of the slowest speed grade.
    pub fn new(oscillator_hz: u32, clock_hz: u32) -> Option<Self> {
        (2..=64).find_map(|multiply| {
            let inner = multiply * u64::from(oscillator_hz);
            let divide = inner.checked_div(clock_hz.into())?;
            let legal = (800_000_000..=1_600_000_000).contains(&inner)
                && oscillator_hz >= 19_000_000
                && divide <= 128
                && divide * u64::from(clock_hz) == inner;
            legal.then_some(Self { oscillator_hz, multiply, divide })
        })
    }

    pub fn sheet(self, board: &Board) -> Sheet {
        let ports: Vec<_> =
            board.pins().into_iter().map(|(port, _)| port).filter(|port| port != "clock").collect();
        let direction =
            |port: &str| if matches!(port, "button" | "uart_rx") { "input " } else { "output" };
        let declared: String =
            ports.iter().map(|port| format!(",\n    {} wire {port}", direction(port))).collect();
        let joined: String =
            ports.iter().map(|port| format!(",\n        .{port}({port})")).collect();
        let (Self { multiply, divide, .. }, inner) = (self, flow::TOP);
        let period = 1e9 / f64::from(self.oscillator_hz);
        let body = format!(
            "
// Makes the machine's clock from the board's. It starts once the PLL has locked.
module {TOP} (
    input  wire clock{declared}
);
    wire feedback, locked, divided, slow;

    PLLE2_BASE #(.CLKIN1_PERIOD({period:.3}), .CLKFBOUT_MULT({multiply}), .CLKOUT0_DIVIDE({divide})) pll (
        .CLKIN1(clock), .CLKFBIN(feedback), .CLKFBOUT(feedback), .CLKOUT0(divided),
        .LOCKED(locked), .PWRDWN(1'b0), .RST(1'b0)
    );
    BUFGCE buffer (.I(divided), .CE(locked), .O(slow));

    {inner} board (
        .clock(slow){joined}
    );
endmodule
"
        );
        Sheet::new(FILE, &body)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_exact_ratio_within_the_limits_is_taken() {
        let ratio = |from, to| Pll::new(from, to).map(|pll| (pll.multiply, pll.divide));
        assert_eq!(ratio(100_000_000, 50_000_000), Some((8, 16)));
        assert_eq!(ratio(100_000_000, 60_000_000), Some((9, 15)));
        for (from, to) in [
            (100_000_000, 0),
            (100_000_000, 33_000_000),
            (100_000_000, 1_000_000),
            (16_000_000, 8_000_000),
        ] {
            assert_eq!(ratio(from, to), None);
        }
    }
}
