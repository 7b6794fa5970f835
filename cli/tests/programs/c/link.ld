/* Code, constants and stacks are in each cluster's memory. Variables are in management memory,
   where every processor shares them and they start as zeros. */
ENTRY(_start)
SECTIONS {
    . = 0x80000000;
    .text : { *(.start) *(.text*) *(.rodata* .srodata*) }
    .data : { *(.data* .sdata*) }
    ASSERT(SIZEOF(.data) == 0, "variables must start as zeros")
    ASSERT(. <= 0x80004000, "the code runs into the stacks")

    /* 512 bytes for each of 64 processors, as QEMU has one memory for all. */
    stacks = 0x80004000;

    . = 0xA0000000;
    .bss (NOLOAD) : { *(.bss* .sbss*) }
}
