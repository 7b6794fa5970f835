// Takes the place of each processor's bus port in the machine. It asks for anything at any time,
// within the protocol, and checks that each request gets one answer within `BOUND` cycles.
module bus_port (
    input wire clock,
    input wire reset,
    input wire start,
    input wire [31:0] request_adr,
    input wire [31:0] request_dat,
    input wire [3:0] request_sel,
    input wire request_we,
    input wire [3:0] request_op,
    input wire [5:0] request_cpu,
    output wire waiting,
    output wire response_ack,
    output wire response_err,
    output wire response_rty,
    output wire [31:0] response_dat,
    output reg bus_cyc = 1'b0,
    output reg [31:0] bus_req_adr,
    output reg [31:0] bus_req_dat,
    output reg [3:0] bus_req_sel,
    output reg bus_req_we,
    output reg [3:0] bus_req_op,
    output reg [5:0] bus_req_cpu,
    input wire bus_rsp_ack,
    input wire bus_rsp_err,
    input wire bus_rsp_rty,
    input wire [31:0] bus_rsp_dat
);
    assign {waiting, response_ack, response_err, response_rty, response_dat} = '0;

    (* anyseq *) wire [79:0] any;
    wire [1:0] answers = 2'(bus_rsp_ack) + 2'(bus_rsp_err) + 2'(bus_rsp_rty);
    reg [5:0] waited = 6'd0;
    always @(posedge clock) begin
        waited <= waited + 6'd1;
        if (reset || !bus_cyc || answers != 0) begin
            {bus_cyc, bus_req_adr, bus_req_dat, bus_req_sel, bus_req_we, bus_req_op, bus_req_cpu} <= any;
            waited <= 6'd0;
        end
        if (reset) bus_cyc <= 1'b0;
    end

    always_comb begin
        answered_in_time : assert (waited <= `BOUND);
        one_answer_and_only_if_asked : assert (answers <= 2'(bus_cyc));

        a_long_wait_ends : cover (bus_rsp_ack && waited > `BOUND / 2);
    end
endmodule
