#include "cli/output.h"

#include <string.h>
#include <unistd.h>

#include "core/base.h"
#include "core/text.h"

enum {
    LINE_WIDTH = 80
};

/* A number and its unit are one word. */
static size_t word_length(const char *text)
{
    static const char *const units[] = {" ns", " µs", " ms", " s", " ppm", " B"};
    size_t length = strcspn(text, " ");

    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (strncmp(text + length, units[i], strlen(units[i])) == 0 &&
            strchr(" ,.;:)", text[length + strlen(units[i])]))
            return length + 1 + strcspn(text + length + 1, " ");
    return length;
}

void print_wrapped(FILE *file, const char *lead, const char *text)
{
    size_t indent = text_width(lead);
    size_t column = indent;

    fputs(lead, file);
    while (*text) {
        size_t length = word_length(text);
        size_t width = text_width(text) - text_width(text + length);

        if (column > indent && column + 1 + width > LINE_WIDTH) {
            fprintf(file, "\n%*s", (int)indent, "");
            column = indent;
        }
        fprintf(file, "%s%.*s", column > indent ? " " : "", (int)length, text);
        column += width + (column > indent);
        text += length + strspn(text + length, " ");
    }
    fputc('\n', file);
}

void print_paragraph(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    json_t *text = text_json_list(format, arguments);

    va_end(arguments);
    print_wrapped(stdout, "", json_string_value(text));
    json_decref(text);
}

void progress_show(const char *format, ...)
{
    char line[LINE_WIDTH];
    va_list arguments;

    if (!isatty(STDERR_FILENO))
        return;
    va_start(arguments, format);
    vsnprintf(line, sizeof(line), format, arguments);
    va_end(arguments);
    text_sanitise(line);
    fprintf(stderr, "\r%s\033[K", line);
}

void progress_clear(void)
{
    if (isatty(STDERR_FILENO))
        fputs("\r\033[K", stderr);
}

/* A log keeps a message on one line, so that it can be searched. */
static void print_message(const char *lead, const char *message)
{
    json_t *text = text_json("%s", message);

    if (isatty(STDERR_FILENO))
        print_wrapped(stderr, lead, json_string_value(text));
    else
        fprintf(stderr, "%s%s\n", lead, json_string_value(text));
    json_decref(text);
}

void print_warnings(const json_t *warnings)
{
    for (size_t i = 0; i < json_array_size(warnings); i++)
        print_message("warning: ", json_string_value(json_array_get(warnings, i)));
}

void print_error(const struct error *error)
{
    print_message("twohop: ", error->message);
    if (error->remedy[0])
        print_message("  ", error->remedy);
}
