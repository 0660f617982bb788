/* Example firmware: a timer's interrupt pushes the samples, and the main loop takes the events.
 * Your drivers go into example_io.c. A later export leaves these files alone once you edit them. */
#include "example_io.h"

#ifndef CLOCK_HZ
#define CLOCK_HZ 8000000
#endif
#define ACCEL_HZ 50
#define TICK_CYCLES ((CLOCK_HZ + AMBULA_FS_HZ / 2) / AMBULA_FS_HZ)

static ambula_state ambula;

static void take_samples(void)
{
#if AMB_MONITOR_STAGES & AMB_MONITOR_PEP
    int32_t ecg_counts = io_read_ecg();
    amb_monitor_push(&ambula.monitor, ecg_counts, io_read_scg());
#else
    amb_monitor_push(&ambula.monitor, io_read_ecg(), 0);
#endif
#if AMB_MONITOR_STAGES & AMB_MONITOR_ACTIVITY
    static int accel_phase;
    if (accel_phase <= 0) {
        int16_t counts[3];
        io_read_accel(counts);
        amb_monitor_push_accel(&ambula.monitor, counts);
        accel_phase += AMBULA_FS_HZ;
    }
    accel_phase -= ACCEL_HZ;
#endif
}

#if defined(__AVR__)
#include <avr/interrupt.h>

ISR(TIMER1_COMPA_vect)
{
    take_samples();
}

static void start_timer(void)
{
    OCR1A = (TICK_CYCLES > 65536 ? TICK_CYCLES / 8 : TICK_CYCLES) - 1;
    TCCR1B = _BV(WGM12) | (TICK_CYCLES > 65536 ? _BV(CS11) : _BV(CS10));
    TIMSK1 = _BV(OCIE1A);
    sei();
}

#elif defined(__MSP430__)
#ifndef TIMER_ADDRESS
#define TIMER_ADDRESS 0x340 /* TA0CTL of the F5xx and F6xx */
#endif
#define TIMER(offset) (*(volatile uint16_t *)(TIMER_ADDRESS + (offset)))

__attribute__((interrupt(53))) void timer_interrupt(void) /* TIMER0_A0, at 0xFFEA */
{
    take_samples();
}

static void start_timer(void)
{
    TIMER(0x12) = (TICK_CYCLES > 65536 ? TICK_CYCLES / 8 : TICK_CYCLES) - 1;
    TIMER(0x02) = 0x0010;                                /* interrupt at that count */
    TIMER(0x00) = TICK_CYCLES > 65536 ? 0x02D4 : 0x0214; /* SMCLK or an eighth of it, up */
    __asm__ volatile("nop \n\t eint \n\t nop" ::: "memory");
}

#elif defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'
#define SYSTICK ((volatile uint32_t *)0xE000E010)

void SysTick_Handler(void)
{
    take_samples();
}

static void start_timer(void)
{
    SYSTICK[1] = TICK_CYCLES - 1;
    SYSTICK[2] = 0;
    SYSTICK[0] = 7; /* the core's clock, with an interrupt */
}

#else
#define NO_TIMER

static void start_timer(void)
{
}
#endif

int main(void)
{
    io_start();
    if (!ambula_self_test(&ambula) || ambula_start(&ambula) != AMB_OK) {
        io_fail();
    }
    start_timer();
    while (io_keep_running()) {
#ifdef NO_TIMER
        take_samples();
#endif
        amb_event event;
        while (amb_monitor_poll(&ambula.monitor, &event)) {
            io_report(&event);
        }
        /* The queues are empty: sleep here until the next interrupt. */
    }
    return 0;
}
