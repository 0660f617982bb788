/* The table of a movement model, and a normalised beat's place in one of its classes. */
#ifndef AMBULA_MOVEMENT_MODEL_H
#define AMBULA_MOVEMENT_MODEL_H

#include "ambula/movement.h"

/* Sets the model and its sizes in *state. Returns false if the table's sizes do not add up. */
bool amb_model_open(amb_movement *state, const uint8_t *model, uint16_t bytes);

/* The most that one beat adds to a class's doubt, and the most that a doubt reaches. */
uint16_t amb_model_doubt_step_q12(const amb_movement *state);
uint16_t amb_model_doubt_limit_q12(const amb_movement *state);

uint16_t amb_model_strength_q14(const amb_movement *state, uint8_t label);

/* The cost of state->beat_q12 in a class, in octaves. Overwrites state->work. */
int32_t amb_model_cost_q12(amb_movement *state, uint8_t label);

/* Floor, within 2^-11. Range: value >= 1. */
int32_t amb_log2_q12(uint32_t value);

/* The cost of changing from the last beat by 2^change_q8, which grows with the square of the
 * octaves from the class's own change. Within 2^19. */
int32_t amb_model_change_cost_q12(const amb_movement *state, uint8_t label, int32_t change_q8);

/* Leaves E E'(beat - mean) in state->work, in microvolts. */
void amb_model_artefact(amb_movement *state, uint8_t label);

#endif
