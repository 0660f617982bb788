#include "scg_frames.h"

#include "scg_shape.h"

#define SEARCH_TICKS 10 /* either side of the mark, which may sit on the other wave of the QRS */
#define QRS_TICKS (4 * AMB_BEAT_QRS_POINTS)
#define READY_TICKS (AMB_SCG_POINTS - AMB_SCG_R_POINT + SEARCH_TICKS + 1)
#define TOO_LATE_TICKS (255 - QRS_TICKS / 2 - SEARCH_TICKS)
#define SHORTEST_RR_TICKS 50
#define FORGOTTEN_TICKS 2000
#define MOST_VOTES 16

void amb_scg_frames_open(amb_scg_frames *state)
{
    amb_ectopic_config rate = {AMB_SCG_TICK_HZ};
    (void)amb_ectopic_init(&state->gate, &rate);
    state->since_r_ticks = FORGOTTEN_TICKS;
}

/* R is the top of the QRS, or its bottom if that has mostly been half as large again. */
static uint8_t find_r(amb_scg_frames *state, uint8_t mark, bool learning)
{
    const int16_t *ecg_uv = state->ecg_uv;
    uint8_t top = (uint8_t)(mark - SEARCH_TICKS), bottom = top, at = top;
    for (uint8_t i = 0; i < 2 * SEARCH_TICKS; i++) {
        at++;
        top = ecg_uv[at] > ecg_uv[top] ? at : top;
        bottom = ecg_uv[at] < ecg_uv[bottom] ? at : bottom;
    }
    if (learning) {
        int32_t up = ecg_uv[top], down = -(int32_t)ecg_uv[bottom];
        state->votes =
            amb_clamp16((int16_t)(state->votes + (2 * up > 3 * down) - (2 * down > 3 * up)),
                        -MOST_VOTES, MOST_VOTES);
    }
    return state->votes < 0 ? bottom : top;
}

static bool is_ectopic(amb_scg_frames *state, uint8_t r, uint16_t rr_ticks)
{
    int16_t qrs_uv[AMB_BEAT_QRS_POINTS];
    int32_t total = 0;
    uint8_t at = (uint8_t)(r - QRS_TICKS / 2);
    for (uint8_t i = 0; i < AMB_BEAT_QRS_POINTS; i++) {
        int32_t sum = 0;
        for (uint8_t j = 0; j < 4; j++) {
            sum += state->ecg_uv[at++];
        }
        qrs_uv[i] = (int16_t)(sum >> 2);
        total += qrs_uv[i];
    }
    for (uint8_t i = 0; i < AMB_BEAT_QRS_POINTS; i++) {
        qrs_uv[i] = amb_saturate16(qrs_uv[i] - (total >> 4));
    }
    return amb_ectopic_step(&state->gate, qrs_uv, rr_ticks);
}

/* Catmull-Rom interpolation: a straight line would take a fifth off the top of the band. */
static void cut_about(amb_scg_frames *state, uint8_t r, int16_t *points_g_q14)
{
    state->offset_q14 = amb_scg_vertex_q14(state->ecg_uv[(uint8_t)(r - 1)], state->ecg_uv[r],
                                           state->ecg_uv[(uint8_t)(r + 1)]);
    int16_t part = state->offset_q14 & (AMB_ONE_Q14 - 1);
    int16_t square = amb_round14(amb_mul16(part, part));
    int32_t cube = amb_round14(amb_mul16(square, part));
    int16_t weights[4], near[4] = {0, 0, 0, 0};
    weights[0] = (int16_t)((2 * (int32_t)square - cube - part) >> 1);
    weights[2] = (int16_t)((4 * (int32_t)square - 3 * cube + part) >> 1);
    weights[3] = (int16_t)((cube - square) >> 1);
    weights[1] = (int16_t)((int32_t)AMB_ONE_Q14 - weights[0] - weights[2] - weights[3]);

    uint8_t at = (uint8_t)(r - AMB_SCG_R_POINT - 1 - (state->offset_q14 < 0));
    for (int16_t i = -3; i < AMB_SCG_POINTS; i++) {
        near[0] = near[1];
        near[1] = near[2];
        near[2] = near[3];
        near[3] = state->scg_g_q14[at++];
        if (i >= 0) { /* the weights' magnitudes sum to at most 1.25 */
            points_g_q14[i] = amb_saturate16((amb_dot16(near, weights, 4) + 8192) >> 14);
        }
    }
}

static AMB_NOINLINE bool take_beat(amb_scg_frames *state, int16_t age, bool learning,
                                   int16_t *points_g_q14)
{
    int16_t rr_ticks = (int16_t)((int16_t)state->since_r_ticks - age);
    if (rr_ticks < SHORTEST_RR_TICKS) {
        return false;
    }
    bool follows = state->since_r_ticks < FORGOTTEN_TICKS;
    state->since_r_ticks = (uint16_t)age;
    if (age > TOO_LATE_TICKS) {
        return false;
    }
    uint8_t now = (uint8_t)state->clock, r = find_r(state, (uint8_t)(now - age), learning);
    if (is_ectopic(state, r, follows ? (uint16_t)rr_ticks : 0)) {
        return false;
    }
    state->age_ticks = (uint8_t)(now - r);
    cut_about(state, r, points_g_q14);
    return true;
}

bool amb_scg_frames_step(amb_scg_frames *state, const amb_scg_tick *tick, bool learning,
                         int16_t *points_g_q14)
{
    uint16_t clock = ++state->clock;
    state->ecg_uv[(uint8_t)clock] = tick->ecg_uv;
    state->scg_g_q14[(uint8_t)clock] = tick->scg_g_q14;
    if (state->since_r_ticks < FORGOTTEN_TICKS) {
        state->since_r_ticks++;
    }
    if (tick->mark_ticks != AMB_SCG_NO_MARK_TICKS && state->waiting < AMB_SCG_QUEUE) {
        uint8_t last = (uint8_t)(state->first + state->waiting++) % AMB_SCG_QUEUE;
        state->r_clocks[last] =
            (uint16_t)(clock - (uint16_t)amb_clamp16(tick->mark_ticks, -256, 1000));
    }
    int16_t age = (int16_t)(clock - state->r_clocks[state->first % AMB_SCG_QUEUE]);
    if (state->waiting == 0 || age < READY_TICKS) {
        return false;
    }
    state->first++;
    state->waiting--;
    return take_beat(state, age, learning, points_g_q14);
}
