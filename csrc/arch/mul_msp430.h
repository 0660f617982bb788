/* The MSP430 hardware multiplier. Its registers are shared with interrupt handlers: one that
 * multiplies while a stage is running must save and restore them. */
#ifndef AMBULA_MUL_MSP430_H
#define AMBULA_MUL_MSP430_H

#include <stdint.h>

#define AMB_MULTIPLIER(offset) (*(volatile int16_t *)(AMB_MSP430_MULTIPLIER + (offset)))
#define AMB_MPYS AMB_MULTIPLIER(0x2)
#define AMB_MACS AMB_MULTIPLIER(0x6)
#define AMB_OP2 AMB_MULTIPLIER(0x8)
#define AMB_RESLO AMB_MULTIPLIER(0xA)
#define AMB_RESHI AMB_MULTIPLIER(0xC)

static inline __attribute__((always_inline)) int32_t amb_multiplier_result(void)
{
    uint16_t low = (uint16_t)AMB_RESLO;
    return (int32_t)((uint32_t)(uint16_t)AMB_RESHI << 16 | low);
}

static inline __attribute__((always_inline)) int32_t amb_mul16(int16_t a, int16_t b)
{
    AMB_MPYS = a;
    AMB_OP2 = b;
    return amb_multiplier_result();
}

#endif
