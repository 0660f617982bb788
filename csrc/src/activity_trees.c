#include "activity_trees.h"

#include "arith.h"

enum { VERSION_AT, TREES_AT, SMOOTHING_BITS_AT, TURN_LIMIT_AT, HEADER_BYTES };
enum { FEATURE_AT, VALUE_AT, SKIP_AT, NODE_BYTES };

#define VERSION 1
#define LEAF 255
#define MAX_SMOOTHING_BITS 3
#define SETTLING_WINDOWS 4

static bool node_valid(const uint8_t *node, uint8_t nodes_after)
{
    uint8_t feature = AMB_FLASH_BYTE(node + FEATURE_AT);
    if (feature == LEAF) {
        return AMB_FLASH_BYTE(node + VALUE_AT) < AMB_ACTIVITY_STEADY_LABELS;
    }
    return feature < AMB_FEATURE_COUNT &&
           !amb_outside(AMB_FLASH_BYTE(node + SKIP_AT), 2, nodes_after);
}

bool amb_trees_valid(const uint8_t *model, uint16_t bytes)
{
    if (bytes <= HEADER_BYTES || AMB_FLASH_BYTE(model + VERSION_AT) != VERSION ||
        AMB_FLASH_BYTE(model + SMOOTHING_BITS_AT) > MAX_SMOOTHING_BITS) {
        return false;
    }
    uint16_t trees = 0;
    for (uint16_t at = HEADER_BYTES; at != bytes; trees++) {
        uint8_t nodes = AMB_FLASH_BYTE(model + at++);
        if (amb_outside((uint16_t)(nodes * NODE_BYTES), 1, (uint16_t)(bytes - at))) {
            return false;
        }
        for (; nodes != 0; at = (uint16_t)(at + NODE_BYTES)) {
            if (!node_valid(model + at, --nodes)) {
                return false;
            }
        }
    }
    return trees == AMB_FLASH_BYTE(model + TREES_AT);
}

static uint8_t walk(const uint8_t *node, const uint8_t *features)
{
    for (;;) {
        uint8_t feature = AMB_FLASH_BYTE(node + FEATURE_AT);
        uint8_t value = AMB_FLASH_BYTE(node + VALUE_AT);
        if (feature == LEAF) {
            return value;
        }
        node +=
            features[feature] > value ? AMB_FLASH_BYTE(node + SKIP_AT) * NODE_BYTES : NODE_BYTES;
    }
}

uint8_t amb_trees_classify(amb_activity *state, const uint8_t *features)
{
    uint8_t votes[AMB_ACTIVITY_STEADY_LABELS];
    amb_clear(votes, sizeof votes);
    const uint8_t *tree = state->model + HEADER_BYTES;
    for (uint8_t left = AMB_FLASH_BYTE(state->model + TREES_AT); left != 0; left--) {
        votes[walk(tree + 1, features)]++;
        tree += 1 + AMB_FLASH_BYTE(tree) * NODE_BYTES;
    }

    uint8_t bits = AMB_FLASH_BYTE(state->model + SMOOTHING_BITS_AT), winner = 0;
    for (uint8_t label = 0; label < AMB_ACTIVITY_STEADY_LABELS; label++) {
        int16_t mean_q4 = state->votes_q4[label];
        state->votes_q4[label] = (int16_t)(mean_q4 + ((votes[label] * 16 - mean_q4) >> bits));
        if (state->votes_q4[label] > state->votes_q4[winner]) {
            winner = label;
        }
    }

    /* A trunk that is turning is in no steady activity, and its last jolts are not a cough. */
    if (features[AMB_FEATURE_TURN] > AMB_FLASH_BYTE(state->model + TURN_LIMIT_AT)) {
        state->unsettled = SETTLING_WINDOWS;
        return AMB_MOVING;
    }
    if (state->unsettled == 0) {
        return winner;
    }
    state->unsettled--;
    return winner == AMB_COUGHING ? (uint8_t)AMB_MOVING : winner;
}
