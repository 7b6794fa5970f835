// The arbiter grants one asking input at most, and an input that keeps asking is among the next N
// that are served. Nothing is assumed of the inputs.
module proof #(
    parameter integer N = `N
) (
    input wire clock,
    input wire reset,
    input wire [N-1:0] requests,
    input wire taken
);
    localparam [5:0] TOP = N[5:0] - 6'd1;

    wire [N-1:0] grants, after_last;
    `TOP dut (.*);

    // The input that is watched: any one, but always the same.
    (* anyconst *) reg [5:0] watched;
    wire asking = |(requests & (N'(1) << watched));
    wire granted = |(grants & (N'(1) << watched));

    // Grants that went to others since it began to ask, and the input served last.
    reg [5:0] passed_over = 6'd0;
    reg [5:0] last = TOP;
    always @(posedge clock) begin
        if (reset || !asking || taken && granted) passed_over <= 6'd0;
        else if (taken) passed_over <= passed_over + 6'd1;
        for (int i = 0; i < N; i++) if (taken && grants[i]) last <= 6'(i);
        if (reset) last <= TOP;
    end

    wire [5:0] ahead = (watched > last ? watched : watched + TOP + 6'd1) - last - 6'd1;

    always_comb begin
        assume (watched <= TOP);

        one_grant : assert ((grants & (grants - N'(1))) == '0);
        only_if_asked : assert ((grants & ~requests) == '0);
        never_idle : assert (|grants == |requests);
        served_in_time : assert (passed_over <= TOP);

        // What makes those inductive.
        priority_follows_last : assert (last <= TOP && after_last == {N{1'b1}} << (last + 6'd1));
        queue_shortens : assert ({1'b0, passed_over} + {1'b0, ahead} <= {1'b0, TOP});

        bound_is_reached : cover (passed_over == TOP && taken && granted);
    end
endmodule
