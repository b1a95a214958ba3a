/* A training run: episodes and updates in turn, with its curve and its checkpoints. */
#include <inttypes.h>
#include <stdlib.h>

#include "base/files.h"
#include "base/hash.h"
#include "base/text.h"
#include "learn/experience.h"
#include "learn/gradient.h"
#include "learn/learn.h"
#include "network/safetensors.h"

#define CHECKPOINT_SECONDS 60.0

enum {
    CURVE_DECISIONS,
    CURVE_UPDATES,
    CURVE_REWARD,
    CURVE_PACE,
    CURVE_FINISHED,
    CURVE_COLUMNS
};

static const ThrongRewards PAPER_REWARDS = {.progress = 3, .arrival = 5, .crowding = 10, .space = 3};

typedef struct Training {
    ThrongTrainingOptions options;
    Source source;
    Network network;
    Learner learner;
    Experience experience;
    int32_t *copies;               /* of each scenario */
    float (*curve)[CURVE_COLUMNS]; /* a row for each iteration; its counts are not running totals */
    int32_t done;
    uint64_t fingerprint;
} Training;

static ThrongScene *episode_scene(Training *training, int32_t scenario, int32_t copies,
                                  const ThrongListener *listener) {
    char seed[32];
    snprintf(seed, sizeof seed, "seed=%" PRIu64,
             hash_word(hash_word(training->options.seed, (uint64_t)training->done), (uint64_t)scenario) >>
                 12);
    return build_scene(&(Recipe){.path = training->options.scenarios[scenario],
                                 .copies = copies,
                                 .network = &training->network,
                                 .options = {.overrides = (const char *[]){seed},
                                             .override_count = 1,
                                             .threads = training->options.threads,
                                             .listener = *listener}},
                       training->source.error);
}

/* Checks every scenario before any time is spent. A checkpoint belongs to all that is summed here. */
static bool survey_scenarios(Training *training) {
    const ThrongTrainingOptions *options = &training->options;
    double settings[] = {options->iterations, options->agents, options->learning_rate, options->noise,
                         options->steadiness};
    training->fingerprint = hash_bytes(hash_bytes(options->seed, settings, sizeof settings), options->rewards,
                                       sizeof *options->rewards);
    training->fingerprint = hash_bytes(training->fingerprint, training->network.parameters,
                                       (size_t)training->network.parameter_count * sizeof(float));
    for (int32_t n = 0; n < options->scenario_count; n++) {
        ThrongScene *scene = episode_scene(training, n, 1, &options->listener);
        if (!scene)
            return false;
        training->copies[n] = max_int(options->agents / scene->blueprint.id_count, 1);
        training->fingerprint = hash_word(training->fingerprint, scene->fingerprint);
        release_scene(scene);
    }
    return true;
}

static bool describe_run(Training *training) {
    const ThrongTrainingOptions *options = &training->options;
    const ThrongRewards *rewards = options->rewards;
    Buffer text = {.arena = training->source.arena, .error = training->source.error};
    buffer_add_text(&text, "throng train");
    for (int32_t n = 0; n < options->scenario_count; n++)
        buffer_print(&text, " %s",
                     is_utf8(options->scenarios[n], strlen(options->scenarios[n]))
                         ? base_name(options->scenarios[n])
                         : "?");
    buffer_print(&text,
                 " --%s %s --iterations %d --agents %d --seed %u --learning-rate %g --noise %g --steadiness "
                 "%g --rewards %g,%g,%g,%g,%g",
                 options->start ? "start" : "network",
                 !options->start                                   ? options->network
                 : is_utf8(options->start, strlen(options->start)) ? base_name(options->start)
                                                                   : "?",
                 options->iterations, options->agents, options->seed, options->learning_rate, options->noise,
                 options->steadiness, rewards->progress, rewards->arrival, rewards->crowding, rewards->space,
                 rewards->swerving);
    training->network.training = buffer_text(&text);
    return text.error->status == THRONG_OK;
}

/* A checkpoint is a weight file with more in it. */
static bool save(const Training *training, const char *path, bool as_checkpoint) {
    Arena arena = {0};
    Tensors file = {.source = {path, &arena, NULL, training->source.error}};
    char fingerprint[17];
    snprintf(fingerprint, sizeof fingerprint, "%016" PRIx64, training->fingerprint);
    if (as_checkpoint) {
        int32_t count = training->network.parameter_count;
        file.notes[file.note_count++] = (Note){"run", fingerprint};
        file.tensors[file.count++] =
            (Tensor){"training.moments", 2, {2, count}, 2 * count, training->learner.moments};
        file.tensors[file.count++] = (Tensor){"training.curve",
                                              2,
                                              {training->done, CURVE_COLUMNS},
                                              training->done * CURVE_COLUMNS,
                                              *training->curve};
    }
    bool saved = pack_network(&training->network, &file) && save_tensors(path, &file);
    arena_free(&arena);
    return saved;
}

static bool resume(Training *training) {
    Source source = training->source;
    Network saved;
    Tensors *file;
    source.name = training->options.checkpoint;
    if (!ALLOCATE(source.arena, file, 1, source.error) || !load_network(&source, &saved, file))
        return false;
    const char *run = find_note(file, "run");
    const Tensor *moments = find_tensor(file, "training.moments"),
                 *curve = find_tensor(file, "training.curve");
    int32_t count = training->network.parameter_count;
    if (!run || strtoull(run, NULL, 16) != training->fingerprint || saved.parameter_count != count ||
        !moments || moments->count != 2 * count || !curve ||
        curve->count / CURVE_COLUMNS > training->options.iterations)
        return refuse_in(&source, "this is not a checkpoint of these scenarios and options; %s",
                         "use the same ones, or remove it");
    memcpy(training->network.parameters, saved.parameters, (size_t)count * sizeof(float));
    memcpy(training->learner.moments, moments->values, 2 * (size_t)count * sizeof(float));
    training->done = curve->count / CURVE_COLUMNS;
    memcpy(training->curve, curve->values, (size_t)training->done * sizeof *training->curve);
    for (int32_t n = 0; n < training->done; n++)
        training->learner.updates += (int64_t)clamp(training->curve[n][CURVE_UPDATES], 0.0f, 1e9f);
    return true;
}

