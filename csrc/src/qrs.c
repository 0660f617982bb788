/* Peaks wait in a queue until there is enough to judge them by; qrs_weigh.c does the judging. */
#include "ambula/qrs.h"

#include "octaves.h"
#include "qrs_peaks.h"
#include "qrs_weigh.h"

#define REVIEW_TICKS 12
#define HORIZON_TICKS 100  /* a doubtful mark waits this long for what follows */
#define LEARNING_TICKS 190 /* of marks, before a level is taken from them */
#define KEEP_TICKS 300     /* for a mark that waits for that */

/* Times since the last beat. */
#define OVERDUE_TICKS 200
#define LOST_TICKS 300
#define LONG_LOST_TICKS 800

#define SURE_Q4 16            /* of evidence */
#define MAX_FALL_Q4 49        /* of the level at one time, to a ninth; P waves lie lower */
#define TRUST_GAIN_Q4 32      /* by each beat */
#define PROMINENT_Q4 50       /* above the trough */
#define ALIKE_Q4 5            /* in sharpness */
#define DROWNED_Q4 30         /* of the level above the floor; noise alone gives less */
#define QRS_HEIGHT_Q4 84      /* a QRS of about 0.06 mV */
#define UNKNOWN_LEVEL_Q4 320  /* so high that no peak passes */
#define FIRST_SHARPNESS_Q4 12 /* of a normal QRS */
#define FIRST_RR_Q4 166       /* 0.5 s; the silence before the first beat makes it 0.7 */

#define TALLEST_EXCESS_Q4 3
#define TROUGH_EXCESS_Q4 12

#define TICKS_Q3_PER_MINUTE 48000u

amb_status amb_qrs_init(amb_qrs *state, const amb_qrs_config *config)
{
    amb_qrs_rules *rules = &state->rules;
    amb_clear(state, sizeof *state);
    state->peaks.review_in_ticks = REVIEW_TICKS;
    rules->signal_lost = true;
    rules->usual.level_q8 = UNKNOWN_LEVEL_Q4 * 16;
    rules->usual.sharpness_q8 = FIRST_SHARPNESS_Q4 * 16;
    rules->usual.rr_q8 = FIRST_RR_Q4 * 16;
    rules->marks[0].time_ticks_q5 = (uint16_t)(-LONG_LOST_TICKS * 32);
    return amb_peaks_init(&state->peaks, config);
}

static AMB_NOINLINE amb_qrs_mark *end_of_marks(amb_qrs_rules *rules)
{
    return &rules->marks[1 + rules->waiting];
}

static void remove_mark(amb_qrs_rules *rules, amb_qrs_mark *mark)
{
    rules->waiting--;
    for (const amb_qrs_mark *end = end_of_marks(rules); mark != end; mark++) {
        mark[0] = mark[1];
    }
}

static void take_peak(amb_qrs_rules *rules, amb_qrs_peaks *peaks, bool overdue)
{
    uint8_t trough_q4 = amb_log2_q4(peaks->trough);
    amb_track(&rules->usual.floor_q8, trough_q4);
    if (!overdue &&
        amb_above_q4(amb_log2_q4(peaks->height), rules->usual.level_q8) < -AMB_WEIGH_HOPELESS_Q4) {
        return;
    }
    if (rules->waiting == AMB_QRS_QUEUE) {
        amb_qrs_mark *lowest = &rules->marks[1];
        for (amb_qrs_mark *mark = lowest; ++mark != &rules->marks[1 + AMB_QRS_QUEUE];) {
            if (mark->height_q4 < lowest->height_q4) {
                lowest = mark;
            }
        }
        remove_mark(rules, lowest);
    }
    amb_qrs_mark *mark = end_of_marks(rules);
    if (amb_peaks_locate(peaks, mark)) {
        mark->trough_q4 = trough_q4;
        amb_weigh_mark(&rules->usual, peaks->lean_q8, mark);
        rules->waiting++;
    }
}

/* Takes the level from the marks that wait. While the old level is trusted, that needs two which
 * are too tall for its P waves, and which either stand out or have the usual shape. */
static void learn_level(amb_qrs_rules *rules, const amb_qrs_peaks *peaks)
{
    amb_qrs_usual *usual = &rules->usual;
    amb_qrs_mark *tallest = &rules->marks[1], *end = end_of_marks(rules);
    int8_t sharpness_q4 = (int8_t)(usual->sharpness_q8 >> 4);
    uint8_t convincing = 0;
    for (amb_qrs_mark *mark = tallest; mark != end; mark++) {
        int8_t unlike_q4 = (int8_t)(mark->sharpness_q4 - sharpness_q4);
        if (mark->height_q4 >= rules->least_q4 &&
            ((uint8_t)(mark->height_q4 - mark->trough_q4) >= PROMINENT_Q4 ||
             (unlike_q4 >= -ALIKE_Q4 && unlike_q4 <= ALIKE_Q4))) {
            convincing++;
        }
        if (mark->height_q4 > tallest->height_q4) {
            tallest = mark;
        }
    }
    if (rules->least_q4 != 0 ? convincing < 2 : tallest->height_q4 < QRS_HEIGHT_Q4) {
        return;
    }
    /* The tallest stands above the mean beat, and its trough still holds its own tail. */
    usual->level_q8 = (int16_t)((tallest->height_q4 - TALLEST_EXCESS_Q4) * 16);
    usual->floor_q8 = (int16_t)((tallest->trough_q4 - TROUGH_EXCESS_Q4) * 16);
    amb_track(&usual->sharpness_q8, tallest->sharpness_q4);
    while (--end != rules->marks) {
        amb_weigh_mark(usual, peaks->lean_q8, end);
    }
}

