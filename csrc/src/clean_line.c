#include "clean_line.h"

#include "arith.h"

#define KNOTS_TO_REJOIN 12
#define KNOTS_PER_SECOND 25 /* the mean over one knot's time has a null at 50 Hz */

amb_status amb_line_init(amb_clean_line *line, uint16_t fs_hz, uint16_t delay_samples)
{
    if (amb_outside(fs_hz, AMB_ECG_MIN_HZ, AMB_ECG_MAX_HZ)) {
        return AMB_BAD_RATE;
    }
    if (amb_outside(delay_samples, fs_hz, AMB_CLEAN_MAX_DELAY)) {
        return AMB_BAD_HISTORY;
    }
    amb_clear(line, sizeof *line);
    line->delay_samples = delay_samples;
    line->knot_samples = (uint16_t)((fs_hz + KNOTS_PER_SECOND / 2u) / KNOTS_PER_SECOND);
    return AMB_OK;
}

void amb_line_push(amb_clean_line *line, int16_t ecg_uv)
{
    line->newest = line->newest < line->delay_samples ? (uint16_t)(line->newest + 1) : 0;
    line->held_uv[line->newest] = ecg_uv;
    line->done_age++;
}

int16_t *amb_line_at(const amb_clean_line *line, uint16_t age)
{
    uint16_t at = (uint16_t)(line->newest - age);
    return line->held_uv + (age > line->newest ? (uint16_t)(at + line->delay_samples + 1) : at);
}

void amb_line_draw(amb_clean_line *line, int16_t age, int16_t artefact_uv)
{
    if (age < 0 || (uint16_t)age >= line->done_age) {
        return;
    }
    /* Range: the rise is within 2^30, and the sum stays between its two ends. */
    int32_t slope_q14 = ((int32_t)artefact_uv - line->artefact_uv) * AMB_ONE_Q14;
    slope_q14 /= (int32_t)(line->done_age - (uint16_t)age);
    int32_t sum_q14 = (int32_t)line->artefact_uv * AMB_ONE_Q14;
    while (line->done_age != (uint16_t)age) {
        int16_t *sample = amb_line_at(line, --line->done_age);
        sum_q14 += slope_q14;
        *sample = amb_saturate16((int32_t)*sample - amb_round14(sum_q14));
    }
    line->artefact_uv = artefact_uv;
}

void amb_line_rejoin(amb_clean_line *line, int16_t age, int16_t artefact_uv)
{
    int16_t spacing = (int16_t)line->knot_samples;
    int16_t left_age = (int16_t)((int16_t)line->done_age - 2 * spacing);
    if (left_age > age + spacing) {
        amb_line_draw(line, left_age, line->baseline_uv);
        amb_line_draw(line, (int16_t)(age + KNOTS_TO_REJOIN * spacing), line->baseline_uv);
    }
    amb_line_draw(line, age, artefact_uv);
}

bool amb_line_pull(amb_clean_line *line, amb_clean_result *result)
{
    if (line->filled < line->delay_samples) {
        line->filled++;
        return false;
    }
    if (line->done_age > line->delay_samples) {
        amb_line_draw(line, (int16_t)(line->done_age - 2 * line->knot_samples), line->baseline_uv);
    }
    result->cleaned_uv = *amb_line_at(line, line->delay_samples);
    return true;
}
