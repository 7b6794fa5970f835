/* The host loads this image into every cluster's memory, so each has a copy of every variable. */
ENTRY(_start)
SECTIONS {
    . = 0x80000000;
    .text : { *(.start) *(.text*) *(.rodata* .srodata*) }
    .data : { *(.data* .sdata*) }
    .bss : { *(.bss* .sbss*) }
}
