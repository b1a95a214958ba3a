/* All that a world is made from. It never changes, so worlds share it. */
#pragma once

#include "agent.h"

/* An agent at the start, about the origin. Its place in the list is its id. */
typedef struct Person {
    Vec2 position, velocity, goal;
    float radius, speed, max_speed, heading;
    uint16_t group;
    uint8_t state;
} Person;

typedef struct Blueprint {
    Step step; /* its constants; every array is a block of a host arena */
    Person *people;
    int32_t count, steps_a_frame;
    int32_t queue_count;              /* exits that somebody chooses among */
    uint32_t models;                  /* a bit for each Model in use */
    bool leaves, routes, fills_areas; /* whether any group does */
} Blueprint;
