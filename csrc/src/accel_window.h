#ifndef AMBULA_ACCEL_WINDOW_H
#define AMBULA_ACCEL_WINDOW_H

#include "ambula/accel.h"

/* Turns the sums of the last three hops into a window's features. */
void amb_accel_describe(amb_accel *state, bool first, amb_accel_window *window);

#endif
