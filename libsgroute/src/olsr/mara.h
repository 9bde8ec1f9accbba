/* MARA (Passos and Albuquerque): from probe loss to SNR, and from SNR to a rate and a cost.
 * Pure functions, over 802.11b's rates. */
#ifndef SGR_OLSR_MARA_H
#define SGR_OLSR_MARA_H

#include <sgroute/cost.h>

enum {
    MARA_RATES = 4,
    MARA_REPORTS = 256,
};

typedef struct mara_choice {
    /* Delivery ratio times rate, as a share of the fastest rate. In place of the forward ratio in
     * ETX, it gives the expected airtime, in units of one frame at the fastest rate. */
    uint16_t goodput;
    uint8_t rate; /* an index, the slowest first */
} mara_choice;

uint32_t sgr_mara_rate_kbps(uint8_t rate);

/* What a receiver tells the sender, given the delivery ratio at each rate. The high two bits hold
 * the fastest rate at which over a quarter arrived, or else the slowest; the low six hold that
 * rate's ratio in 63rds. 0 means that nothing is known. */
uint8_t sgr_mara_report(const uint16_t ratios[MARA_RATES]);

/* Whether two reports differ by enough to be worth telling the network. */
bool sgr_mara_reports_differ(uint8_t one, uint8_t other);

/* The rate of least expected airtime. Lost acknowledgements cost every rate alike, so they play no
 * part. `deviation` is the spread of the loss curve, in tenths of a dB. */
mara_choice sgr_mara_choose(uint8_t report, uint16_t deviation);

#endif
