/* The MSP430 hardware multiplier. Its registers are shared with interrupt handlers, and its mode
 * cannot be read back. If a handler multiplies, define AMB_MSP430_SHARED_MULTIPLIER: interrupts
 * then wait while a kernel holds it. */
#ifndef AMBULA_MUL_MSP430_H
#define AMBULA_MUL_MSP430_H

#include <stdint.h>

#define AMB_MULTIPLIER(offset) (*(volatile int16_t *)(AMB_MSP430_MULTIPLIER + (offset)))
#define AMB_MPYS AMB_MULTIPLIER(0x2)
#define AMB_MACS AMB_MULTIPLIER(0x6)
#define AMB_OP2 AMB_MULTIPLIER(0x8)
#define AMB_RESLO AMB_MULTIPLIER(0xA)
#define AMB_RESHI AMB_MULTIPLIER(0xC)

#ifdef AMB_MSP430_SHARED_MULTIPLIER
#define AMB_MULTIPLIER_TAKE()                                                                      \
    uint16_t status_register;                                                                      \
    __asm__ volatile("mov r2, %0 \n\t dint \n\t nop" : "=r"(status_register))
/* Only the enable bit goes back: the compiler may be keeping a carry in the same register. */
#define AMB_MULTIPLIER_GIVE()                                                                      \
    __asm__ volatile("nop \n\t bis %0, r2 \n\t nop" ::"r"(status_register & 8u))
#else
#define AMB_MULTIPLIER_TAKE() ((void)0)
#define AMB_MULTIPLIER_GIVE() ((void)0)
#endif

static inline __attribute__((always_inline)) int32_t amb_multiplier_result(void)
{
    uint16_t low = (uint16_t)AMB_RESLO;
    return (int32_t)((uint32_t)(uint16_t)AMB_RESHI << 16 | low);
}

/* One block, because the compiler's own multiplications use these registers too, and it feels free
 * to move one between two volatile accesses. */
static inline __attribute__((always_inline)) int32_t amb_mul16(int16_t a, int16_t b)
{
    uint16_t low, high;
    AMB_MULTIPLIER_TAKE();
    __asm__ volatile("mov %2, &%c4 + 0x2 \n\t mov %3, &%c4 + 0x8 \n\t"
                     "mov &%c4 + 0xA, %0 \n\t mov &%c4 + 0xC, %1"
                     : "=r"(low), "=r"(high)
                     : "ir"(a), "ir"(b), "i"(AMB_MSP430_MULTIPLIER));
    AMB_MULTIPLIER_GIVE();
    return (int32_t)((uint32_t)high << 16 | low);
}

#endif
