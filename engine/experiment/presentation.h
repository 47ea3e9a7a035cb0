/* What a model says of how to show its results to people. It travels in the notes of each probe, so a stored study has
 * it too. JSON and CSV do not use it. */
#ifndef DES_EXPERIMENT_PRESENTATION_H
#define DES_EXPERIMENT_PRESENTATION_H

#include <desrun/experiment/experiment.h>

#include "core/units.h"
#include "experiment/bytes.h"

typedef struct des_presentation {
  bool is_known, has_start;
  const des_unit *unit;    /* NULL if there is none */
  const char *description; /* likewise */
  des_clock_start start;
  const char **show;
  struct des_name_label {
    const char *name, *label;
  } * labels;
  size_t show_count, show_capacity, label_count, label_capacity;
  des_names labels_by_name;
} des_presentation;

/* The note's body is a list of entries, each of these with a name and a text. Only a label has a name. */
typedef enum des_shown_field {
  DES_SHOWN_UNIT = 1,
  DES_SHOWN_START,
  DES_SHOWN_DESCRIPTION,
  DES_SHOWN_RESULT,
  DES_SHOWN_LABEL
} des_shown_field;
void des_presentation_write(des_writer *body, des_shown_field field, const char *name, const char *text);
/* Keeps the first that it is given. */
des_status des_presentation_read(des_experiment *experiment, des_reader body);
void des_presentation_free(des_presentation *shown, const des_allocator *allocator);

/* NULL if the result or parameter has none. */
const char *des_label_for(const des_presentation *shown, const char *name);

/* The period with this number, from 1, of `count`: "09:00", "Tue 09:00", or with no start "60 to 120". */
des_label des_period_label(const des_presentation *shown, double length, size_t number, size_t count);

#endif
