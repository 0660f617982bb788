/* Talks to simavr_runner.c through the general-purpose I/O registers. */
#include <avr/io.h>

#define DATA GPIOR0
#define COMMAND GPIOR1
#define CYCLES GPIOR2

enum { START = 0, CLOSE = 1 };

extern uint8_t __heap_start[];

ADAPTER uint16_t get_word(void)
{
    uint8_t low = DATA;
    return (uint16_t)((uint16_t)DATA << 8 | low);
}

ADAPTER void put_word(uint16_t word)
{
    DATA = (uint8_t)word;
    DATA = (uint8_t)(word >> 8);
}

ADAPTER void start_cycles(void)
{
    COMMAND = START;
}

ADAPTER uint32_t stop_cycles(void)
{
    union {
        uint8_t bytes[4];
        uint32_t whole;
    } cycles;
    CYCLES = 0; /* latches the count */
    for (uint8_t i = 0; i < 4; i++) {
        cycles.bytes[i] = CYCLES;
    }
    return cycles.whole;
}

ADAPTER uint8_t *stack_pointer(void)
{
    return (uint8_t *)SP + 1;
}

ADAPTER uint8_t *stack_limit(void)
{
    return __heap_start;
}

ADAPTER void port_open(void)
{
}

ADAPTER void port_close(void)
{
    COMMAND = CLOSE;
}
