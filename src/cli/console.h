/* A command's terminal: what a measurement says while it runs, and how its result is given. */
#pragma once

#include "analysis/results/results.h"
#include "measure/observer.h"

struct console {
    struct observer observer; /* first, so that the observer is also the console */
    bool wants_json;
    bool wants_histograms;
    bool has_periods;
    bool has_rows;    /* of periods, as text */
    bool has_offsets; /* likewise, of samples */
    json_t *members;  /* of the result's JSON, which the command adds */
};

enum form {
    FORM_NONE, /* bad usage prints no result */
    FORM_TEXT,
    FORM_JSON,
};

/* For --each, and for --quiet. Each follows console_open(). */
void console_show_each_probe(struct console *console);
void console_show_each_offset(struct console *console);
void console_hide_progress(struct console *console);

void console_open(struct console *console, bool json, bool histograms, bool has_periods);

/* Ends the progress line and any rows, and says how to give the result of a job that ended so. */
enum form console_form(struct console *console, bool done, const struct error *error);
/* Takes over the object, whose members become the result's. */
void console_add_members(struct console *console, json_t *object);
/* Gives a list of results, which may be empty, in the right form. */
void console_give_results(struct console *console, const struct results *results, bool done,
                          const struct error *error);

/* Prints the JSON, if that is the form, and the warnings. */
void console_close(struct console *console, bool done, const struct error *error);

/* For the user, or as a notice for the twohop that started this one. */
void console_print_error(const struct error *error);
/* For the twohop that started this one. Takes over the object. */
void console_print_notice(json_t *notice);
