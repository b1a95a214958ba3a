/* Loads the library by its path at run time, as a plug-in does, and makes a scene from arrays. */
#include <stdio.h>
#include <string.h>
#include <throng/throng.h>

#ifdef _WIN32
#include <windows.h>
#define OPEN(path) ((void *)LoadLibraryA(path))
#define FIND(library, name) ((void *)GetProcAddress((HMODULE)(library), name))
#else
#include <dlfcn.h>
#define OPEN(path) dlopen(path, RTLD_NOW | RTLD_LOCAL)
#define FIND dlsym
#endif

static struct {
    ThrongScene *(*scene_create)(const ThrongSceneArrays *, const ThrongSceneOptions *, ThrongError *);
    void (*scene_release)(ThrongScene *);
    ThrongWorld *(*world_create)(ThrongScene *, const ThrongWorldOptions *, ThrongError *);
    void (*world_destroy)(ThrongWorld *);
    bool (*world_run)(ThrongWorld *, const ThrongRunOptions *, ThrongError *);
    bool (*world_read)(ThrongWorld *, ThrongBuffers *, ThrongError *);
} throng;

static bool find(void *library, const char *name, void *function) {
    void *address = FIND(library, name);
    memcpy(function, &address, sizeof address);
    return address != NULL;
}

#define BIND(name) find(library, "throng_" #name, &throng.name)

int main(int count, char **arguments) {
    void *library = count > 1 ? OPEN(arguments[1]) : NULL;
    if (!library || !BIND(scene_create) || !BIND(scene_release) || !BIND(world_create) ||
        !BIND(world_destroy) || !BIND(world_run) || !BIND(world_read)) {
        fputs("give the path of libthrong.so or throng.dll\n", stderr);
        return 2;
    }
    const double starts[] = {-4, 0, 4, 0}, goals[] = {4, 0, -4, 0};
    float positions[2][3];
    ThrongError error;
    ThrongCrowd crowd = THRONG_INIT(ThrongCrowd);
    ThrongSceneArrays arrays = THRONG_INIT(ThrongSceneArrays);
    ThrongRunOptions run = THRONG_INIT(ThrongRunOptions);
    ThrongBuffers buffers = THRONG_INIT(ThrongBuffers);
    crowd.count = buffers.capacity = 2;
    crowd.positions = starts;
    crowd.goals = goals;
    arrays.crowds = &crowd;
    arrays.crowd_count = 1;
    run.frames = 240;
    buffers.positions = positions[0];
    ThrongScene *scene = throng.scene_create(&arrays, NULL, &error);
    ThrongWorld *world = scene ? throng.world_create(scene, NULL, &error) : NULL;
    bool ok = world && throng.world_run(world, &run, &error) && throng.world_read(world, &buffers, &error);
    if (ok)
        printf("they changed places: x = %.1f and %.1f\n", positions[0][0], positions[1][0]);
    else
        fprintf(stderr, "%s\n", error.message);
    throng.world_destroy(world);
    throng.scene_release(scene);
    return !ok;
}