static void lose_signal(amb_qrs_rules *rules)
{
    rules->signal_lost = true;
    rules->heart_rate_bpm = 0;
}

static void update_heart_rate(amb_qrs_rules *rules)
{
    uint16_t rr_ticks_q5 =
        (uint16_t)(rules->marks[1].time_ticks_q5 - rules->marks[0].time_ticks_q5);
    if (rules->heart_rate_bpm != 0) {
        int16_t change = (int16_t)(rr_ticks_q5 - rules->mean_rr_ticks_q5 + 4) >> 3;
        rr_ticks_q5 = (uint16_t)(rules->mean_rr_ticks_q5 + (uint16_t)change);
    }
    rules->mean_rr_ticks_q5 = rr_ticks_q5;
    /* Range: an interval is from 20 to 1000 ticks, so the rate is from 6 to 300. The prover
     * cannot see that, and needs the divisor kept above zero. */
    uint16_t rr_ticks_q3 = rr_ticks_q5 / 4;
    rr_ticks_q3 = rr_ticks_q3 > 1 ? rr_ticks_q3 : 1;
    rules->heart_rate_bpm = (uint16_t)(TICKS_Q3_PER_MINUTE + rr_ticks_q3 / 2) / rr_ticks_q3;
}

static void note_beat(amb_qrs_rules *rules)
{
    if (rules->usual.level_q8 - rules->usual.floor_q8 < DROWNED_Q4 * 16) {
        lose_signal(rules);
        rules->least_q4 = 0;
        return;
    }
    if (!rules->signal_lost) {
        update_heart_rate(rules);
    }
    rules->signal_lost = false;

    /* It takes a few beats to rise, so that a level learned from an artefact is soon given up. */
    uint8_t least_q4 = (uint8_t)((rules->usual.level_q8 >> 4) - MAX_FALL_Q4);
    rules->least_q4 = least_q4 > rules->least_q4 + TRUST_GAIN_Q4
                          ? (uint8_t)(rules->least_q4 + TRUST_GAIN_Q4)
                          : least_q4;
}

static bool judge_oldest(amb_qrs_rules *rules, amb_qrs_peaks *peaks, uint16_t now_ticks_q5,
                         amb_qrs_beat *beat)
{
    amb_qrs_mark *last = rules->marks;
    bool is_beat = amb_weigh_oldest(&rules->usual, last, end_of_marks(rules), now_ticks_q5);
    amb_weigh_learn(&rules->usual, last, is_beat);
    if (is_beat) {
        note_beat(rules);
        amb_peaks_report(peaks, last + 1, beat);
    }
    remove_mark(rules, is_beat ? last : last + 1);
    return is_beat;
}

/* Judges at most one mark, which bounds the time that a call takes.
 * Range: no time is kept for 1000 ticks, so ages are below 2^15. */
static AMB_NOINLINE bool review(amb_qrs_rules *rules, amb_qrs_peaks *peaks, bool new_peak,
                                amb_qrs_beat *beat)
{
    uint16_t now_ticks_q5 = (uint16_t)(peaks->clock_ticks * 32u);
    uint16_t silence_ticks_q5 = (uint16_t)(now_ticks_q5 - rules->marks[0].time_ticks_q5);
    bool searching = silence_ticks_q5 > OVERDUE_TICKS * 32;
    if (silence_ticks_q5 > LONG_LOST_TICKS * 32) {
        rules->marks[0].time_ticks_q5 = (uint16_t)(now_ticks_q5 - LONG_LOST_TICKS * 32);
        if (rules->least_q4 != 0) { /* trust in the old level wears off */
            rules->least_q4--;
        }
    }
    if (new_peak) {
        take_peak(rules, peaks, searching);
    }

    bool due = false;
    const amb_qrs_mark *mark = rules->marks;
    for (uint8_t left = rules->waiting; left != 0; left--) {
        if ((++mark)->evidence_q4 > 0) {
            searching = false;
            if (mark->evidence_q4 > SURE_Q4) {
                due = true;
            }
        }
    }
    if (silence_ticks_q5 > LOST_TICKS * 32) {
        rules->usual.irregularity_q8 = 16 * 16; /* the old rhythm says nothing now */
        if (searching) {
            lose_signal(rules);
        }
    }
    if (rules->waiting == 0) {
        return false;
    }
    uint16_t waited_ticks_q5 = (uint16_t)(now_ticks_q5 - rules->marks[1].time_ticks_q5);
    if (due || waited_ticks_q5 > (searching ? KEEP_TICKS * 32u : HORIZON_TICKS * 32u)) {
        peaks->review_in_ticks = 1;
        return judge_oldest(rules, peaks, now_ticks_q5, beat);
    }
    if (waited_ticks_q5 > LEARNING_TICKS * 32) {
        learn_level(rules, peaks);
    }
    return false;
}

bool amb_qrs_step(amb_qrs *state, int16_t ecg_uv, amb_qrs_beat *beat)
{
    amb_qrs_peaks *peaks = &state->peaks;
    ecg_uv = amb_peaks_presmooth(peaks, ecg_uv);
    if (!amb_peaks_absorb(peaks, ecg_uv)) {
        return false;
    }
    bool new_peak = amb_peaks_tick(peaks, ecg_uv);
    if (!new_peak && --peaks->review_in_ticks != 0) {
        return false;
    }
    peaks->review_in_ticks = REVIEW_TICKS;
    amb_peaks_count(peaks);
    return review(&state->rules, peaks, new_peak, beat);
}
