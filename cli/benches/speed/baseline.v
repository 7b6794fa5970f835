// The benchmark's baseline: PicoRV32 cores (RV32IMC with fast multiply, divide and a barrel
// shifter), each with a private memory at 0x8000_0000, and one word that they share elsewhere.
// There is no arbiter and no bus to simulate, which favours the baseline.
`timescale 1 ns / 1 ps
module baseline #(
    parameter CORES = 64
) (
    input clock,
    input reset,
    output [CORES-1:0] trapped,
    // Set in the cycle in which a core finishes a store to its own memory.
    output [CORES-1:0] stored
);
  reg [31:0] shared;
  wire [CORES-1:0] writes_shared;
  wire [31:0] written[0:CORES-1];

  integer writer;
  always @(posedge clock)
    for (writer = 0; writer < CORES; writer = writer + 1)
      if (writes_shared[writer]) shared <= written[writer];

  genvar i;
  generate
    for (i = 0; i < CORES; i = i + 1) begin : node
      reg [31:0] memory[0:1023];
      reg [31:0] read;
      reg ready;
      wire valid;
      wire [31:0] address;
      wire [3:0] strobes;
      wire own = address[31:28] == 4'h8;
      wire storing = valid && !ready && strobes != 0;

      assign writes_shared[i] = storing && !own;
      assign stored[i] = storing && own;

      initial $readmemh("busy.hex", memory);
      always @(posedge clock) begin
        ready <= valid && !ready;
        read  <= own ? memory[address[11:2]] : shared;
        if (stored[i]) memory[address[11:2]] <= written[i];
      end

      // The coprocessor, interrupt and trace ports are not used.
      /* verilator lint_off PINMISSING */
      picorv32 #(
          .BARREL_SHIFTER(1),
          .COMPRESSED_ISA(1),
          .ENABLE_FAST_MUL(1),
          .ENABLE_DIV(1),
          .PROGADDR_RESET(32'h8000_0000)
      ) core (
          .clk(clock),
          .resetn(!reset),
          .trap(trapped[i]),
          .mem_valid(valid),
          .mem_ready(ready),
          .mem_addr(address),
          .mem_wdata(written[i]),
          .mem_wstrb(strobes),
          .mem_rdata(read)
      );
      /* verilator lint_on PINMISSING */
    end
  endgenerate
endmodule
