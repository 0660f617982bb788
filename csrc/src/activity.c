#include "ambula/activity.h"

#include "activity_trees.h"
#include "arith.h"

/* Places in `past`, newest first: a move is judged when it is in the middle. */
enum { AFTER = 0, MOVE = 3, BEFORE = 6 };

#define NORM_TICKS (AMB_ACTIVITY_MATCHER_TICKS + AMB_ACCEL_HOP_TICKS - 1)
#define MAX_NORM_MG 4000
#define MIN_CLIMB_MM 160
#define STRAIGHT_MM 120 /* more if the trunk never leans, as it does to sit or rise */
#define SURPRISE_MM 100 /* more for a move into the posture that the wearer is already in */
/* More next to gait: starting or stopping on stairs is half a dip and rise. */
#define STAIRS_MM 150
#define SQUAT_DROP_MM 520
#define GAIT_BOUNCE 94      /* 0.11 g a tick */
#define MAX_MOVE_BOUNCE 104 /* 0.26 g a tick */
#define MAX_TILT_DEG 65
#define MIN_COSINE_Q14 9397 /* 55 degrees between the trunk before and after */
#define LEANING_Q14 16026   /* the cosine of 12 degrees */
#define STRAIGHTENING_Q14 1638
#define CONVINCING_WINDOWS 4

/* The older half of an odd template. It gives the height, in mm for each mg, of a smooth move that
 * takes 1.5 s, and nothing for a constant. */
static const int16_t climb_taps_q8[AMB_ACTIVITY_MATCHER_TICKS / 2] AMB_FLASH = {23,  59,  112, 136,
                                                                                158, 169, 151, 75};

amb_status amb_activity_init(amb_activity *state, const amb_activity_config *config)
{
    amb_clear(state, sizeof *state);
    state->model = config->model;
    return amb_trees_valid(config->model, config->model_bytes) ? AMB_OK : AMB_BAD_MODEL;
}

static void remember_norms(amb_activity *state, const int16_t *norm_mg)
{
    int16_t *into = state->norm_mg;
    for (; into != state->norm_mg + NORM_TICKS - AMB_ACCEL_HOP_TICKS; into++) {
        *into = into[AMB_ACCEL_HOP_TICKS];
    }
    for (uint8_t i = 0; i < AMB_ACCEL_HOP_TICKS; i++) {
        into[i] = amb_clamp16(norm_mg[i], 0, MAX_NORM_MG);
    }
}

/* The strongest match at the hop's four ticks; it is centred on the window before the newest. */
static int16_t strongest_climb_mm(const int16_t *norm_mg)
{
    int16_t strongest = 0;
    for (uint8_t tick = 0; tick < AMB_ACCEL_HOP_TICKS; tick++, norm_mg++) {
        int32_t sum = 0;
        for (uint8_t i = 0; i < AMB_ACTIVITY_MATCHER_TICKS / 2; i++) {
            int16_t fall = (int16_t)(norm_mg[i] - norm_mg[AMB_ACTIVITY_MATCHER_TICKS - 1 - i]);
            sum += amb_mul16(fall, AMB_FLASH_INT16(&climb_taps_q8[i]));
        }
        int16_t climb_mm = (int16_t)(sum >> 8); /* within 4000 * 3.5 */
        if (amb_abs16(climb_mm) > amb_abs16(strongest)) {
            strongest = climb_mm;
        }
    }
    return strongest;
}

/* A dip or rise has weaker echoes of the other sign on either side. */
static bool stands_out(const amb_activity_past *move)
{
    uint16_t size = amb_abs16(move->climb_mm);
    for (uint8_t apart = 1; apart <= 2; apart++) {
        if (amb_abs16((move - apart)->climb_mm) > size || amb_abs16(move[apart].climb_mm) >= size) {
            return false;
        }
    }
    return size >= MIN_CLIMB_MM;
}

static uint16_t least_climb_mm(const amb_activity *state, bool rising, bool leans)
{
    uint16_t least_mm = leans ? MIN_CLIMB_MM : MIN_CLIMB_MM + STRAIGHT_MM;
    if (rising ? state->posture == AMB_STANDING : state->posture > AMB_STANDING) {
        least_mm += SURPRISE_MM;
    }
    if (state->past[rising ? AFTER : BEFORE].bounce > GAIT_BOUNCE) {
        least_mm += STAIRS_MM;
    }
    return least_mm;
}

