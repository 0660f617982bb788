/* The helpers that clang calls on MSP430, for which Debian has no library. A stage's flash figure
 * includes those that it uses. */
#include <stddef.h>
#include <stdint.h>

#define MULTIPLIER(offset) (*(volatile uint16_t *)(AMB_MSP430_MULTIPLIER + (offset)))
#define MPY MULTIPLIER(0x0)
#define MAC MULTIPLIER(0x4)
#define OP2 MULTIPLIER(0x8)
#define RESLO MULTIPLIER(0xA)
#define RESHI MULTIPLIER(0xC)

/* As in the core's own kernels: an interrupt handler that multiplies has to wait. */
#ifdef AMB_MSP430_SHARED_MULTIPLIER
#define MASK_INTERRUPTS(saved) __asm__ volatile("mov r2, %0 \n\t dint \n\t nop" : "=r"(saved))
#define RESTORE_INTERRUPTS(saved) __asm__ volatile("nop \n\t bis %0, r2 \n\t nop" ::"r"((saved)&8u))
#else
#define MASK_INTERRUPTS(saved) ((void)0)
#define RESTORE_INTERRUPTS(saved) ((void)(saved))
#endif

void *memset(void *into, int value, size_t bytes)
{
    for (uint8_t *byte = into; bytes != 0; bytes--) {
        *byte++ = (uint8_t)value;
    }
    return into;
}

void *memcpy(void *into, const void *from, size_t bytes)
{
    const uint8_t *source = from;
    for (uint8_t *byte = into; bytes != 0; bytes--) {
        *byte++ = *source++;
    }
    return into;
}

uint16_t __mspabi_mpyi_hw(uint16_t a, uint16_t b)
{
    uint16_t saved = 0;
    MASK_INTERRUPTS(saved);
    MPY = a;
    OP2 = b;
    uint16_t product = RESLO;
    RESTORE_INTERRUPTS(saved);
    return product;
}

uint32_t __mspabi_mpyl_hw(uint32_t a, uint32_t b)
{
    uint16_t saved = 0;
    MASK_INTERRUPTS(saved);
    MPY = (uint16_t)a;
    OP2 = (uint16_t)b;
    uint16_t low = RESLO;
    RESLO = RESHI;
    MAC = (uint16_t)a;
    OP2 = (uint16_t)(b >> 16);
    MAC = (uint16_t)(a >> 16);
    OP2 = (uint16_t)b;
    uint16_t high = RESLO;
    RESTORE_INTERRUPTS(saved);
    return (uint32_t)high << 16 | low;
}

/* Range: the divisor is at most 2^31. */
uint32_t __mspabi_divul(uint32_t dividend, uint32_t divisor)
{
    uint32_t rest = 0;
    for (int bit = 0; bit < 32; bit++) {
        rest <<= 1;
        if ((int32_t)dividend < 0) {
            rest |= 1;
        }
        dividend <<= 1;
        if (rest >= divisor) {
            rest -= divisor;
            dividend |= 1;
        }
    }
    return dividend;
}

/* The product is spelled as a call, or clang would turn the line back into a remainder. */
uint32_t __mspabi_remul(uint32_t dividend, uint32_t divisor)
{
    return dividend - __mspabi_mpyl_hw(__mspabi_divul(dividend, divisor), divisor);
}

uint16_t __mspabi_divu(uint16_t dividend, uint16_t divisor)
{
    return (uint16_t)__mspabi_divul(dividend, divisor);
}

int32_t __mspabi_divli(int32_t dividend, int32_t divisor)
{
    uint32_t quotient = __mspabi_divul(dividend < 0 ? 0 - (uint32_t)dividend : (uint32_t)dividend,
                                       divisor < 0 ? 0 - (uint32_t)divisor : (uint32_t)divisor);
    return (int32_t)((dividend < 0) != (divisor < 0) ? 0 - quotient : quotient);
}

int16_t __mspabi_divi(int16_t dividend, int16_t divisor)
{
    return (int16_t)__mspabi_divli(dividend, divisor);
}

/* Counts are taken modulo 32. */
uint32_t __mspabi_slll(uint32_t value, uint16_t bits)
{
    for (bits &= 31; bits != 0; bits--) {
        value <<= 1;
    }
    return value;
}

/* clang takes a dozen instructions to carry a bit from one word into the other. */
uint32_t __mspabi_srll(uint32_t value, uint16_t bits)
{
    uint16_t high = (uint16_t)(value >> 16), low = (uint16_t)value;
    for (bits &= 31; bits != 0; bits--) {
        __asm__("clrc \n\t rrc %0 \n\t rrc %1" : "+r"(high), "+r"(low));
    }
    return (uint32_t)high << 16 | low;
}

int32_t __mspabi_sral(int32_t value, uint16_t bits)
{
    uint16_t high = (uint16_t)((uint32_t)value >> 16), low = (uint16_t)value;
    for (bits &= 31; bits != 0; bits--) {
        __asm__("rra %0 \n\t rrc %1" : "+r"(high), "+r"(low));
    }
    return (int32_t)((uint32_t)high << 16 | low);
}
