#include "ledger.h"

sgr_reading *sgr_ledger_find(sgr_reading *readings, size_t count, uint32_t id)
{
    uint32_t number = id & ~SGR_LEDGER_REQUEST;
    return number < count && readings[number].fate >= SGR_FATE_OFFERED ? &readings[number] : NULL;
}

void sgr_ledger_lose(sgr_reading *reading, uint32_t id, sgr_loss loss, bool finished)
{
    /* Once a poll is answered, its fate is the answer's. */
    bool superseded = (id & SGR_LEDGER_REQUEST) && reading->answered;
    if (!superseded && (reading->fate == SGR_FATE_OFFERED || reading->fate == SGR_FATE_DROPPED)) {
        reading->fate = finished ? SGR_FATE_IN_FLIGHT : SGR_FATE_DROPPED;
        reading->loss = (uint8_t)loss;
    }
}

bool sgr_ledger_arrive(sgr_reading *reading, uint32_t id, const sgr_arrival *arrival)
{
    bool at_meter = arrival->node == reading->meter;
    if (id & SGR_LEDGER_REQUEST) {
        bool owes_answer = at_meter && !reading->answered;
        reading->answered = reading->answered || at_meter;
        return owes_answer;
    }
    /* A delivery at the wrong node is left without a fate, which fails the run's accounting. */
    bool upward = reading->pattern != SGR_PATTERN_COMMAND;
    if (upward ? !arrival->at_root && arrival->node != reading->root : !at_meter) {
        return false;
    }
    if (reading->fate == SGR_FATE_DELIVERED) {
        reading->duplicates = (uint16_t)(reading->duplicates + (reading->duplicates < UINT16_MAX));
        return false;
    }
    reading->fate = SGR_FATE_DELIVERED;
    reading->loss = SGR_LOSS_NONE;
    reading->delivered_us = arrival->time;
    reading->hops = arrival->hops;
    reading->root = upward ? arrival->node : reading->root;
    return false;
}
