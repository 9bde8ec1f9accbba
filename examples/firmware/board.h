/* What the meter needs of its hardware. */
#ifndef BOARD_H
#define BOARD_H

#include <sgroute/host.h>

#define BOARD_MTU 127

typedef struct board_frame {
    uint8_t peer[2];
    uint8_t broadcast;
    uint8_t kind;
    uint8_t lqi;      /* of a frame received */
    uint8_t attempts; /* of a frame sent */
    uint8_t acknowledged;
    uint8_t length;
    uint32_t note;
    uint8_t bytes[BOARD_MTU];
} board_frame;

void board_start(void);
const uint8_t *board_address(void);
uint32_t board_milliseconds(void);
uint32_t board_watt_hours(void);
/* Until the next interrupt. */
void board_sleep(void);

/* False if the modem's queue is full. */
bool board_transmit(const board_frame *frame);
/* Each is false when it has nothing to give. */
bool board_take_received(board_frame *frame);
bool board_take_sent(board_frame *frame);

#endif
