/* Throng: crowds for film shots, the same bit for bit on every backend.
 *
 * Load a scene, create a world from it, advance the world and read its frames.
 * Units are metres, seconds and radians; the ground is x, y and z is up. Text is UTF-8.
 *
 * A call that can fail returns false or null and fills the caller's ThrongError, which may be null.
 * A struct that begins with `size` can grow in later releases: start it with THRONG_INIT, which zeroes the
 * rest. Zero always means the default. A scene never changes, so threads may share it; a world belongs to one
 * thread at a time.
 */
#ifndef THRONG_THRONG_H
#define THRONG_THRONG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(THRONG_BUILDING) && defined(__GNUC__)
#define THRONG_API __attribute__((visibility("default")))
#else
#define THRONG_API
#endif

#ifdef __cplusplus
#define THRONG_INIT(Type)                                                                                    \
    { sizeof(Type) }
extern "C" {
#else
#define THRONG_INIT(Type)                                                                                    \
    { .size = sizeof(Type) }
#endif

/* ---- Errors and messages ---- */

typedef enum ThrongStatus {
    THRONG_OK,
    THRONG_FAILED,        /* a file, a helper program or the device failed */
    THRONG_BAD_INPUT,     /* a scenario, a table, a checkpoint or an argument is wrong */
    THRONG_OUT_OF_MEMORY, /* on the host or on the device */
    THRONG_UNAVAILABLE    /* this machine or this build lacks the backend */
} ThrongStatus;

typedef struct ThrongError {
    ThrongStatus status;
    char message[1020]; /* the file, the place, the cause and the mend */
} ThrongError;

/* Receives warnings, on the thread that made the call. The library itself never prints. */
typedef struct ThrongListener {
    void (*warn)(void *user, const char *message);
    void *user;
} ThrongListener;

THRONG_API const char *throng_version(void);

/* ---- Scenes: a checked scenario, with its agents placed and its navigation prepared ---- */

typedef struct ThrongScene ThrongScene;

typedef struct ThrongSceneOptions {
    size_t size;
    const char *const *overrides; /* each "PATH=VALUE", such as "groups[0].speed=[1, 2]" */
    int32_t override_count;
    int32_t threads; /* default: one for each processor */
    ThrongListener listener;
} ThrongSceneOptions;

typedef struct ThrongSceneInfo {
    size_t size;
    double fps;
    double origin[3]; /* frames give positions from here */
    int64_t seed;
    int32_t frames; /* after frame 0 */
    int32_t steps_a_frame;
    int32_t agents, groups, wall_segments;
    int32_t fields, route_corners;
    bool synthetic_samples; /* some group walks by the built-in set */
    float field_cell;       /* m; 0 without a field */
} ThrongSceneInfo;

THRONG_API ThrongScene *throng_scene_load(const char *path, const ThrongSceneOptions *options,
                                          ThrongError *error);

/* Paths in the text are relative to the current folder. */
THRONG_API ThrongScene *throng_scene_parse(const char *json, const ThrongSceneOptions *options,
                                           ThrongError *error);

THRONG_API void throng_scene_info(const ThrongScene *scene, ThrongSceneInfo *info);

/* Null if there is no such group. */
THRONG_API const char *throng_scene_group_name(const ThrongScene *scene, int32_t group);

/* The names of all groups' states, "default" first, and null after the last. */
THRONG_API const char *throng_scene_clip_name(const ThrongScene *scene, int32_t clip);

/* Worlds keep their scene alive, so it may be released as soon as they are created. */
THRONG_API void throng_scene_release(ThrongScene *scene);

/* Writes every scenario key as a JSON Schema or as Markdown, in the manner of snprintf: it returns the full
 * length, or 0 if memory runs out. */
THRONG_API size_t throng_describe_scenario(bool markdown, char *text, size_t capacity);

/* ---- Worlds: a scene in motion on one backend ---- */

typedef struct ThrongWorld ThrongWorld;

typedef struct ThrongWorldOptions {
    size_t size;
    const char
        *backend;    /* "auto" (the default), "cpu" for the best vector code, or a throng_backend_name() */
    int32_t threads; /* default: one for each processor */
    bool profile;    /* time each stage; this makes a GPU wait after every one */
    ThrongListener listener;
} ThrongWorldOptions;

typedef enum ThrongState {
    THRONG_STANDING, /* has no goal */
    THRONG_WALKING,
    THRONG_ARRIVED,
    THRONG_STRANDED /* its goal cannot be reached */
} ThrongState;

/* Packed on the device, in this layout: 64 bytes. */
typedef struct ThrongAgent {
    float position[3]; /* from the scene's origin */
    float heading;     /* anticlockwise from +x, in [-pi, pi] */
    float velocity[3];
    float gait; /* cycles walked so far */
    float radius;
    float density; /* agents a square metre round it, if asked for */
    int32_t id;
    uint16_t group;
    uint8_t state;     /* a ThrongState */
    uint8_t variety;   /* random and constant: for choosing a look */
    float pitch, roll; /* after the heading: nose up, and then left side up */
    int32_t clip;      /* which of the scenario's states it is in; see throng_scene_clip_name() */
    float clip_time;   /* s since it entered that */
} ThrongAgent;

typedef struct ThrongFrame {
    size_t size;
    const ThrongAgent *agents; /* in id order; valid until the next frame is requested */
    int32_t count;
    int32_t number; /* 0 is the starting state */
} ThrongFrame;

typedef struct ThrongCensus {
    size_t size;
    uint64_t checksum; /* of all agent state, if asked for: equal on every backend */
    int32_t frame;
    int32_t standing, walking, arrived, left;
    int32_t stranded, stranded_example; /* an example is the lowest id, or -1 */
    int32_t stuck, stuck_example;       /* have at some time made no progress for a minute */
    int32_t to_come;                    /* have yet to enter */
    int32_t blocked, blocked_example;   /* are two seconds late in that, as their spot is taken */
} ThrongCensus;

/* The names of the backends, "scalar" first, and null after the last. */
THRONG_API const char *throng_backend_name(int32_t index);

/* Whether a backend can run here. If so, `device` receives the name of its processor or card. */
THRONG_API bool throng_backend_probe(const char *name, char *device, size_t capacity, ThrongError *error);

THRONG_API ThrongWorld *throng_world_create(ThrongScene *scene, const ThrongWorldOptions *options,
                                            ThrongError *error);
THRONG_API void throng_world_destroy(ThrongWorld *world);

/* The backend that was chosen, and its CPU threads (0 on a GPU). */
THRONG_API const char *throng_world_backend(const ThrongWorld *world);
THRONG_API int32_t throng_world_threads(const ThrongWorld *world);

/* Simulates one frame. On a GPU it only queues the work. */
THRONG_API bool throng_world_advance(ThrongWorld *world, ThrongError *error);

/* Packs the present frame and starts to copy it back. Advance before fetching, and the two overlap. */
THRONG_API bool throng_world_request_frame(ThrongWorld *world, bool with_density, ThrongError *error);

/* Waits for the requested frame; without a request, packs the present one. */
THRONG_API bool throng_world_fetch_frame(ThrongWorld *world, ThrongFrame *frame, ThrongError *error);

/* Waits for all queued work. The checksum copies the whole state to the host. */
THRONG_API bool throng_world_census(ThrongWorld *world, bool with_checksum, ThrongCensus *census,
                                    ThrongError *error);

/* The name of a stage and, for a profiled world, the seconds that it has taken so far. Null after the
 * last. */
THRONG_API const char *throng_world_stage(const ThrongWorld *world, int32_t index, double *seconds);

/* ---- Shots: running a world to its last frame, into files ---- */

typedef struct ThrongShotOptions {
    size_t size;
    const char *const *outputs; /* the extension of each picks its format */
    int32_t output_count;
    bool resume;               /* from the checkpoint, if it exists */
    const char *checkpoint;    /* saved now and then, on cancelling and at the end */
    double checkpoint_seconds; /* of wall time between saves; default 60 */
    const char *stats;         /* a JSON summary with the checksum */
    /* Called after each frame. Returning false ends the shot there, with every file usable. */
    bool (*progress)(void *user, int32_t frame, int32_t frames);
    void *user;
} ThrongShotOptions;

/* Files appear whole or not at all. The world must be new. */
THRONG_API bool throng_shot_run(ThrongWorld *world, const ThrongShotOptions *options, ThrongError *error);

#ifdef __cplusplus
}
#endif
#endif
