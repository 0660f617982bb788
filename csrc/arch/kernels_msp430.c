#include "kernels.h"

#ifdef AMB_KERNELS_MSP430

/* With a shared multiplier, the kernels at the end of this file call these a few terms at a time.
 */
#ifdef AMB_MSP430_SHARED_MULTIPLIER
#define KERNEL AMB_INLINE
#define amb_dot16 amb_dot16_held
#define amb_add_scaled16 amb_add_scaled16_held
#define amb_mix16 amb_mix16_held
#else
#define KERNEL
#endif

/* Bits 14 to 29 of the result, plus bit 13 to round. The compiler would shift right 14 times. */
AMB_INLINE int16_t result_q14(void)
{
    int16_t low = AMB_RESLO;
    int16_t high = AMB_RESHI;
    __asm__("rla %0 \n\t rlc %1 \n\t rla %0 \n\t rlc %1 \n\t rla %0 \n\t adc %1"
            : "+r"(low), "+r"(high));
    return high;
}

/* `mov @r12+, &MACS` and `mov @r13+, &OP2`, 5 cycles each. clang's assembler lacks that form. */
#define TERMS(count)                                                                               \
    __asm__ volatile(".rept " #count "\n\t .word 0x4CB2, %c2, 0x4DB2, %c3 \n\t .endr"              \
                     : "+r"(next_a), "+r"(next_b)                                                  \
                     : "i"(AMB_MSP430_MULTIPLIER + 0x6), "i"(AMB_MSP430_MULTIPLIER + 0x8)          \
                     : "memory")

KERNEL int32_t amb_dot16(const int16_t *a, const int16_t *b, uint8_t count)
{
    register const int16_t *next_a __asm__("r12") = a;
    register const int16_t *next_b __asm__("r13") = b;
    AMB_RESLO = 0;
    AMB_RESHI = 0;
    for (uint8_t odd = count % 8; odd != 0; odd--) {
        TERMS(1);
    }
    for (uint8_t rounds = count / 8; rounds != 0; rounds--) {
        TERMS(8);
    }
    return amb_multiplier_result();
}

KERNEL void amb_add_scaled16(int16_t *into, const int16_t *from, int16_t from_q14, uint8_t count)
{
    const int16_t *end = from + count;
    AMB_MPYS = from_q14; /* the first operand stays loaded */
    do {
        AMB_OP2 = *from++;
        *into = (int16_t)((uint16_t)*into + (uint16_t)result_q14());
        into++;
    } while (from != end);
}

KERNEL void amb_mix16(int16_t *into, int16_t into_q14, const int16_t *from, int16_t from_q14,
                      uint8_t count)
{
    const int16_t *end = from + count;
    do {
        AMB_MPYS = into_q14;
        AMB_OP2 = *into;
        AMB_MACS = from_q14;
        AMB_OP2 = *from++;
        *into++ = result_q14();
    } while (from != end);
}

#ifdef AMB_MSP430_SHARED_MULTIPLIER

#undef amb_dot16
#undef amb_add_scaled16
#undef amb_mix16
#define HELD_TERMS 32 /* bounds how long an interrupt waits */

int32_t amb_dot16(const int16_t *a, const int16_t *b, uint8_t count)
{
    uint32_t sum = 0;
    for (uint8_t terms; count != 0; count = (uint8_t)(count - terms), a += terms, b += terms) {
        terms = count < HELD_TERMS ? count : HELD_TERMS;
        AMB_MULTIPLIER_TAKE();
        sum += (uint32_t)amb_dot16_held(a, b, terms);
        AMB_MULTIPLIER_GIVE();
    }
    return (int32_t)sum;
}

void amb_add_scaled16(int16_t *into, const int16_t *from, int16_t from_q14, uint8_t count)
{
    for (uint8_t terms; count != 0;
         count = (uint8_t)(count - terms), into += terms, from += terms) {
        terms = count < HELD_TERMS ? count : HELD_TERMS;
        AMB_MULTIPLIER_TAKE();
        amb_add_scaled16_held(into, from, from_q14, terms);
        AMB_MULTIPLIER_GIVE();
    }
}

void amb_mix16(int16_t *into, int16_t into_q14, const int16_t *from, int16_t from_q14,
               uint8_t count)
{
    for (uint8_t terms; count != 0;
         count = (uint8_t)(count - terms), into += terms, from += terms) {
        terms = count < HELD_TERMS ? count : HELD_TERMS;
        AMB_MULTIPLIER_TAKE();
        amb_mix16_held(into, into_q14, from, from_q14, terms);
        AMB_MULTIPLIER_GIVE();
    }
}

#endif
#endif
