/* The MSP430F6638's RAM, and its flash below 64 KB. */
MEMORY {
    ram (rw) : ORIGIN = 0x2400, LENGTH = 0x4000
    flash (rx) : ORIGIN = 0x8000, LENGTH = 0x7F80
    timer (r) : ORIGIN = 0xFFEA, LENGTH = 2
    reset (r) : ORIGIN = 0xFFFE, LENGTH = 2
}

SECTIONS {
    .text : { *(.text .text.* .rodata .rodata.*) . = ALIGN(2); } > flash
    .data : { *(.data .data.*) } > ram
    .bss (NOLOAD) : { bss_start = .; *(.bss .bss.* COMMON) . = ALIGN(2); bss_end = .; } > ram
    .timer : { KEEP(*(__interrupt_vector_53)) } > timer /* TIMER0_A0 */
    .reset : { *(.reset) } > reset
    stack_top = ORIGIN(ram) + LENGTH(ram);
}

ASSERT(SIZEOF(.data) == 0, "the start-up code copies no initialised data")
