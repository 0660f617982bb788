#include "kernels.h"

#ifdef AMB_KERNELS_MSP430

/* Bits 14 to 29 of the result, plus bit 13 to round. The compiler would shift right 14 times. */
AMB_INLINE int16_t result_q14(void)
{
    int16_t low = AMB_RESLO;
    int16_t high = AMB_RESHI;
    __asm__("rla %0 \n\t rlc %1 \n\t rla %0 \n\t rlc %1 \n\t rla %0 \n\t adc %1"
            : "+r"(low), "+r"(high));
    return high;
}

int32_t amb_dot16(const int16_t *a, const int16_t *b, uint8_t count)
{
    const int16_t *end = a + count;
    AMB_RESLO = 0;
    AMB_RESHI = 0;
    do {
        AMB_MACS = *a++;
        AMB_OP2 = *b++;
    } while (a != end);
    return amb_multiplier_result();
}

void amb_add_scaled16(int16_t *into, const int16_t *from, int16_t from_q14, uint8_t count)
{
    const int16_t *end = from + count;
    AMB_MPYS = from_q14; /* the first operand stays loaded */
    do {
        AMB_OP2 = *from++;
        *into = (int16_t)((uint16_t)*into + (uint16_t)result_q14());
        into++;
    } while (from != end);
}

void amb_mix16(int16_t *into, int16_t into_q14, const int16_t *from, int16_t from_q14,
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

#endif
