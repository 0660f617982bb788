/* Reset: a stack, zeroed variables, main. The simulator has no watchdog to stop. */
#include <stdint.h>

extern uint16_t bss_start[], bss_end[];
int main(void);

void start(void)
{
    for (volatile uint16_t *word = bss_start; word != bss_end; word++) {
        *word = 0;
    }
    main();
}

__asm__(".section .text.reset, \"ax\", @progbits \n"
        ".global reset                          \n"
        "reset: mov #stack_top, r1              \n"
        "       br #start                       \n"
        ".section .reset, \"a\", @progbits      \n"
        ".global reset_vector                   \n"
        "reset_vector: .short reset             \n");
