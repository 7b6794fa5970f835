/* Code and then data, in the processor's own memory. */
ENTRY(_start)
SECTIONS {
    . = 0x80000000;
    .text : { *(.text*) }
    .data : { *(.data*) }
    .bss : { *(.bss*) }
}
