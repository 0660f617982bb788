/* The device file on an ATmega's first UART, polled: 250000 baud at 8 MHz. */
#include <avr/io.h>
#include <stdint.h>

void amb_device_serve(int (*read_byte)(void), void (*write_byte)(uint8_t));

static int uart_read(void)
{
    loop_until_bit_is_set(UCSR0A, RXC0);
    return UDR0;
}

static void uart_write(uint8_t byte)
{
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = byte;
}

int main(void)
{
    UBRR0 = 1;
    UCSR0B = _BV(RXEN0) | _BV(TXEN0);
    amb_device_serve(uart_read, uart_write);
}
