#include "qrs_weigh.h"

#include "octaves.h"

/* Noisiness runs from 0 to 16 as the floor climbs two octaves from this far below the level. */
#define QUIET_Q4 80

/* Each pair is the value in a quiet signal and its change at full noisiness. */
#define THRESHOLD_Q4 35
#define THRESHOLD_NOISY_Q4 17
#define CAP_Q4 56
#define CAP_NOISY_Q4 23

/* Weights, in 16ths. The first three count in full only at full noisiness. */
#define BLUNTER_WEIGHT 6
#define SHARPER_WEIGHT 11
#define EARLY_WEIGHT 27
#define LATE_WEIGHT 32
#define T_WAVE_WEIGHT 6

#define BLUNTEST_Q4 (-6)
#define ON_TIME_Q4 3
#define TOWERING_Q4 16
#define MAX_TOWER_Q4 24
#define SKIPPED_BEAT_Q4 11
#define SKIPPED_RR_Q8 24
#define IMPOSSIBLE_Q4 2000

#define REFRACTORY_TICKS 20
#define SKIPPED_TICKS 26
#define T_WAVE_TICKS 36

static AMB_NOINLINE int16_t smaller(int16_t a, int16_t b)
{
    return a < b ? a : b;
}

static int16_t positive(int16_t value)
{
    return value > 0 ? value : 0;
}

void amb_weigh_mark(amb_qrs_usual *usual, int16_t usual_lean_q8, amb_qrs_mark *mark)
{
    int16_t loud_q4 = amb_above_q4(QUIET_Q4, (int16_t)(usual->level_q8 - usual->floor_q8));
    usual->noisiness = amb_clamp16(loud_q4 >> 1, 0, 16);
    int16_t evidence = amb_above_q4(mark->height_q4 + THRESHOLD_Q4, usual->level_q8);
    if (evidence < THRESHOLD_Q4 - AMB_WEIGH_HOPELESS_Q4) {
        mark->evidence_q4 = INT8_MIN;
        return;
    }
    /* Noise can be of any height, so height counts only up to a cap. */
    evidence = smaller(evidence, (int16_t)(CAP_Q4 - amb_weighted(CAP_NOISY_Q4, usual->noisiness)));

    int16_t sharper = amb_above_q4(mark->sharpness_q4, usual->sharpness_q8);
    int16_t doubt = amb_weighted(sharper, sharper < 0 ? -BLUNTER_WEIGHT : SHARPER_WEIGHT);
    doubt = (int16_t)(doubt + (int16_t)(amb_abs16(amb_above_q4(mark->lean_q4, usual_lean_q8)) / 8));
    doubt = (int16_t)(doubt + mark->step_q4 / 2 + THRESHOLD_NOISY_Q4);
    int8_t evidence_q4 = (int8_t)(evidence - amb_weighted(doubt, usual->noisiness));

    /* A tall T wave is blunter than even a ventricular beat.
     * Range: sharpness is within +-36, so all that is taken off comes to at most 120. */
    int8_t blunt_q4 = (int8_t)(BLUNTEST_Q4 - mark->sharpness_q4);
    mark->evidence_q4 = (int8_t)(blunt_q4 > 0 ? evidence_q4 - 2 * blunt_q4 : evidence_q4);
}

static AMB_NOINLINE int16_t lateness_q4(const amb_qrs_usual *usual, uint16_t interval_ticks_q5)
{
    return amb_above_q4(amb_log2_q4(interval_ticks_q5), usual->rr_q8);
}

static AMB_NOINLINE int16_t rhythm_cost(const amb_qrs_usual *usual, int16_t late_q4)
{
    return amb_weighted(positive((int16_t)((int16_t)amb_abs16(late_q4) - ON_TIME_Q4)),
                        late_q4 < 0 ? usual->early_weight : usual->late_weight);
}

