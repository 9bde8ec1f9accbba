/* The inside of the medium, shared by its three parts:
 * medium.c keeps links and queues, access.c decides when a station sends, and air.c follows each
 * signal to the stations that hear it. */
#ifndef SGR_SIM_STATION_H
#define SGR_SIM_STATION_H

#include "chance.h"
#include "heap.h"
#include "medium.h"
#include "phy.h"

/* Powers are ratios to the receiver's noise. */
typedef struct path {
    uint32_t target;
    float power;  /* 0 for a link that has been cut */
    float on_air; /* of the signal that is crossing it now */
    float pdr;
    /* What the target has of the source's latest frame: filters repeats and joins pieces. */
    uint32_t serial;
    uint16_t octets_received;
    uint8_t lqi;
    /* The tone map that the target reported to the source. */
    uint8_t mode;
    uint32_t tone_map_until_s;
    uint8_t reported_lqi;
    uint8_t heard_lqi; /* of the latest frame */
    float distance_m;
} path;

/* A link too weak to be noticed or sensed, which only adds to the interference. Most are. */
typedef struct faint {
    uint32_t target;
    float power;
} faint;

typedef struct queued {
    struct queued *next;
    sgr_transfer transfer;
    sgr_time since;
    bool is_tone_map; /* the link layer's own: a response with the next two fields */
    uint8_t tone_map_mode;
    uint8_t tone_map_lqi;
    uint8_t bytes[];
} queued;

typedef enum station_state {
    STATION_IDLE,
    STATION_DEFERRING,   /* has a frame, and waits for silence */
    STATION_BACKING_OFF, /* its timer runs to the moment that it may send */
    STATION_TURNING,     /* found the channel clear, and can no longer hear */
    STATION_PAUSING,     /* after a collision, before it listens again */
    STATION_GIVING_UP,   /* never found the channel free */
    STATION_SENDING,
    STATION_AWAITING_ACK,
    STATION_DOWN,
} station_state;

/* What every signal touches at each station that it reaches, kept small to stay in cache. */
typedef struct ear {
    double power; /* of all signals present */
    float locked_power;
    float worst_interference;
    uint32_t locked_on; /* the station being received, or SGR_STATION_NONE */
    uint16_t signals;
    uint16_t sensed; /* signals strong enough to block sending */
    uint8_t state;   /* a station_state */
    bool emitting;
    bool owes_ack;
} ear;

/* What a station is putting on the medium. */
typedef struct emission {
    uint32_t target;
    uint32_t octets;
    uint8_t mode;
    bool is_ack;
    bool broken; /* cut short, so nobody can read it */
} emission;

typedef struct station {
    path *paths; /* sorted by target */
    uint32_t path_count;
    uint32_t path_capacity;
    /* The same links as a signal meets them, sorted out again when one begins after a change. */
    uint32_t *audible; /* positions in `paths` */
    faint *faints;
    uint32_t audible_count;
    uint32_t faint_count;
    bool paths_changed;

    queued *head;
    queued *tail;
    uint32_t queue_length;
    sgr_time queue_changed;

    /* The frame at the head of the queue. */
    uint32_t serial;
    uint32_t wrapped;
    uint32_t offset;
    sgr_piece piece;
    uint8_t attempts;       /* at this piece */
    uint8_t total_attempts; /* of the piece that took most */
    uint8_t backoffs;
    uint8_t exponent;
    bool aired;
    bool wants_tone_map;

    uint32_t slots;
    sgr_time counting_from;  /* when the first of `slots` begins */
    sgr_time reserved_until; /* for an acknowledgement that it may not be able to hear */
    sgr_time last_sent;

    uint32_t ack_target;
    uint8_t ack_mode;
    emission emission;
    sgr_time emitting_since;
    double battery_j;
    sgr_station_totals totals;
} station;

struct sgr_medium {
    sgr_profile profile;
    sgr_medium_user user;
    sgr_time now;
    uint64_t seed;
    sgr_chance chance;
    sgr_heap timers; /* see timer_name() */
    uint32_t station_count;
    station *stations;
    ear *ears;
    queued *spare; /* frames to reuse */
    uint32_t emitters;
    /* A signal that has the medium to itself interferes with nothing, so its faint links are left
     * out until another begins. This is its source, or SGR_STATION_NONE. */
    uint32_t alone;

    /* From the profile, ready to use. */
    float detect;
    float sense;
    float capture;
    double thresholds[SGR_MAX_MODES];
    double certain_margin; /* above which no frame is lost */
    sgr_time slot;
    sgr_time idle_gap;
    sgr_time ack_gap;
    bool signals_vary;
};

/* At equal times the lower name goes first: signals end before any begins. */
typedef enum timer_kind {
    TIMER_SIGNAL_END,
    TIMER_ACK,
    TIMER_ACCESS,
    TIMER_KINDS,
} timer_kind;

static inline uint32_t timer_name(const sgr_medium *medium, timer_kind kind, uint32_t index)
{
    return ((uint32_t)kind * medium->station_count) + index;
}

static inline void set_timer(sgr_medium *medium, timer_kind kind, uint32_t index, sgr_time time)
{
    sgr_heap_set(&medium->timers, timer_name(medium, kind, index), time);
}

static inline sgr_time whole_us(double microseconds)
{
    return microseconds < 1 ? 1 : (sgr_time)(microseconds + 0.5);
}

static inline bool channel_busy(const ear *listener)
{
    return listener->sensed > 0 || listener->emitting || listener->owes_ack;
}

/* medium.c */
path *sgr_medium_path(const sgr_medium *medium, uint32_t source, uint32_t target);
/* Takes the frame at the head of a queue off it, and reports how it ended. */
void sgr_medium_finish(sgr_medium *medium, uint32_t index, sgr_loss loss);
/* The piece that `source` was sending has crossed `link`. */
void sgr_medium_accept(sgr_medium *medium, uint32_t source, path *link);
void sgr_medium_spend(sgr_medium *medium, uint32_t index, double joules);

/* access.c */
void sgr_access_begin(sgr_medium *medium, uint32_t index);
void sgr_access_timer(sgr_medium *medium, uint32_t index);
void sgr_access_busy(sgr_medium *medium, uint32_t index);
void sgr_access_idle(sgr_medium *medium, uint32_t index);
void sgr_access_piece_sent(sgr_medium *medium, uint32_t index);
void sgr_access_acknowledged(sgr_medium *medium, uint32_t index);
void sgr_access_send_ack(sgr_medium *medium, uint32_t index);

/* air.c */
/* Puts the station's `emission` on the medium. */
void sgr_air_begin(sgr_medium *medium, uint32_t source, double microseconds);
void sgr_air_end(sgr_medium *medium, uint32_t source);

#endif
