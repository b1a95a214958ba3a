# Writes OUTPUT, a C file that holds each of FILES and defines builtin_file().
set(text "#include <string.h>\n#include \"base/builtin.h\"\nSpan builtin_file(const char *name) {\n")
foreach(path ${FILES})
    get_filename_component(name ${path} NAME_WE)
    file(READ ${path} bytes HEX)
    string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
    string(APPEND text "if (strcmp(name, \"${name}\") == 0) {\nstatic const unsigned char bytes[] = {${bytes}0};\n"
           "return (Span){(const char *)bytes, sizeof bytes - 1};\n}\n")
endforeach()
file(WRITE ${OUTPUT} "${text}(void)name;\nreturn (Span){0};\n}\n")