/* Of the best run from `next` on, if that is the beat after `mark`. */
static AMB_NOINLINE int16_t worth_through(const amb_qrs_usual *usual, const amb_qrs_mark *mark,
                                          const amb_qrs_mark *next)
{
    int16_t interval_ticks_q5 = (int16_t)(next->time_ticks_q5 - mark->time_ticks_q5);
    if (interval_ticks_q5 < REFRACTORY_TICKS * 32) {
        return -IMPOSSIBLE_Q4;
    }
    int16_t worth = next->worth_q4;
    if (interval_ticks_q5 < T_WAVE_TICKS * 32) {
        int16_t lower_q4 = positive((int16_t)(mark->height_q4 - next->height_q4));
        worth = (int16_t)(worth - amb_weighted(lower_q4, T_WAVE_WEIGHT));
    }
    return (int16_t)(worth - rhythm_cost(usual, lateness_q4(usual, (uint16_t)interval_ticks_q5)));
}

bool amb_weigh_oldest(amb_qrs_usual *usual, amb_qrs_mark *last, amb_qrs_mark *end,
                      uint16_t now_ticks_q5)
{
    /* The less regular the beats have been, the less rhythm counts. */
    int16_t trust = amb_above_q4(AMB_OCTAVE_Q4, usual->irregularity_q8);
    usual->early_weight = amb_weighted(amb_weighted(EARLY_WEIGHT, usual->noisiness), trust);
    usual->late_weight = amb_weighted(LATE_WEIGHT, trust);

    /* From the newest mark back, the worth of the best run that starts there. A run may end at any
     * mark, and then pays for the time since. */
    amb_qrs_mark *mark = end;
    const amb_qrs_mark *follower = end;
    do {
        mark--;
        int16_t late_q4 = lateness_q4(usual, (uint16_t)(now_ticks_q5 - mark->time_ticks_q5));
        int16_t best = (int16_t)-rhythm_cost(usual, positive(late_q4));
        for (const amb_qrs_mark *next = end; --next != mark;) {
            int16_t worth = worth_through(usual, mark, next);
            if (worth > best) {
                best = worth;
                follower = next;
            }
        }
        mark->worth_q4 = (int16_t)(best + mark->evidence_q4);
    } while (mark != last);
    return follower == last + 1;
}

void amb_weigh_learn(amb_qrs_usual *usual, const amb_qrs_mark *last, bool is_beat)
{
    const amb_qrs_mark *mark = last + 1;
    int16_t interval_ticks_q5 = (int16_t)(mark->time_ticks_q5 - last->time_ticks_q5);
    int16_t late_q4 = lateness_q4(usual, (uint16_t)interval_ticks_q5);

    /* Peaks that tower over the level lift it fast, or P and T waves would hold it down. */
    int16_t tower_q4 = amb_above_q4(mark->height_q4 - TOWERING_Q4, usual->level_q8);
    if (tower_q4 > 0) {
        usual->level_q8 =
            (int16_t)(usual->level_q8 +
                      8 * smaller((int16_t)(tower_q4 + TOWERING_Q4 / 4), MAX_TOWER_Q4));
    } else if (is_beat) {
        amb_track(&usual->level_q8, mark->height_q4);
    }
    if (is_beat) {
        amb_track(&usual->sharpness_q8, mark->sharpness_q4);
        usual->rr_q8 = (int16_t)(usual->rr_q8 + 2 * late_q4);
        amb_track(&usual->irregularity_q8, smaller((int16_t)amb_abs16(late_q4), AMB_OCTAVE_Q4));
    } else if (interval_ticks_q5 >= SKIPPED_TICKS * 32 && late_q4 < 0 &&
               mark->evidence_q4 > SKIPPED_BEAT_Q4) {
        /* A good mark that lost on rhythm hints that every other beat is being skipped. Without
         * this, half the true rate would confirm itself for ever. */
        usual->rr_q8 = (int16_t)(usual->rr_q8 - SKIPPED_RR_Q8);
    }
}
