/* The networks that `throng train` can start from. Their JSON is written with ' for ". */
#include "base/platform.h"
#include "network/network.h"
#include "random.h"

#define RELU "'activation': 'relu'"
#define CONVOLUTION(n)                                                                                       \
    "{'name': 'conv" #n "', 'type': 'conv1d', 'outputs': 32, 'kernel': 3}, {'name': 'pool" #n                \
    "', 'type': 'max_pool', 'kernel': 2, " RELU "}, "
#define ACTOR(trunk)                                                                                         \
    "{'name': 'speed', 'inputs': ['" trunk                                                                   \
    "'], 'outputs': 1, 'activation': 'sigmoid'}, {'name': 'turn', 'inputs': ['" trunk                        \
    "'], 'outputs': 1, 'activation': 'tanh'}"
#define TOWER(name)                                                                                          \
    "{'name': '" name "1', 'inputs': ['rays', 'self'], 'outputs': 64, " RELU "}, {'name': '" name            \
    "2', 'outputs': 32, " RELU "}, "

static const struct {
    const char *name, *architecture, *observation;
} DESIGNS[] = {
    {"compact",
     "{'layers': [" TOWER("critic") "{'name': 'value', 'outputs': 1}, " TOWER("actor")
         ACTOR("actor2") "], 'actions': ['speed', 'turn'], 'value': 'value'}",
     "{'rays': 16, 'field_of_view': 4.2, 'range': 16, 'width': 0.7, 'channels': ['nearness', 'wall', "
     "'forward', 'leftward'], 'self': ['velocity_x', 'velocity_y', 'remaining']}"},
    /* Xu, Huang, Li and Li 2020, 3.3.3. */
    {"paper",
     "{'layers': [" CONVOLUTION(1) CONVOLUTION(2)
         CONVOLUTION(3) "{'name': 'scene', 'outputs': 256, " RELU
                        "}, {'name': 'own', 'inputs': ['self'], 'outputs': 32, " RELU "}, "
                        "{'name': 'trunk', 'inputs': ['scene', 'own'], 'outputs': 128, " RELU
                        "}, {'name': 'value', 'outputs': 1}, " ACTOR(
                            "trunk") "], 'actions': ['speed', 'turn'], 'value': 'value'}",
     "{'rays': 256, 'field_of_view': 3.14159, 'range': 16, 'frames': 4, 'frame': 'heading', 'channels': "
     "['nearness'], 'self': ['velocity_x', 'velocity_y', 'course_x', 'course_y']}"},
};

/* Uniform, with the variance of He, Zhang, Ren and Sun 2015. The heads start near zero, and a sigmoid near
 * full, since it is slow to climb there. */
void randomize_network(Network *network, uint32_t seed) {
    memset(network->parameters, 0, (size_t)network->parameter_count * sizeof(float));
    for (const Layer *layer = network->layers; layer < network->layers + network->layer_count; layer++) {
        float bound =
            (layer_size(layer) <= MAX_ACTIONS ? 0.02f : 1) * root(6 / (float)max_int(layer->fan_in, 1));
        for (int32_t n = layer->weights; n < layer->biases; n++)
            network->parameters[n] = bound * (2 * random_unit(seed, n, 0) - 1);
        for (int32_t n = 0; layer->activation == ACTIVATION_SIGMOID && n < layer->channels; n++)
            network->parameters[layer->biases + n] = 3.5f;
    }
}

static const char *as_json(const Source *source, const char *text) {
    char *json = arena_print(source->arena, source->error, "%s", text);
    for (char *at = json; at && *at; at++)
        *at = (char)(*at == '\'' ? '"' : *at);
    return json;
}

bool new_network(const Source *source, const char *design, uint32_t seed, Network *network) {
    for (int n = 0; n < COUNT_OF(DESIGNS); n++) {
        if (strcmp(design, DESIGNS[n].name) != 0)
            continue;
        const char *architecture = as_json(source, DESIGNS[n].architecture),
                   *observation = as_json(source, DESIGNS[n].observation);
        if (!architecture || !observation || !describe_network(source, architecture, observation, network))
            return false;
        randomize_network(network, seed);
        return true;
    }
    return refuse(source->error, "there is no network \"%s\"; choose compact or paper", design);
}
