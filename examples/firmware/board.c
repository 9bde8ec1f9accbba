/* A Cortex-M3 with no vendor library: its vectors, SysTick, and a modem that shares a few
 * mailboxes with it. Replace the modem's part with your driver. */
#include "board.h"

#include <string.h>

enum {
    CORE_HZ = 12000000
};

typedef struct systick {
    uint32_t control;
    uint32_t reload;
    uint32_t current;
} systick;

typedef struct mailbox {
    volatile uint32_t full;
    board_frame frame;
} mailbox;

typedef struct modem {
    mailbox outgoing;
    mailbox sent;
    mailbox received;
    volatile uint32_t watt_hours;
    uint8_t address[2];
} modem;

/* The linker script places these. */
extern volatile systick systick_registers;
extern modem modem_registers;
extern uint32_t stack_top, data_source[], data_start[], data_end[], bss_start[], bss_end[];

int main(void);
void on_reset(void);

static volatile uint32_t milliseconds;

static size_t bytes_between(const uint32_t *start, const uint32_t *end)
{
    return (uintptr_t)end - (uintptr_t)start;
}

void on_reset(void)
{
    memcpy(data_start, data_source, bytes_between(data_start, data_end));
    memset(bss_start, 0, bytes_between(bss_start, bss_end));
    main();
}

static void on_tick(void)
{
    milliseconds++;
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[15])(void);
} vectors = {&stack_top, {[0] = on_reset, [14] = on_tick}};

void board_start(void)
{
    systick_registers.reload = (CORE_HZ / 1000) - 1;
    systick_registers.control = 7; /* on, interrupting, from the core clock */
}

const uint8_t *board_address(void)
{
    return modem_registers.address;
}

uint32_t board_milliseconds(void)
{
    return milliseconds;
}

uint32_t board_watt_hours(void)
{
    return modem_registers.watt_hours;
}

void board_sleep(void)
{
    __asm__ volatile("wfi");
}

/* Keeps the compiler from moving a frame's bytes past its mailbox's flag. */
static void barrier(void)
{
    __asm__ volatile("" ::: "memory");
}

bool board_transmit(const board_frame *frame)
{
    mailbox *box = &modem_registers.outgoing;
    if (box->full) {
        return false;
    }
    box->frame = *frame;
    barrier();
    box->full = 1;
    return true;
}

static bool take(mailbox *box, board_frame *frame)
{
    if (!box->full) {
        return false;
    }
    barrier();
    *frame = box->frame;
    barrier();
    box->full = 0;
    return frame->length <= BOARD_MTU;
}

bool board_take_received(board_frame *frame)
{
    return take(&modem_registers.received, frame);
}

bool board_take_sent(board_frame *frame)
{
    return take(&modem_registers.sent, frame);
}
