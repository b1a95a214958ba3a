/* throng vary */
#include <string.h>

#include "cli.h"

static bool show_generation(void *last, const ThrongGeneration *generation) {
    *(ThrongGeneration *)last = *generation;
    printf("generation %d: best fitness %.4f, mean %.4f, variety %.4f\n", generation->number,
           generation->best_fitness, generation->mean_fitness, generation->variety);
    return !is_interrupted();
}

int vary_command(const Command *command, char **arguments) {
    const char *folder = NULL, *up_axis = "y";
    double count = 0, generations = 5, favorite = 0, sections = 0, seed = 1, threads = 0;
    ThrongGeneration last = {0};
    ThrongVaryOptions cast = {
        .size = sizeof cast, .progress = show_generation, .user = &last, .listener = print_warnings};
    const Option options[] = {
        {"--output", "-o", "FOLDER", "for the meshes, the contact sheet and cast.json", .text = &folder,
         .required = true},
        {"--count", .value = "N", .help = "how many variants (default 24)", .number = &count, .low = 1,
         .high = 9999, .whole = true},
        {"--generations", .value = "N", .help = "to breed (default 5)", .number = &generations, .high = 1e6,
         .whole = true},
        {"--range", .value = "X", .help = "a section is scaled by up to 1 + X (default 0.4)",
         .number = &cast.range, .low = 1e-6, .high = 3},
        {"--favorite", .value = "N", .help = "go on from the folder's cast, towards this one of its sheet",
         .number = &favorite, .low = 1, .high = 9999, .whole = true},
        {"--start", .value = "FOLDER", .help = "take that cast from here, and leave it as it is",
         .text = &cast.start},
        {"--sheets", .help = "write a contact sheet of every generation", .flag = &cast.sheets},
        {"--fixed-rates", .help = "do not adapt the rates of crossover and mutation",
         .flag = &cast.fixed_rates},
        {"--sections", .value = "N", .help = "along the longest part of an OBJ mesh (default 12)",
         .number = &sections, .low = 2, .high = 64, .whole = true},
        {"--up-axis", .value = "y|z", .help = "of the OBJ files that are read and written (default y)",
         .text = &up_axis},
        {"--meters-per-unit", .value = "X", .help = "of the same (default 1)",
         .number = &cast.meters_per_unit, .low = 1e-6, .high = 1e6},
        {"--radius", .value = "M", .help = "of the agent whom the body fits unscaled", .number = &cast.radius,
         .low = 0.01, .high = 100},
        SEED_OPTION(&seed),
        THREADS_OPTION(&threads),
    };
    const char *body = parse_options(command, arguments, options, COUNT_OF(options));
    if (strcmp(up_axis, "y") != 0 && strcmp(up_axis, "z") != 0)
        refuse_arguments("--up-axis takes y or z");
    if (cast.start && favorite == 0)
        refuse_arguments("--start needs --favorite N");
    cast.z_up = *up_axis == 'z';
    cast.count = (int32_t)count;
    cast.generations = (int32_t)generations;
    cast.favorite = (int32_t)favorite;
    cast.sections = (int32_t)sections;
    cast.seed = (int64_t)seed;
    cast.threads = (int32_t)threads;
    ThrongError error;
    catch_signals();
    if (!throng_vary(body, folder, &cast, &error))
        return report(&error);
    printf("wrote %s variants to %s; generation_%d.png shows them\n", with_commas(last.count).text, folder,
           last.number);
    return is_interrupted() ? EXIT_FAILED : EXIT_DONE;
}
