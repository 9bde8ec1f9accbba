/* The part of OpenFlow 1.3 that nodes and their controller speak.
 *
 * A port is a neighbour. Table 0 stands for the classifier, which writes a packet's class into the
 * metadata. Table 1 has an entry for each class, which points to a fast-failover group with a
 * bucket for each parent. */
#ifndef SGR_SDN_OPENFLOW_H
#define SGR_SDN_OPENFLOW_H

#include "core/bytes.h"

#include <sgroute/sdn.h>

#define OPENFLOW_LAST_PORT 0xFEFFU /* the most that OpenFlow 1.0, and so Open vSwitch, can name */

enum {
    OPENFLOW_PORT = 6653,
    OPENFLOW_HEADER = 8,
    OPENFLOW_PACKET_IN_OCTETS = 50, /* before its data */
    OPENFLOW_ERROR_QUOTE = 64,
};

typedef enum openflow_type {
    OFPT_HELLO = 0,
    OFPT_ERROR = 1,
    OFPT_ECHO_REQUEST = 2,
    OFPT_ECHO_REPLY = 3,
    OFPT_FEATURES_REQUEST = 5,
    OFPT_FEATURES_REPLY = 6,
    OFPT_PACKET_IN = 10,
    OFPT_FLOW_MOD = 14,
    OFPT_GROUP_MOD = 15,
    OFPT_BARRIER_REQUEST = 20,
    OFPT_BARRIER_REPLY = 21,
} openflow_type;

typedef struct openflow_message {
    uint8_t version;
    uint8_t type;
    uint32_t xid;
    bool supported;   /* false for a sound message that lies outside the subset */
    sgr_reader whole; /* header included */
    sgr_reader data;  /* of an echo, an error or a PACKET_IN */

    /* Of a FLOW_MOD, of a GROUP_MOD (whose group has the class's number), or of the packet that
     * matched no entry. A PACKET_IN with none carries the node's status. */
    uint8_t traffic_class;
    uint8_t hops;  /* FLOW_MOD, in its cookie */
    uint32_t rank; /* the same */
    uint8_t port_count;
    uint16_t ports[SGR_SDN_MAX_PARENTS]; /* GROUP_MOD, the preferred parent first */
} openflow_message;

/* Reads the next message of a stream. False if it is malformed. */
bool sgr_openflow_read(sgr_reader *stream, openflow_message *message);

/* A message whose body, if any, is opaque: HELLO, an echo, FEATURES_REQUEST or a barrier. */
void sgr_openflow_write(sgr_writer *writer, openflow_type type, uint32_t xid, sgr_reader body);
void sgr_openflow_write_features(sgr_writer *writer, uint32_t xid, const uint8_t datapath_id[8]);
/* Refuses a message that is not supported. */
void sgr_openflow_write_error(sgr_writer *writer, const openflow_message *refused);
/* GROUP_MOD, then FLOW_MOD. The group is modified if it `exists`, else added. */
void sgr_openflow_write_entry(sgr_writer *writer, uint32_t xid, const sgr_sdn_entry *entry,
                              bool exists);

/* A PACKET_IN is opened, given its data, and closed with what opening it returned. */
size_t sgr_openflow_open_packet_in(sgr_writer *writer, uint32_t xid, uint8_t traffic_class);
void sgr_openflow_close_packet_in(sgr_writer *writer, size_t start);

#endif
