/* The first mode of the empirical mode decomposition of a frame.
 *
 * A sift draws natural cubic splines through the maxima and the minima, mirrored at the ends, and
 * takes away their mean. Sifting stops by Rilling's rule (0.05, 0.5, 0.05), when fewer than three
 * extrema are left, or after max_sifts. */
#ifndef AMBULA_EMD_H
#define AMBULA_EMD_H

#include "ambula/scg_frames.h"

#ifdef __cplusplus
extern "C" {
#endif

#define AMB_EMD_MAX_SIFTS 50
#define AMB_EMD_KNOTS (AMB_SCG_POINTS + 8) /* with four mirrored at each end */

typedef struct {
    uint8_t max_sifts; /* 1 to 50; 10 is usual */
} amb_emd_config;

typedef struct {
    const int16_t *points_g_q14; /* AMB_SCG_POINTS points, valid until the next frame */
    uint8_t sifts;               /* how many means were taken away */
    bool converged;              /* Rilling's rule was met */
} amb_emd_mode;

typedef struct {
    uint8_t max_sifts;
    uint8_t sifts;
    uint8_t gain_bits;
    uint8_t extrema;
    uint8_t end_knot;
    int16_t points[AMB_SCG_POINTS];
    int16_t envelopes[2][AMB_SCG_POINTS];
    int16_t knot_at[AMB_EMD_KNOTS];
    uint8_t knot_from[AMB_EMD_KNOTS];
    int16_t couplings_q14[AMB_EMD_KNOTS / 2];
    int32_t slopes_q8[AMB_EMD_KNOTS / 2];
} amb_emd;

amb_status amb_emd_init(amb_emd *state, const amb_emd_config *config);

/* Takes AMB_SCG_POINTS points, and does all the sifts. */
void amb_emd_step(amb_emd *state, const int16_t *points_g_q14, amb_emd_mode *mode);

/* The same in short pieces: start copies the points; then call sift until it returns true, which
 * is when it has filled in *mode. */
void amb_emd_start(amb_emd *state, const int16_t *points_g_q14);
bool amb_emd_sift(amb_emd *state, amb_emd_mode *mode);

#ifdef __cplusplus
}
#endif

#endif
