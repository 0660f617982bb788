#include "cancel_fit.h"

#include "cancel_solve.h"
#include "octaves.h"

#define FIT_LAG 2
#define FIT_MOST 8191     /* of a point: 24 squares of it fit int32_t */
#define FIT_NOISE_UV2 128 /* for each point, so that silence is no evidence */
#define FIT_MOST_TRUST_Q4 96
#define FIT_STILL 128 /* 1/64 of a point's energy in the axes, at about 13 mg on each */
#define FIT_TELLING_Q4 8

/* Sums of products over one interval: x, y, z and the ECG, on and above the diagonal. */
typedef struct {
    int32_t sums[3][4];
    int32_t energy;
    int32_t missed_energy; /* what the weights from before the interval leave of it */
    int16_t still_limit;
} fit_moments;

static const int16_t *fit_tick(const amb_cancel *state, int16_t age)
{
    int16_t at = (int16_t)(state->newest - age);
    return state->history + 4 * (at < 0 ? at + state->capacity : at);
}

/* The default takes the change over 40 ms, which leaves out drift, less the same change a beat
 * earlier, which leaves out all that repeats with the heart. False if the point is too large. */
static bool fit_point(const amb_cancel *state, int16_t age, uint8_t rr_ticks, int16_t *point)
{
    const int16_t *now = fit_tick(state, age), *lagged = now, *then = now, *lagged_then = now;
    if (!state->published) {
        lagged = fit_tick(state, (int16_t)(age + FIT_LAG));
        then = fit_tick(state, (int16_t)(age + rr_ticks));
        lagged_then = fit_tick(state, (int16_t)(age + rr_ticks + FIT_LAG));
    }
    for (uint8_t i = 0; i < 4; i++) {
        int32_t value = now[i];
        if (!state->published) {
            value = value - lagged[i] - then[i] + lagged_then[i];
        }
        if ((uint32_t)(value + FIT_MOST) > 2 * FIT_MOST) {
            return false;
        }
        point[i] = (int16_t)value;
    }
    return true;
}

static void fit_add(fit_moments *moments, const int16_t *point, const int16_t *weights_q8)
{
    int16_t missed = (int16_t)amb_clamp32(point[3] - amb_cancel_estimate_uv(weights_q8, point),
                                          -FIT_MOST, FIT_MOST);
    moments->energy += amb_mul16(point[3], point[3]) + FIT_NOISE_UV2;
    moments->still_limit = (int16_t)(moments->still_limit + FIT_STILL);
    moments->missed_energy += amb_mul16(missed, missed) + FIT_NOISE_UV2;
    for (uint8_t row = 0; row < 3; row++) {
        for (uint8_t column = row; column < 4; column++) {
            moments->sums[row][column] += amb_mul16(point[row], point[column]);
        }
    }
}

/* The interval runs from 0.18 s + RR / 4 after one R to 0.22 s before the next, for at most 0.48 s.
 * At fast rates it is widened to a least length, though never into a QRS. */
static AMB_NOINLINE void fit_gather(const amb_cancel *state, uint8_t rr_ticks, fit_moments *moments)
{
    bool published = state->published;
    int16_t rr = published || rr_ticks < state->rr_ticks ? rr_ticks : state->rr_ticks;
    int16_t least = published ? 4 : 12, end = 11;
    int16_t start = amb_clamp16((int16_t)(rr - 9 - (rr >> 2)), -9, 35);
    if (start - end < least) {
        end = amb_clamp16((int16_t)((start + end - least) >> 1), 4, end);
        start = amb_clamp16((int16_t)(rr - 5), -5, (int16_t)(end + least));
    }
    int16_t reach = (int16_t)(published ? 0 : rr_ticks + FIT_LAG);
    int16_t oldest = (int16_t)(state->r_age_ticks + start - (published ? 0 : FIT_LAG));
    int16_t point[4] = {0, 0, 0, 0};
    amb_clear(moments, sizeof *moments);
    for (int16_t age = (int16_t)(state->r_age_ticks + end + 1);
         age <= oldest && age + reach < state->capacity; age++) {
        if (fit_point(state, age, rr_ticks, point)) {
            fit_add(moments, point, state->fit.weights_q8);
        }
    }
}

/* How many octaves of energy the weights remove from an interval that they have not seen. */
static int8_t fit_gain_q4(int32_t energy, int32_t missed_energy)
{
    while ((energy | missed_energy) > INT16_MAX) {
        energy >>= 1;
        missed_energy >>= 1;
    }
    return amb_ratio_q4((int16_t)energy, (int16_t)missed_energy, 64);
}

