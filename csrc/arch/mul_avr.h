/* Signed 16 x 16 multiplication from AVR's four 8 x 8 partial products. */
#ifndef AMBULA_MUL_AVR_H
#define AMBULA_MUL_AVR_H

#include <stdint.h>

/* clang-format off */

/* %[sum] += 256 * (high byte of x) * (low byte of y). mulsu leaves the product's sign in the carry
 * flag, so sbc extends it. */
#define AMB_AVR_CROSS(x, y)           \
    "mulsu %B[" x "], %A[" y "] \n\t" \
    "sbc   %D[sum], %[zero]     \n\t" \
    "add   %B[sum], r0          \n\t" \
    "adc   %C[sum], r1          \n\t" \
    "adc   %D[sum], %[zero]     \n\t"

/* %[sum] = x * y. Both must be in r16 to r23; r1 is left dirty. */
#define AMB_AVR_PRODUCT(x, y)         \
    "muls  %B[" x "], %B[" y "] \n\t" \
    "movw  %C[sum], r0          \n\t" \
    "mul   %A[" x "], %A[" y "] \n\t" \
    "movw  %A[sum], r0          \n\t" \
    AMB_AVR_CROSS(x, y)               \
    AMB_AVR_CROSS(y, x)

static inline __attribute__((always_inline)) int32_t amb_mul16(int16_t a, int16_t b)
{
    int32_t sum;
    __asm__(AMB_AVR_PRODUCT("a", "b")
            "clr r1"
            : [sum] "=&r"(sum)
            : [a] "a"(a), [b] "a"(b), [zero] "r"((uint8_t)0));
    return sum;
}

/* clang-format on */

#endif
