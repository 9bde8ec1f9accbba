/* The control channel. Out of band each OpenFlow message is a frame of its own. In band, those that
 * are sent together share one UDP datagram, which is counted as the first of them. */
#include "sdn/node.h"

sdn_message sgr_sdn_message_in(sgr_reader stream)
{
    openflow_message message;
    sgr_openflow_read(&stream, &message);
    switch (message.type) {
    case OFPT_HELLO:
        return SDN_HELLO;
    case OFPT_FEATURES_REQUEST:
        return SDN_FEATURES_REQUEST;
    case OFPT_FEATURES_REPLY:
        return SDN_FEATURES_REPLY;
    case OFPT_PACKET_IN:
        return message.traffic_class != 0 ? SDN_PACKET_IN : SDN_STATUS;
    case OFPT_GROUP_MOD:
        return SDN_GROUP_MOD;
    case OFPT_FLOW_MOD:
        return SDN_FLOW_MOD;
    case OFPT_BARRIER_REQUEST:
        return SDN_BARRIER_REQUEST;
    case OFPT_BARRIER_REPLY:
        return SDN_BARRIER_REPLY;
    case OFPT_ECHO_REPLY:
        return SDN_ECHO_REPLY;
    default:
        return SDN_ERROR;
    }
}

sgr_writer sgr_sdn_channel_writer(uint8_t *buffer, size_t size)
{
    return sgr_writer_of(buffer + SDN_HEADROOM, size - SDN_HEADROOM);
}

static void send_out_of_band(sdn_node *self, const uint8_t *peer, sgr_reader stream)
{
    openflow_message message;
    while (stream.left > 0 && sgr_openflow_read(&stream, &message)) {
        sgr_sdn_transmit(self, (sgr_frame){
                                   .kind = SGR_FRAME_BACKHAUL,
                                   .neighbour = peer,
                                   .data = message.whole.at,
                                   .length = message.whole.left,
                                   .message = (uint8_t)sgr_sdn_message_in(message.whole),
                               });
    }
}

static void send_in_band(sdn_node *self, const uint8_t *peer, const sgr_writer *messages)
{
    uint8_t destination[IPV6_ADDRESS];
    sgr_sdn_to_ip(self, peer, destination);
    sdn_packet packet = {
        .bytes = messages->start - SDN_HEADROOM,
        .length = SDN_HEADROOM + messages->length,
    };
    const sgr_ipv6_fields fields = {
        .payload_length = UDP_HEADER + messages->length,
        .next_header = IPV6_UDP,
        .hop_limit = self->config.hop_limit,
    };
    sgr_ipv6_write_header(packet.bytes, fields, self->ip, destination);
    sgr_ipv6_write_udp(packet.bytes, OPENFLOW_PORT, messages->start, messages->length);
    sgr_sdn_forward(self, &packet);
}

void sgr_sdn_channel_send(sdn_node *self, const uint8_t *peer, const sgr_writer *messages)
{
    if (messages->failed || messages->length == 0) {
        return;
    }
    if (sdn_in_band(self)) {
        send_in_band(self, peer, messages);
    } else {
        send_out_of_band(self, peer, sgr_reader_of(messages->start, messages->length));
    }
}

static bool status_valid(const openflow_message *message)
{
    sgr_reader frame = message->data;
    lldp_unit unit;
    return message->type != OFPT_PACKET_IN || !message->supported ||
           !sgr_lldp_read_ethernet_header(&frame) || sgr_lldp_read(frame, &unit);
}

bool sgr_sdn_channel_receive(sdn_node *self, const uint8_t *sender, sgr_reader stream)
{
    sgr_reader rest = stream;
    do {
        openflow_message message;
        if (!sgr_openflow_read(&rest, &message) || !status_valid(&message)) {
            return false;
        }
    } while (rest.left > 0);
    self->role->openflow(self, sender, stream);
    return true;
}