/* Multiplies the sums by the power of two that brings `size` just below 2^bits. Floor. */
static void fit_scale(fit_moments *moments, int32_t size, int8_t bits)
{
    for (; size != 0; size >>= 1) {
        bits--;
    }
    for (uint8_t row = 0; row < 3; row++) {
        for (uint8_t column = row; column < 4; column++) {
            int32_t *sum = &moments->sums[row][column];
            *sum = bits < 0 ? *sum >> -bits : (int32_t)((uint32_t)*sum << bits);
        }
    }
}

/* Leaves the system to solve in `moments`. An interval counts in inverse proportion to what is
 * unexplained in it, so one with a stray beat counts for little. Range: the divisor holds 1/64 of
 * the axes' energy and 1/8 of the ECG's, so a term is within 2^24 and the pool within 2^28. */
static void fit_pool(amb_cancel_fit *fit, fit_moments *moments, int32_t motion, bool misled)
{
    int32_t energy = moments->energy, missed = moments->missed_energy, ridge = 1;
    int32_t divisor = motion + (missed < energy ? missed + ((energy - missed) >> 3) : energy);
    fit_scale(moments, divisor, 18);
    for (uint8_t row = 0; row < 3; row++) {
        for (uint8_t column = row; column < 4; column++) {
            int32_t *pooled = &fit->pool[row][column], *sum = &moments->sums[row][column];
            *pooled -= misled ? *pooled >> 1 : *pooled >> 4;
            *pooled += *sum;
            *sum = *pooled;
        }
        ridge += fit->pool[row][row] >> 10;
    }
    for (uint8_t axis = 0; axis < 3; axis++) {
        moments->sums[axis][axis] += ridge;
    }
}

/* Trust is a bounded running sum of the gains. False if the interval has nothing to teach: trusted
 * weights outlast a rest, so that they are ready for the first step after it. */
static bool fit_judge_and_pool(amb_cancel_fit *fit, fit_moments *moments)
{
    int8_t gain_q4 = fit_gain_q4(moments->energy, moments->missed_energy);
    int32_t motion = 0;
    for (uint8_t axis = 0; axis < 3; axis++) {
        motion += moments->sums[axis][axis] >> 6;
    }
    if (fit->trust_q4 >= AMB_CANCEL_TRUSTED_Q4 && motion < moments->still_limit &&
        amb_abs16(gain_q4) <= FIT_TELLING_Q4) {
        return false;
    }
    int16_t trust_q4 = (int16_t)(fit->trust_q4 + (gain_q4 < 26 ? gain_q4 : 26) - 2);
    fit->trust_q4 = (uint8_t)amb_clamp16(trust_q4, 0, FIT_MOST_TRUST_Q4);
    fit_pool(fit, moments, motion, gain_q4 < -FIT_TELLING_Q4);
    return true;
}

/* Scales one interval's moments to 2^28, which the solve needs for its range and its precision. */
static void fit_normalise(fit_moments *moments)
{
    int32_t largest = moments->energy;
    for (uint8_t axis = 0; axis < 3; axis++) {
        largest = moments->sums[axis][axis] > largest ? moments->sums[axis][axis] : largest;
    }
    fit_scale(moments, largest, 28);
}

bool amb_cancel_learn(amb_cancel *state, uint8_t rr_ticks)
{
    fit_moments moments;
    int32_t weights_q16[3];
    fit_gather(state, rr_ticks, &moments);
    if (moments.energy == 0) {
        return false;
    }
    if (state->published) {
        fit_normalise(&moments);
        state->fit.trust_q4 = FIT_MOST_TRUST_Q4;
    } else if (!fit_judge_and_pool(&state->fit, &moments)) {
        return true;
    }
    amb_cancel_solve(moments.sums, weights_q16);
    /* Weights that cancel each other would not if one were clipped, so then there are none. */
    for (uint8_t axis = 0; axis < 3; axis++) {
        int32_t weight_q8 = (weights_q16[axis] + 128) >> 8;
        state->fit.weights_q8[axis] = (int16_t)weight_q8;
        if (state->fit.weights_q8[axis] != weight_q8) {
            amb_clear(state->fit.weights_q8, sizeof state->fit.weights_q8);
            break;
        }
    }
    return true;
}
