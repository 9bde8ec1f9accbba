/* The classes' ranks in a DIO. The paper gives no format, so they travel in a DAG Metric Container,
 * as a TLV of the Node State and Attribute object (RFC 6551 section 3.1), which others skip. */
#include "omc/router.h"

enum {
    NODE_STATE_OBJECT = 1,
    OBJECT_HEADER = 4,
    NODE_STATE_FIXED = 2,
    TLV_HEADER = 2,
    RANKS_TLV = 0xF0, /* not assigned by IANA */
};

_Static_assert(sizeof(rpl_option) + OBJECT_HEADER + NODE_STATE_FIXED + TLV_HEADER +
                       (2 * SGR_OMC_MAX_CLASSES) <=
                   RPL_CLASS_OPTIONS_MAX,
               "a DIO has no room for every class");

size_t sgr_omc_write_ranks(rpl *router)
{
    if (router->leaf) {
        return 0;
    }
    const omc *self = sgr_omc_of(router);
    uint8_t ranks = (uint8_t)(2 * self->weights.classes);
    uint8_t object = (uint8_t)(NODE_STATE_FIXED + TLV_HEADER + ranks);
    sgr_writer writer = sgr_writer_of(router->class_options, sizeof router->class_options);
    sgr_write_u8(&writer, RPL_METRIC_CONTAINER);
    sgr_write_u8(&writer, (uint8_t)(OBJECT_HEADER + object));
    const uint8_t start[] = {NODE_STATE_OBJECT, 0, 0, object, 0, 0, RANKS_TLV, ranks};
    sgr_write_bytes(&writer, start, sizeof start);
    for (size_t i = 0; i < self->weights.classes; i++) {
        sgr_write_u16(&writer, (uint16_t)self->planes[i].rank);
    }
    return writer.length;
}

/* Empty if the DIO has none. */
static sgr_reader find_ranks(const rpl_message *message)
{
    for (const void *option = sgr_rpl_find_option(message, RPL_METRIC_CONTAINER, NULL); option;
         option = sgr_rpl_find_option(message, RPL_METRIC_CONTAINER, option)) {
        sgr_reader container = sgr_rpl_option_body(option);
        rpl_metric metric;
        while (sgr_rpl_next_metric(&container, &metric)) {
            sgr_read_bytes(&metric.body, NODE_STATE_FIXED);
            while (metric.type == NODE_STATE_OBJECT && metric.body.left > 0) {
                uint8_t type = sgr_read_u8(&metric.body);
                sgr_reader value = sgr_read_part(&metric.body, sgr_read_u8(&metric.body));
                if (type == RANKS_TLV) {
                    return value;
                }
            }
        }
    }
    return sgr_reader_of(NULL, 0);
}

void sgr_omc_read_ranks(rpl *router, const rpl_neighbour *sender, const rpl_message *message)
{
    sgr_reader ranks = find_ranks(message);
    omc_neighbour *link = sgr_omc_neighbour(router, sender);
    for (size_t i = 0; i < SGR_OMC_MAX_CLASSES; i++) {
        link->ranks[i] = ranks.left >= 2 ? sgr_read_u16(&ranks) : SGR_RPL_INFINITE_RANK;
    }
}
