/* A root, and its controller's sessions with routers. */
#ifndef SGR_SDN_ROOT_H
#define SGR_SDN_ROOT_H

#include "sdn/controller.h"
#include "sdn/node.h"

enum {
    SDN_ROOT = 0 /* its own number */
};

typedef struct sdn_directory_row {
    uint16_t number;
    uint8_t address[];
} sdn_directory_row;

typedef struct sdn_session {
    sgr_time reply_due; /* of the barrier `xid`, or 0 once it has come */
    uint32_t xid;
    sgr_expiry known_until; /* after which its number may be given to another node */
    bool open;              /* the node has reported since the controller started */
    bool greeted;           /* it has answered the controller's HELLO */
    bool doubted;           /* it must be asked whether it is still there */
    uint8_t tries;
    uint8_t lateness; /* answers that came after their timeout; each doubles it */
    /* Classes, by sdn_class_bit(). */
    uint8_t current;     /* its entry is as in `sent`, or will be once `unconfirmed` arrives */
    uint8_t unconfirmed; /* sent with the barrier that is due */
    uint8_t groups;      /* it is known to have the group */
    uint8_t address[SGR_MAX_ADDRESS];
} sdn_session;

typedef struct sdn_root {
    sdn_node base;
    sgr_sdn_controller controller;
    sgr_table directory;
    sdn_session *sessions;
    sdn_place *sent; /* laid out as the controller's places are */
    uint8_t *path;   /* room for hop_limit IPv6 addresses */
    uint32_t last_xid;
    uint16_t cursor;          /* the session to serve next */
    uint16_t eviction_cursor; /* the session to try next for a free number */
    bool epoch_unproven;      /* nodes may know this epoch from before a restart */
    bool epoch_unsaved;
    sgr_timer routing;
    sgr_timer service;
    sgr_time quiet_until; /* in band, no update goes out sooner */
} sdn_root;

static inline sdn_root *sdn_root_of(sdn_node *base)
{
    return (sdn_root *)base;
}

/* directory.c */
/* SDN_NOBODY for a node that is not known. */
uint16_t sgr_sdn_number_of(const sdn_root *self, const uint8_t *address);
/* The same, but a new node is given a number if one is free or has lapsed. */
uint16_t sgr_sdn_enrol(sdn_root *self, const uint8_t *address);
void sgr_sdn_keep_enrolled(sdn_root *self, uint16_t number);

/* root.c */
/* Makes every node open a new session. */
void sgr_sdn_new_epoch(sdn_root *self, uint16_t after);

/* server.c */
void sgr_sdn_server_receive(sdn_node *base, const uint8_t *sender, sgr_reader stream);
/* `relay` could not pass a packet down to `child`. */
void sgr_sdn_child_lost(sdn_root *self, uint16_t relay, const uint8_t *child);

/* updates.c */
/* Routes again if anything has changed: soon if it is `urgent`, else in due course. */
void sgr_sdn_reroute(sdn_root *self, bool urgent);
void sgr_sdn_serve_soon(sdn_root *self);
/* Sends again the entries that differ from the digest in a status. */
void sgr_sdn_check_table(sdn_root *self, uint16_t number, uint32_t digest);
void sgr_sdn_updates_tick(sdn_root *self);

#endif
