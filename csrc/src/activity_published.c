/* An activity model, written by `ambula train activity`. */
#include "ambula/activity.h"

/* clang-format off */
const uint8_t amb_activity_published[44] AMB_FLASH = {
    1, 1, 0, 255, 13, 1, 86, 6, 2, 129, 2, 255, 1, 0, 2, 189, 2, 255, 2, 0, 255, 3, 0, 2, 152, 4, 2,
    116, 2, 255, 0, 0, 255, 4, 0, 2, 183, 2, 255, 2, 0, 255, 3, 0
};