static void write_curve(Sink *sink, const void *context) {
    const Training *training = context;
    double decisions = 0;
    sink_text(sink, "iteration,decisions,reward,pace,finished\n");
    for (int32_t n = 0; n < training->done; n++) {
        const float *row = training->curve[n];
        sink_print(sink, "%d,%.0f,%.4f,%.4f,%.4f\n", n + 1, decisions += row[CURVE_DECISIONS],
                   row[CURVE_REWARD], row[CURVE_PACE], row[CURVE_FINISHED]);
    }
}

static bool save_progress(const Training *training) {
    return (!training->options.checkpoint || save(training, training->options.checkpoint, true)) &&
           (!training->options.curve ||
            write_whole_file(training->options.curve, write_curve, training, training->source.error));
}

/* The learning rate falls to nothing, and the noise to half. */
static bool iterate(Training *training) {
    const ThrongTrainingOptions *options = &training->options;
    Experience *experience = &training->experience;
    *experience = (Experience){training->source.arena, training->source.error, &training->network,
                               .moments = experience->moments, .sights = experience->sights};
    double left = 1 - (double)training->done / options->iterations;
    float noise = (float)(options->noise * (1 + left) / 2);
    for (int32_t n = 0; n < options->scenario_count; n++) {
        ThrongScene *scene = episode_scene(training, n, training->copies[n], &(ThrongListener){0});
        bool played = scene && play_episode(experience, scene, options->rewards, noise, options->threads);
        release_scene(scene);
        if (!played)
            return false;
    }
    int64_t updates = training->learner.updates;
    if (!improve_policy(&training->learner, experience, noise, (float)options->steadiness,
                        options->learning_rate * left,
                        (uint32_t)hash_word(options->seed, (uint64_t)training->done)))
        return false;
    float row[CURVE_COLUMNS] = {(float)experience->rewarded, (float)(training->learner.updates - updates),
                                (float)(experience->rewards / experience->rewarded),
                                (float)(experience->progress / experience->rewarded),
                                (float)experience->arrivals / (float)experience->agents};
    memcpy(training->curve[training->done++], row, sizeof row);
    for (int32_t n = 0; n < training->network.parameter_count; n++)
        if (!isfinite(training->network.parameters[n]))
            return fail(experience->error, THRONG_FAILED,
                        "the training diverged in iteration %d; lower the learning rate", training->done);
    return true;
}

static bool wants_more(const Training *training) {
    const float *row = training->curve[training->done - 1];
    ThrongTrainingProgress progress = {sizeof progress,   training->done,  training->options.iterations, 0,
                                       row[CURVE_REWARD], row[CURVE_PACE], row[CURVE_FINISHED]};
    for (int32_t n = 0; n < training->done; n++)
        progress.decisions += (int64_t)clamp(training->curve[n][CURVE_DECISIONS], 0.0f, 1e9f);
    return !training->options.progress || training->options.progress(training->options.user, &progress);
}

static bool prepare(Training *training, const char *path, Backend *backend) {
    const ThrongTrainingOptions *options = &training->options;
    Source *source = &training->source;
    const char *written[] = {path, options->checkpoint, options->curve};
    if (!may_write(written, COUNT_OF(written), options->scenarios, options->scenario_count, source->error) ||
        (options->start ? !load_network(source, &training->network, NULL)
                        : !new_network(source, options->network, options->seed, &training->network)))
        return false;
    if (training->network.value_layer < 0)
        return refuse_in(source, "its architecture names no %s layer, which training needs", "value");
    bool found = options->checkpoint && file_exists(options->checkpoint);
    if (found && !options->resume)
        return refuse(source->error, "%s: the file exists; go on from it with --resume, or remove it",
                      options->checkpoint);
    return ALLOCATE(source->arena, training->copies, options->scenario_count, source->error) &&
           ALLOCATE(source->arena, training->curve, options->iterations + 1, source->error) &&
           survey_scenarios(training) && describe_run(training) &&
           open_learner(&training->learner, &training->network, backend, source->arena, source->error) &&
           (!found || resume(training));
}

bool train_policy(const char *path, const ThrongTrainingOptions *given, ThrongError *error) {
    Arena arena = {0};
    Training training = {
        .options = *given,
        .source = {given->start ? given->start : "the network", &arena, &given->listener, error}};
    ThrongTrainingOptions *options = &training.options;
    options->network = options->network ? options->network : "compact";
    options->rewards = options->rewards ? options->rewards : &PAPER_REWARDS;
    options->agents = options->agents > 0 ? options->agents : 128;
    options->learning_rate = options->learning_rate > 0 ? options->learning_rate : 3e-4;
    options->noise = options->noise > 0 ? options->noise : 0.15;
    Backend *backend = backend_open("cpu", options->threads, error);
    bool ok = backend && prepare(&training, path, backend);
    for (double saved = seconds_now(); ok && training.done < options->iterations;) {
        ok = iterate(&training);
        if (!ok || !wants_more(&training))
            break;
        if (seconds_now() > saved + CHECKPOINT_SECONDS) {
            ok = save_progress(&training);
            saved = seconds_now();
        }
    }
    ok = ok && save_progress(&training) &&
         (training.done < options->iterations || save(&training, path, false));
    backend_close(backend);
    arena_free(&arena);
    return ok;
}
