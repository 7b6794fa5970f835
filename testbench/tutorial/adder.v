// A Wishbone slave with one register. A write adds to it, and a read gives it. Only address 0 exists.
module adder (
    input wire clk,
    input wire rst,
    input wire wb_cyc_i,
    input wire wb_stb_i,
    input wire wb_we_i,
    input wire [25:0] wb_adr_i,
    input wire [31:0] wb_dat_i,
    output reg [31:0] wb_dat_o,
    output reg wb_ack_o,
    output reg wb_err_o
);
    wire asked = wb_cyc_i && wb_stb_i && !wb_ack_o && !wb_err_o && !rst;

    always @(posedge clk) begin
        wb_ack_o <= asked && wb_adr_i == 0;
        wb_err_o <= asked && wb_adr_i != 0;
        if (rst) wb_dat_o <= 0;
        else if (asked && wb_we_i && wb_adr_i == 0) wb_dat_o <= wb_dat_o + wb_dat_i;
    end
endmodule
