/* LLDP (IEEE 802.1AB) with three organisationally specific TLVs: route, load and links. */
#ifndef SGR_SDN_LLDP_H
#define SGR_SDN_LLDP_H

#include "core/bytes.h"

#define LLDP_ETHERTYPE 0x88CCU

enum {
    LLDP_ADDRESS = 16,
    LLDP_ETHERNET_HEADER = 14,
    LLDP_MAX_LINKS = 21, /* what one TLV of 511 octets holds */
    LLDP_LINK_OCTETS = 7 + LLDP_ADDRESS,
    LLDP_FIXED_OCTETS = 76, /* the longest LLDPDU, without its links */
};

typedef struct lldp_link {
    uint8_t address[LLDP_ADDRESS];
    uint16_t port;       /* the sender's number for this neighbour; 0 for a link that broke */
    uint16_t congestion; /* LC */
    uint16_t delay;      /* D */
} lldp_link;

typedef struct lldp_unit {
    uint8_t chassis[LLDP_ADDRESS]; /* zeros unless the chassis ID is an IPv6 address */
    uint16_t ttl_s;

    bool has_route;
    bool soliciting; /* neighbours that have a rank should answer */
    uint16_t epoch;  /* of the controller; a newer one has forgotten every node */
    uint32_t rank;   /* in the last class, or SGR_COST_INFINITE */
    uint8_t controller[LLDP_ADDRESS];

    bool has_load;
    uint16_t node_congestion; /* NC */
    uint16_t energy;          /* RE */

    sgr_reader links; /* after reading: for sgr_lldp_next_link() */
} lldp_unit;

/* A unit with a load also lists its links, of which there are at most LLDP_MAX_LINKS. */
void sgr_lldp_write(sgr_writer *writer, const lldp_unit *unit, const lldp_link *links,
                    size_t link_count);

/* False if it is malformed. Other makers' TLVs are passed over. */
bool sgr_lldp_read(sgr_reader reader, lldp_unit *unit);
bool sgr_lldp_next_link(lldp_unit *unit, lldp_link *link);

/* The same, inside an Ethernet frame, as OpenFlow carries it. */
void sgr_lldp_write_ethernet_header(sgr_writer *writer, const uint8_t *chassis);
/* Moves past the header. False if the frame is not LLDP. */
bool sgr_lldp_read_ethernet_header(sgr_reader *reader);

#endif
