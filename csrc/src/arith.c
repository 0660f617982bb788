#include "arith.h"

int16_t amb_saturate16(int32_t value)
{
    return (int16_t)amb_clamp32(value, INT16_MIN, INT16_MAX);
}

int32_t amb_round_shift32(int32_t value, uint8_t bits)
{
    if (bits == 0) {
        return value;
    }
    value >>= bits - 1;
    return (value >> 1) + (value & 1);
}

int32_t amb_scale32(int32_t value, int16_t factor_q14)
{
    int16_t high = (int16_t)((uint32_t)value << 1 >> 16);
    int16_t low = (int16_t)(value & 0x7FFF);
    return amb_mul16(high, factor_q14) * 2 + amb_floor14(amb_mul16(low, factor_q14));
}

uint16_t amb_sqrt32(uint32_t value)
{
    uint32_t root = 0;
    for (uint32_t bit = 1UL << 30; bit != 0; bit >>= 2) {
        uint32_t trial = root | bit;
        root >>= 1;
        if (value >= trial) {
            value -= trial;
            root |= bit;
        }
    }
    return (uint16_t)root;
}

bool amb_outside(uint16_t value, uint16_t low, uint16_t high)
{
    return value < low || value > high;
}

void amb_clear(void *memory, uint16_t bytes)
{
    uint8_t *byte = memory;
    while (bytes-- != 0) {
        *byte++ = 0;
    }
}
