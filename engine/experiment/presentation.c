#include "experiment/presentation.h"

#include <string.h>

#include "core/text.h"
#include "experiment/experiment.h"

void des_presentation_write(des_writer *body, des_shown_field field, const char *name, const char *text) {
  des_write_integer(body, field, 1);
  des_write_text(body, name);
  des_write_text(body, text);
}

static bool add_label(des_experiment *experiment, const char *name, const char *label) {
  des_presentation *shown = &experiment->presentation;
  if (des_label_for(shown, name)) return true;
  if (!(name = des_experiment_intern(experiment, name)) ||
      !des_reserve(experiment->allocator, &shown->labels, &shown->label_capacity, shown->label_count + 1,
                   sizeof *shown->labels))
    return false;
  shown->labels[shown->label_count++] = (struct des_name_label){name, label};
  return des_names_add(experiment->allocator, &shown->labels_by_name, name, (void *)label);
}

static bool take_entry(des_experiment *experiment, uint64_t field, const char *name, const char *text) {
  des_presentation *shown = &experiment->presentation;
  switch (field) {
  case DES_SHOWN_UNIT: shown->unit = des_unit_named(text, strlen(text)); return true;
  case DES_SHOWN_START: shown->has_start = des_read_clock_start(text, &shown->start); return true;
  case DES_SHOWN_DESCRIPTION: shown->description = text; return true;
  case DES_SHOWN_LABEL: return add_label(experiment, name, text);
  case DES_SHOWN_RESULT:
    if (!des_reserve(experiment->allocator, &shown->show, &shown->show_capacity, shown->show_count + 1, sizeof text))
      return false;
    shown->show[shown->show_count++] = text;
    return true;
  default: return true;
  }
}

des_status des_presentation_read(des_experiment *experiment, des_reader body) {
  if (experiment->presentation.is_known) return DES_OK;
  experiment->presentation.is_known = true;
  while (body.left) {
    uint64_t field = des_read_integer(&body, 1);
    const char *name = des_read_text(&body), *text = des_read_text(&body);
    if (body.failed) break;
    if (!(text = des_experiment_intern(experiment, text)) || !take_entry(experiment, field, name, text))
      return DES_ERROR_MEMORY;
  }
  return DES_OK;
}

void des_presentation_free(des_presentation *shown, const des_allocator *allocator) {
  des_free(allocator, shown->show);
  des_free(allocator, shown->labels);
  des_names_free(allocator, &shown->labels_by_name);
}

const char *des_label_for(const des_presentation *shown, const char *name) {
  return des_names_find(&shown->labels_by_name, name);
}

des_label des_period_label(const des_presentation *shown, double length, size_t number, size_t count) {
  enum { DAY = 86400 };
  des_label label = {""};
  double from = length * (double)(number - 1);
  double step = shown->unit ? length * shown->unit->seconds : 0,
         seconds = round(shown->start.seconds + step * (double)(number - 1));
  if (!shown->has_start || !(step >= 1 && seconds < 1e15)) {
    des_append(label.text, sizeof label.text, "%s to %s%s%s", des_number(from).text, des_number(from + length).text,
               shown->unit ? " " : "", shown->unit ? shown->unit->symbol : "");
    return label;
  }
  unsigned long long day = (unsigned long long)seconds / DAY, within = (unsigned long long)seconds % DAY;
  double days = step * (double)count / DAY * (1 - 1e-9);
  if (shown->start.has_day && days > 7) des_append(label.text, sizeof label.text, "week %llu ", day / 7 + 1);
  if (shown->start.has_day)
    des_append(label.text, sizeof label.text, "%s ", des_day_name((unsigned)(day % 7)));
  else if (days > 1)
    des_append(label.text, sizeof label.text, "day %llu ", day + 1);
  des_append(label.text, sizeof label.text, "%02llu:%02llu", within / 3600, within / 60 % 60);
  if (fmod(round(step), 60) != 0) des_append(label.text, sizeof label.text, ":%02llu", within % 60);
  return label;
}
