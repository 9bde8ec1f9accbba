/* An OMC-RPL node: its settings, start and table of operations. */
#include "omc/router.h"

#include "omc/classifier.h"

enum {
    USUAL_CLASSES = 4,
    LEAST_WINDOW_MS = 5000,
};

_Static_assert(sizeof(sgr_rpl_config) <= sizeof(((sgr_omc_config *)0)->reserved),
               "sgr_rpl_config has outgrown its room");

static uint8_t classify(const rpl *router, const sgr_ipv6 *packet)
{
    return sgr_omc_classify(router->config.dscp, ((const omc *)router)->ports, packet);
}

static void defaults(void *config, const sgr_network *network, bool root)
{
    sgr_omc_config *settings = config;
    sgr_rpl_defaults(config, network, root);
    sgr_cost_omc_defaults(&settings->weights, USUAL_CLASSES);
    /* News of a rank must have time to spread before the next is measured. */
    settings->window_ms = sgr_max(UINT32_C(2) << settings->rpl.dio_interval_min, LEAST_WINDOW_MS);
    /* Other nodes' DIOs say nothing of this one's class ranks, so they must not suppress its own.
     */
    settings->rpl.dio_redundancy = 0;
    settings->hysteresis = SGR_COST_ONE / 8;
}

static const char *problem(const sgr_setup *setup)
{
    const sgr_omc_config *config = setup->config;
    const char *found = sgr_cost_omc_problem(&config->weights);
    if (found) {
        return found;
    }
    return config->window_ms == 0 ? SGR_WHY("window is 0") : sgr_rpl_problem(setup);
}

static void layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_omc_config *config = setup->config;
    omc_neighbour *neighbours = sgr_arena_take(arena, config->rpl.neighbours, sizeof *neighbours);
    sgr_rpl_keeper_layout(arena, setup);
    if (arena->base) {
        ((omc *)(void *)arena->base)->neighbours = neighbours;
    }
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const rpl_classes_role role = {
        .classify = classify,
        .offer = sgr_omc_offer,
        .rank_of = sgr_omc_rank_of,
        .choose_parents = sgr_omc_choose_parents,
        .way_up = sgr_omc_way_up,
        .plane_of_sender = sgr_omc_plane_of_sender,
        .write_dio = sgr_omc_write_ranks,
        .on_dio = sgr_omc_read_ranks,
        .on_new_neighbour = sgr_omc_on_new_neighbour,
        .on_forwarded = sgr_omc_on_forwarded,
        .on_outcome = sgr_omc_on_outcome,
    };
    const sgr_omc_config *config = setup->config;
    rpl *router = sgr_rpl_of(node);
    omc *self = sgr_omc_of(router);
    sgr_rpl_any_start(node, setup, saved);
    router->classes = &role;
    self->weights = config->weights;
    self->window_ms = config->window_ms;
    self->energy = SGR_RATIO_ONE;
    memcpy(self->ports, config->ports, sizeof self->ports);

    rpl_plane *last = &router->base;
    for (uint8_t i = 0; i < self->weights.classes; i++) {
        self->planes[i] = (rpl_plane){
            .rank = SGR_RPL_INFINITE_RANK,
            .advertised = SGR_RPL_INFINITE_RANK,
            .floor = SGR_RPL_INFINITE_RANK,
            .unit = SGR_COST_ONE,
            .hysteresis = sgr_max(config->hysteresis, 1),
        };
        last = last->next = &self->planes[i];
    }
    sgr_rpl_wait(router, &self->window, 0, self->window_ms);
}

static void tick(sgr_node *node)
{
    sgr_omc_measurement_tick(sgr_omc_of(sgr_rpl_of(node)));
    sgr_rpl_any_tick(node);
}

static const uint8_t *next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    const rpl *router = (const rpl *)node;
    const uint8_t *down = sgr_rpl_hop_down(router, now, packet->destination);
    const rpl_neighbour *parent = down ? NULL : sgr_omc_parent_for(router, packet->traffic_class);
    return parent ? parent->address : down;
}

/* Each class's way up has the class's number, between RPL's own and the routes down. */
static bool next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route)
{
    const omc *self = (const omc *)node;
    const rpl *router = &self->keeper.router;
    if (sgr_rpl_next_route(node, now, cursor, route)) {
        return true;
    }
    for (size_t number = *cursor ? *cursor : 1; number <= self->weights.classes; number++) {
        if (self->planes[number - 1].parent) {
            sgr_rpl_route_up(router, &self->planes[number - 1], route);
            route->traffic_class = (uint8_t)number;
            *cursor = number + 1;
            return true;
        }
    }
    return sgr_rpl_next_route_down(router, now, cursor, route);
}

const sgr_protocol *sgr_omc_rpl(void)
{
    static const sgr_protocol protocol = {
        RPL_COMMON_OPERATIONS,
        .config_size = sizeof(sgr_omc_config),
        .state_size = sizeof(omc),
        .defaults = SGR_DEFAULTS(defaults),
        .problem = problem,
        .layout = layout,
        .start = start,
        .tick = tick,
        .next_hop = next_hop,
        .next_route = next_route,
        SGR_SAVES(RPL_SAVED_TAG, sgr_rpl_any_save),
        .become_root = sgr_rpl_become_root,
    };
    return &protocol;
}
