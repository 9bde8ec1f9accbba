#include "omc/classifier.h"

enum {
    PORTS_LENGTH = 4
};

static uint8_t class_of_port(const uint16_t ports[IPV6_CLASSES], uint16_t port)
{
    for (size_t i = 0; port != 0 && i < IPV6_CLASSES; i++) {
        if (ports[i] == port) {
            return (uint8_t)(i + 1);
        }
    }
    return 0;
}

uint8_t sgr_omc_classify(const uint8_t dscp[IPV6_CLASSES], const uint16_t ports[IPV6_CLASSES],
                         const sgr_ipv6 *packet)
{
    sgr_ipv6 inner = *packet;
    if (sgr_ipv6_is_tunnel(packet) && !sgr_ipv6_read(packet->tail, packet->tail_length, &inner)) {
        return 0;
    }
    uint8_t found = sgr_ipv6_class_of_dscp(dscp, sgr_ipv6_dscp(inner.head));
    if (found || (inner.protocol != IPV6_UDP && inner.protocol != IPV6_TCP)) {
        return found;
    }
    /* A payload that has just been wrapped has its UDP header in the head. */
    bool wrapped = inner.head_length > IPV6_HEADER && !inner.option_at && !inner.routing_at;
    if (!wrapped && inner.tail_length < PORTS_LENGTH) {
        return 0;
    }
    const uint8_t *transport = wrapped ? inner.head + IPV6_HEADER : inner.tail;
    found = class_of_port(ports, sgr_ipv6_get_u16(transport + 2));
    return found ? found : class_of_port(ports, sgr_ipv6_get_u16(transport));
}
