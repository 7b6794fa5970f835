// The atomic unit loses no update, and a store-conditional succeeds exactly when nobody has written
// the word since its processor reserved it. One word and one processor are watched, but any.
module proof (
    input wire clock,
    input wire reset,
    input wire bus_cyc,
    input wire [31:0] bus_req_adr,
    input wire [31:0] bus_req_dat,
    input wire [3:0] bus_req_sel,
    input wire bus_req_we,
    input wire [3:0] bus_req_op,
    input wire [5:0] bus_req_cpu,
    // What the memory holds at every other word.
    input wire [31:0] elsewhere
);
    localparam [3:0] PLAIN = 0, SWAP = 1, LR = 2, SC = 3;
    localparam [3:0] ADD = 8, XOR = 9, OR = 10, AND = 11, MIN = 12, MAX = 13, MINU = 14, MAXU = 15;

    wire bus_rsp_ack, bus_rsp_err, bus_rsp_rty;
    wire [31:0] bus_rsp_dat, memory_write_data;
    wire [17:0] memory_address;
    wire [3:0] memory_write;
    reg [31:0] memory_read_data;
    // The test makes ports of these registers.
    wire [1:0] phase;
    wire [63:0] valid;
    wire [17:0] reserved_0, reserved_1, reserved_2, reserved_3;
    `TOP dut (
        .\reservations.valid (valid),
        .\reservations.reserved_0 (reserved_0),
        .\reservations.reserved_1 (reserved_1),
        .\reservations.reserved_2 (reserved_2),
        .\reservations.reserved_3 (reserved_3),
        .*
    );

    (* anyconst *) reg [7:0] word;
    (* anyconst *) reg [1:0] cpu;

    function automatic [31:0] merge(input [31:0] old, input [31:0] fresh, input [3:0] lanes);
        for (int i = 0; i < 4; i++) merge[8*i+:8] = lanes[i] ? fresh[8*i+:8] : old[8*i+:8];
    endfunction

    // The memory.
    reg [31:0] stored = 32'd0;
    wire addressed = memory_address == {10'd0, word};
    always @(posedge clock) begin
        memory_read_data <= addressed ? stored : elsewhere;
        if (addressed) stored <= merge(stored, memory_write_data, memory_write);
    end

    // The initiator keeps to the protocol, and asks only what a processor can.
    wire [78:0] request = {bus_req_adr, bus_req_dat, bus_req_sel, bus_req_we, bus_req_op, bus_req_cpu};
    wire amo = bus_req_op == SWAP || bus_req_op >= ADD;
    reg [78:0] last_request;
    reg [1:0] waited = 2'd0;
    always @(posedge clock) begin
        last_request <= request;
        waited <= bus_cyc && !bus_rsp_ack && !bus_rsp_err && !reset ? waited + 2'd1 : 2'd0;
    end
    always_comb begin
        if (waited != 0) assume (bus_cyc && request == last_request);
        assume (bus_req_cpu < 4 && (amo || bus_req_op <= SC));
        if (bus_req_op != PLAIN) assume (bus_req_we == (bus_req_op != LR));
        if (amo) assume (&bus_req_sel);
    end

    // The specification: each transaction takes effect whole, in the cycle of its answer.
    reg [31:0] value = 32'd0;
    reg reserved = 1'b0;
    reg [31:0] result;
    always_comb
        case (bus_req_op)
            ADD: result = value + bus_req_dat;
            XOR: result = value ^ bus_req_dat;
            OR: result = value | bus_req_dat;
            AND: result = value & bus_req_dat;
            MIN: result = $signed(value) < $signed(bus_req_dat) ? value : bus_req_dat;
            MAX: result = $signed(value) > $signed(bus_req_dat) ? value : bus_req_dat;
            MINU: result = value < bus_req_dat ? value : bus_req_dat;
            MAXU: result = value > bus_req_dat ? value : bus_req_dat;
            default: result = bus_req_dat;
        endcase
    wire here = bus_rsp_ack && bus_req_adr[19:2] == {10'd0, word};
    wire own = bus_rsp_ack && bus_req_cpu == {4'd0, cpu};
    wire conditional = bus_req_op == SC;
    wire succeeds = bus_rsp_dat == 32'd0;
    wire writes = here && bus_req_we && (!conditional || succeeds);
    always @(posedge clock) begin
        if (writes) value <= merge(value, result, bus_req_sel);
        if (own && bus_req_op == LR) reserved <= here;
        if (reset || writes || own && conditional) reserved <= 1'b0;
    end

    wire [71:0] all_reserved = {reserved_3, reserved_2, reserved_1, reserved_0};
    wire recorded = valid[{4'd0, cpu}] && all_reserved[18*cpu+:18] == {10'd0, word};

    always_comb begin
        no_update_lost : assert (stored == value);
        if (here && !conditional) reads_latest : assert (bus_rsp_dat == value);
        if (here && own && conditional) sc_is_exact : assert (succeeds == (reserved && |bus_req_sel));
        if (bus_rsp_ack) answers_in_time : assert (!bus_rsp_err && waited == (amo ? 2 : 1));
        never_retries : assert (!bus_rsp_rty && waited != 3);

        // What makes those inductive.
        phase_follows_request : assert ((phase == 0) == (waited == 0));
        reservation_recorded : assert (recorded == reserved);

        an_amo_changes_a_value : cover (here && bus_req_op == ADD && value != 0 && result != value);
        an_sc_succeeds : cover (here && own && conditional && succeeds);
        an_sc_fails : cover (here && own && conditional && !succeeds && &bus_req_sel);
        another_breaks_a_reservation : cover (reserved && writes && !own);
    end
endmodule
