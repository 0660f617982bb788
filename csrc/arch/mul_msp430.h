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
#define AMB_MULTIPLIER_GIVE()                                                                      \
    __asm__ volatile("nop \n\t mov %0, r2 \n\t nop" ::"r"(status_register))
#else
#define AMB_MULTIPLIER_TAKE() ((void)0)
#define AMB_MULTIPLIER_GIVE() ((void)0)
#endif

static inline __attribute__((always_inline)) int32_t amb_multiplier_result(void)
{
    uint16_t low = (uint16_t)AMB_RESLO;
    return (int32_t)((uint32_t)(uint16_t)AMB_RESHI << 16 | low);
}

static inline __attribute__((always_inline)) int32_t amb_mul16(int16_t a, int16_t b)
{
    AMB_MULTIPLIER_TAKE();
    AMB_MPYS = a;
    AMB_OP2 = b;
    int32_t product = amb_multiplier_result();
    AMB_MULTIPLIER_GIVE();
    return product;
}

#endif
