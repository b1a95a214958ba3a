#include "assets/image.h"

#include <png.h>

#include "base/buffer.h"
#include "base/text.h"

enum {
    MAX_SIDE = 16384,
    MAX_PIXELS = 80000000
};

typedef struct Decoding {
    const Source *source;
    Span rest;
} Decoding;

static void take_bytes(png_structp png, png_bytep bytes, size_t size) {
    if (!span_read(&((Decoding *)png_get_io_ptr(png))->rest, bytes, size))
        png_error(png, "it is cut short");
}

static void give_up(png_structp png, png_const_charp reason) {
    (void)refuse_in(((Decoding *)png_get_error_ptr(png))->source,
                    "the PNG cannot be read (%s); save it again", reason);
    png_longjmp(png, 1);
}

static void ignore(png_structp png, png_const_charp warning) {
    (void)png, (void)warning;
}

/* libpng's own conversion to grey would apply the file's gamma, which bends heights. */
static void decode(png_structp png, png_infop info, const Source *source, bool coverage, Image *image) {
    png_set_user_limits(png, MAX_SIDE, MAX_SIDE);
    png_read_info(png, info);
    *image = (Image){NULL, (int32_t)png_get_image_width(png, info), (int32_t)png_get_image_height(png, info),
                     png_get_bit_depth(png, info)};
    if ((int64_t)image->width * image->height > MAX_PIXELS)
        png_error(png, "it has more than 80 million pixels");
    png_set_expand_16(png);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    size_t channels = png_get_channels(png, info), size = png_get_rowbytes(png, info),
           colors = channels > 2 ? 3 : 1;
    unsigned char *rows;
    if (!ALLOCATE(source->arena, rows, size * (size_t)(passes > 1 ? image->height : 1), source->error) ||
        !ALLOCATE(source->arena, image->values, image->width * image->height, source->error))
        return;
    for (int pass = 0; pass < passes; pass++)
        for (int32_t y = 0; y < image->height; y++) {
            unsigned char *pixel = rows + (passes > 1 ? (size_t)y * size : 0);
            png_read_row(png, pixel, NULL);
            for (int32_t x = 0; pass + 1 == passes && x < image->width; x++, pixel += 2 * channels) {
                double sum = 0, alpha = coverage && channels > colors
                                            ? (pixel[2 * colors] << 8 | pixel[2 * colors + 1]) / 65535.0
                                            : 1;
                for (size_t n = 0; n < colors; n++)
                    sum += pixel[2 * n] << 8 | pixel[2 * n + 1];
                image->values[(image->height - 1 - y) * image->width + x] =
                    (float)(alpha * sum / (65535.0 * (double)colors));
            }
        }
    png_read_end(png, NULL);
    arena_release(source->arena, rows);
}

bool read_image(const Source *source, bool coverage, Image *image) {
    Decoding decoding = {source, {0}};
    const char *bytes = decoding.rest.bytes =
        read_file(source->arena, source->name, (size_t)1 << 30, &decoding.rest.size, source->error);
    if (!bytes)
        return false;
    if (decoding.rest.size < 8 || png_sig_cmp((png_const_bytep)bytes, 0, 8) != 0)
        return refuse_in(source, "this is not a PNG file; %s", "save the image as one");
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &decoding, give_up, ignore);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    if (!info) {
        set_error(source->error, THRONG_OUT_OF_MEMORY, "%s: out of memory while reading it", source->name);
    } else if (setjmp(png_jmpbuf(png)) == 0) {
        png_set_read_fn(png, &decoding, take_bytes);
        decode(png, info, source, coverage, image);
    }
    png_destroy_read_struct(&png, &info, NULL);
    arena_release(source->arena, bytes);
    return source->error->status == THRONG_OK;
}
