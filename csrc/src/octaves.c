#include "octaves.h"

uint8_t amb_log2_q4(uint16_t value)
{
    uint8_t log_q4 = 3 * AMB_OCTAVE_Q4;
    if (value == 0) {
        return 0;
    }
    for (; value >= 32; value >>= 1) {
        log_q4 = (uint8_t)(log_q4 + AMB_OCTAVE_Q4);
    }
    for (; value < 16; value = (uint16_t)(value << 1)) {
        log_q4 = (uint8_t)(log_q4 - AMB_OCTAVE_Q4);
    }
    return (uint8_t)(log_q4 + value);
}

int8_t amb_ratio_q4(int16_t top, int16_t bottom, int8_t limit_q4)
{
    uint8_t top_q4 = amb_log2_q4(top > 0 ? (uint16_t)top : 0);
    uint8_t bottom_q4 = amb_log2_q4(bottom > 0 ? (uint16_t)bottom : 0);
    return (int8_t)amb_clamp16((int16_t)(top_q4 - bottom_q4), (int16_t)-limit_q4, limit_q4);
}

int16_t amb_above_q4(int16_t value_q4, int16_t mean_q8)
{
    return (int16_t)(value_q4 - (mean_q8 >> 4));
}

int16_t amb_track(int16_t *mean_q8, int16_t value_q4)
{
    int16_t above_q4 = (int16_t)(value_q4 - (*mean_q8 >> 4));
    *mean_q8 = (int16_t)(*mean_q8 + 2 * above_q4);
    return above_q4;
}

int16_t amb_weighted(int16_t value, int16_t weight)
{
    return (int16_t)(value * weight) >> 4;
}
