/* The throng program. */
#include <string.h>

#include "cli.h"

static const Command COMMANDS[] = {
    {"run", "SCENARIO", "simulate a shot, and write caches and previews", run_command},
    {"check", "SCENARIO", "validate and summarise a scenario", check_command},
    {"measure", "FILE", "flow, density, speed, overlap and arrivals, from simulated or recorded trajectories",
     measure_command},
    {"bench", "[SCENARIO]", "time the backends side by side, stage by stage", bench_command},
    {"selfcheck", NULL, "compare every backend present with the scalar one", selfcheck_command},
    {"schema", NULL, "print every scenario key as a JSON Schema", schema_command},
};

static void print_usage(FILE *out) {
    fprintf(out, "Throng simulates crowds for film shots.\n\nusage: throng COMMAND [OPTIONS]\n\n");
    for (const Command *command = COMMANDS; command < COMMANDS + COUNT_OF(COMMANDS); command++)
        fprintf(out, "  %-10s %-11s %s\n", command->name, command->operand ? command->operand : "",
                command->summary);
    fprintf(out, "\nthrong COMMAND --help lists its options; throng --version prints the version.\n"
                 "Exit status: 0 done, 2 bad input, 1 any other failure.\n");
}

static int dispatch(const char *word, char **arguments) {
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0) {
        print_usage(stdout);
        return EXIT_DONE;
    }
    if (strcmp(word, "--version") == 0) {
        printf("throng %s\n", throng_version());
        return EXIT_DONE;
    }
    for (const Command *command = COMMANDS; command < COMMANDS + COUNT_OF(COMMANDS); command++)
        if (strcmp(word, command->name) == 0)
            return command->run(command, arguments);
    fprintf(stderr, "throng: there is no command \"%s\"\n\n", word);
    print_usage(stderr);
    return EXIT_BAD_INPUT;
}

int main(int count, char **arguments) {
    if (count < 2) {
        print_usage(stderr);
        return EXIT_BAD_INPUT;
    }
    int status = dispatch(arguments[1], arguments + 2);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    perror("throng: cannot write to standard output");
    return EXIT_FAILED;
}
