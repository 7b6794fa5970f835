// Traffic with a period of eight cycles, for 1,000 cycles. Just before edge k, n is k.
`timescale 1ns / 10ps
module traffic (input clk);
  reg [15:0] n = 0;
  always @(posedge clk) n <= n + 1;
  wire [2:0] phase = n[2:0];

  wire valid = n[1:0] != 3;
  wire ready = !n[0];
  wire [1:0] req = {phase >= 1 && phase <= 5, phase <= 2};
  wire [1:0] gnt = {phase == 4 || phase == 5, phase == 1 || phase == 2};
  wire [99:0] wide = {n, 84'd1};
  /* verilator lint_off LITENDIAN */
  wire [0:7] rising = n[7:0];
  /* verilator lint_on LITENDIAN */
  wire floating = n < 10 ? 1'bz : n < 30 ? 1'bx : 1'b1;
  real voltage = 1.5;

  wire wb_cyc_o = phase < 6;
  wire wb_stb_o = phase < 6;
  wire wb_ack_i = phase == 2 || phase == 5;

  wire PSEL = phase < 4;
  wire PENABLE = phase >= 1 && phase < 4;
  wire PREADY = phase >= 3;

  wire m_axi_wvalid = n[1:0] != 3;
  wire m_axi_wready = n[0];
  wire m_axi_wlast = phase == 5;
endmodule

module tb;
  reg clk = 0;
  reg [8*64-1:0] file;
  traffic dut (clk);
  initial begin
    if ($value$plusargs("wave=%s", file)) $dumpfile(file);
    $dumpvars;
    repeat (2000) #5 clk = !clk;
    #1 $finish;
  end
endmodule
