/* throng schema */
#include <stdlib.h>

#include "cli.h"

int schema_command(const Command *command, char **arguments) {
    bool markdown = false;
    const Option options[] = {{"--markdown", .help = "print the reference page instead", .flag = &markdown}};
    parse_options(command, arguments, options, COUNT_OF(options));
    size_t size = throng_describe_scenario(markdown, NULL, 0) + 1;
    char *text = malloc(size);
    bool described = text && size > 1 && throng_describe_scenario(markdown, text, size) > 0;
    if (described)
        fputs(text, stdout);
    free(text);
    return described ? EXIT_DONE : report(&(ThrongError){THRONG_OUT_OF_MEMORY, "out of memory"});
}
