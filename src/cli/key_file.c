#include "cli/key_file.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "analysis/import/text_table.h"

enum {
    SHORTEST_KEY = 16,
    LONGEST_KEY = 64,
    FILE_LIMIT = 1024,
};

/* Returns the key's size, or 0 if the text is not one. */
static size_t parse_key(struct text_table *text, uint8_t key[LONGEST_KEY])
{
    size_t digits = 0;

    while (text_table_next(text)) {
        for (const char *at = text->line; *at; at++) {
            if (isspace((unsigned char)*at))
                continue;
            if (!isxdigit((unsigned char)*at) || digits / 2 == LONGEST_KEY)
                return 0;
            key[digits / 2] = (uint8_t)(key[digits / 2] << 4 | strtol((char[]){*at, 0}, NULL, 16));
            digits++;
        }
    }
    return digits % 2 == 0 ? digits / 2 : 0;
}

bool key_file_read(const char *name, struct stamp_key *key, struct error *error)
{
    uint8_t content[FILE_LIMIT];
    uint8_t bytes[LONGEST_KEY] = {0};
    struct text_table text;
    size_t size = 0;
    FILE *file = fopen(name, "re");

    if (!file)
        return REFUSE(error, "cannot open %s: %s", name, errno_text(errno));
    const struct input input = {name, content, fread(content, 1, sizeof(content), file), false};

    fclose(file);
    if (input.size < sizeof(content) && text_table_open(&text, &input, error)) {
        size = parse_key(&text, bytes);
        text_table_close(&text);
    }
    stamp_key_set(key, bytes, size);
    return size >= SHORTEST_KEY ||
           REFUSE(error, "%s is not a key of %d to %d bytes in hexadecimal", name, SHORTEST_KEY,
                  LONGEST_KEY) ||
           ADVISE(error, "make one with: (umask 077; od -An -tx1 -N32 /dev/urandom >FILE)");
}
