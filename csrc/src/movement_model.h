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

/* Leaves E E'(beat - mean) in state->work, in microvolts. */
void amb_model_artefact(amb_movement *state, uint8_t label);

#endif
