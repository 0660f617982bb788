/* An activity model, written by `ambula train activity`. */
#ifndef AMBULA_ACTIVITY_PUBLISHED_H
#define AMBULA_ACTIVITY_PUBLISHED_H

#include "ambula/activity.h"

#define AMB_ACTIVITY_PUBLISHED_BYTES 44

#ifdef __cplusplus
extern "C" {
#endif

extern const uint8_t amb_activity_published[AMB_ACTIVITY_PUBLISHED_BYTES] AMB_FLASH;

#ifdef __cplusplus
}
#endif

#endif
