/* throng schema */
#include <stdlib.h>

#include "cli.h"

int schema_command(const Command *command, char **arguments) {
    bool markdown = false;
    const Option options[] = {{"--markdown", .help = "print the reference page instead", .flag = &markdown}};
    parse_options(command, arguments, options, COUNT_OF(options));
    ThrongError error = {THRONG_OUT_OF_MEMORY, "out of memory"};
    size_t size = throng_scenario_describe(markdown, NULL, 0, NULL) + 1;
    char *text = size > 1 ? malloc(size) : NULL;
    bool described = text && throng_scenario_describe(markdown, text, size, &error) > 0;
    if (described)
        fputs(text, stdout);
    free(text);
    return described ? EXIT_DONE : report(&error);
}
