// Prints the output pins of a board with two LEDs, just before each rising edge.
module watcher;
    parameter integer CYCLES = 1;

    reg clock = 1'b0;
    wire uart_tx, led_0, led_1;

    ms8701_board board (
        .clock(clock),
        .button(1'b0),
        .uart_rx(1'b1),
        .uart_tx(uart_tx),
        .led_0(led_0),
        .led_1(led_1)
    );

    initial begin
        repeat (CYCLES) begin
            #5 $display("%b%b%b", uart_tx, led_0, led_1);
            clock = 1'b1;
            #5 clock = 1'b0;
        end
        $finish(0);
    end
endmodule
