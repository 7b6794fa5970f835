//! The inference template for the large memories.

use crate::kit::*;

hardware! {
    /// Block RAM, 16 bits wide, with a port that reads and writes bytes and a port that only reads.
    /// A read takes one cycle. What it returns from a word being written is not to be relied on.
    pub(crate) struct Ram {
        pub clock: Signal<In, Clock>,
        pub address: Signal<In, Bits<18>>,
        pub write: Signal<In, Bits<2>>,
        pub write_data: Signal<In, Bits<16>>,
        pub read_data: Signal<Out, Bits<16>>,
        pub fetch_address: Signal<In, Bits<18>>,
        pub fetch_data: Signal<Out, Bits<16>>,
        _words: Vec<u16> = vec![0; depth],
    }
    /// `depth` is a power of two.
    pub fn new(depth: usize) => format!("ram_{depth}x16");
}

impl Logic for Ram {
    fn update(&mut self) {
        if !self.clock.pos_edge() {
            return;
        }
        let last = self._words.len() - 1;
        self.fetch_data.next = self._words[self.fetch_address.val().index() & last].to_bits();
        let word = &mut self._words[self.address.val().index() & last];
        self.read_data.next = word.to_bits();
        let lanes = [0, 0x00FF, 0xFF00, 0xFFFF][self.write.val().index()];
        *word = (*word & !lanes) | (self.write_data.val().to_u16() & lanes);
    }

    fn connect(&mut self) {
        self.read_data.connect();
        self.fetch_data.connect();
    }

    fn hdl(&self) -> Verilog {
        let depth = self._words.len();
        let (last, bits) = (depth - 1, depth.ilog2());
        let top = bits - 1;
        let unused = if bits < 18 {
            format!(
                "\n\n// The ports are as wide as the largest memory needs.\n\
                 wire _unused = &{{1'b0, address[17:{bits}], fetch_address[17:{bits}]}};"
            )
        } else {
            String::new()
        };
        Verilog::Custom(format!(
            "\
(* no_rw_check *) reg [15:0] words [0:{last}];

integer i;
initial for (i = 0; i < {depth}; i = i + 1) words[i] = 16'd0;

always @(posedge clock) begin
    if (write[0]) words[address[{top}:0]][7:0] <= write_data[7:0];
    if (write[1]) words[address[{top}:0]][15:8] <= write_data[15:8];
    read_data <= words[address[{top}:0]];
    fetch_data <= words[fetch_address[{top}:0]];
end{unused}"
        ))
    }
}