static void label_move(amb_activity *state)
{
    amb_activity_past *past = state->past;
    if (!stands_out(&past[MOVE])) {
        return;
    }
    /* Cosines of the angle to the trunk before the move: at its end, and at its deepest. */
    int16_t after_q14 = 0, deepest_q14 = INT16_MAX;
    for (uint8_t place = BEFORE; place-- != AFTER;) {
        after_q14 = amb_round14(amb_dot16(past[place].gravity_q14, past[BEFORE].gravity_q14, 3));
        deepest_q14 = after_q14 < deepest_q14 ? after_q14 : deepest_q14;
    }
    bool rising = past[MOVE].climb_mm > 0;
    if (amb_abs16(past[MOVE].climb_mm) < least_climb_mm(state, rising, deepest_q14 < LEANING_Q14)) {
        return;
    }
    /* Nobody walks while seated, jumps into a chair, or sits lying down or bent double. */
    if (past[rising ? BEFORE : AFTER].bounce > GAIT_BOUNCE || past[MOVE].bounce > MAX_MOVE_BOUNCE ||
        past[BEFORE].tilt_deg > MAX_TILT_DEG || past[AFTER].tilt_deg > MAX_TILT_DEG ||
        after_q14 < MIN_COSINE_Q14) {
        return;
    }
    /* People straighten once seated. In a squat they stay leaning. */
    uint8_t label = rising ? AMB_STAND_UP : AMB_SIT_DOWN;
    if (past[MOVE].climb_mm < -SQUAT_DROP_MM && after_q14 < LEANING_Q14 &&
        deepest_q14 >= after_q14 - STRAIGHTENING_Q14) {
        label = AMB_SQUAT_DOWN;
    }
    past[MOVE - 1].label = past[MOVE].label = past[MOVE + 1].label = label;
}

/* Follows the posture, and names a still wearer by it. */
static uint8_t with_posture(amb_activity *state, uint8_t label)
{
    if (label >= AMB_STAND_UP) {
        state->posture = (uint8_t)(label - AMB_STAND_UP + AMB_STANDING);
    }
    /* Lasting gait means standing; after lying, the posture is unknown again. */
    uint8_t implied = state->posture;
    if (label == AMB_WALKING || label == AMB_RUNNING) {
        implied = AMB_STANDING;
    } else if (label == AMB_LYING) {
        implied = AMB_UPRIGHT;
    }
    if (implied != state->implied_posture) {
        state->implied_posture = implied;
        state->implied_windows = 0;
    }
    if (state->implied_windows < CONVINCING_WINDOWS - 1) {
        state->implied_windows++;
    } else {
        state->posture = implied;
    }
    return label == AMB_UPRIGHT ? state->posture : label;
}

bool amb_activity_step(amb_activity *state, const uint8_t *features, const int16_t *gravity_q14,
                       const int16_t *norm_mg, amb_activity_result *result)
{
    amb_activity_past now = {0,
                             {gravity_q14[0], gravity_q14[1], gravity_q14[2]},
                             amb_trees_classify(state, features),
                             features[AMB_FEATURE_BOUNCE],
                             features[AMB_FEATURE_TILT]};
    /* The first window stands in for all that came before it. */
    for (uint8_t copies = state->seen == 0 ? BEFORE + 1 : 1; copies != 0; copies--) {
        for (uint8_t place = BEFORE; place != AFTER; place--) {
            state->past[place] = state->past[place - 1];
        }
        state->past[AFTER] = now;
        remember_norms(state, norm_mg);
    }
    state->climb_mm = strongest_climb_mm(state->norm_mg);
    state->past[AFTER + 1].climb_mm = state->climb_mm;
    label_move(state);

    if (state->seen < AMB_ACTIVITY_DELAY_WINDOWS) {
        state->seen++;
        return false;
    }
    result->label = with_posture(state, state->past[AMB_ACTIVITY_DELAY_WINDOWS].label);
    return true;
}
