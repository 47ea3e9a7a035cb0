#include "cli/run/trace.h"

#include "cli/output/json.h"
#include "cli/output/labels.h"
#include "cli/run/supervisor.h"
#include "cli/text/console.h"
#include "cli/text/number.h"
#include "cli/text/text.h"
#include "host/debug/trace.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TIME_WIDTH = 18, DEED_INDENT = TIME_WIDTH + 4 };

static trace_format format_for(const char *path) {
  bool is_json = text_ends_with(path, ".jsonl") || text_ends_with(path, ".ndjson") || text_ends_with(path, ".json");
  return is_json ? TRACE_JSON_LINES : TRACE_TEXT;
}

bool trace_settle(trace_options *chosen, const char **path) {
  if (!*path && (chosen->format || !isnan(chosen->from) || !isnan(chosen->to))) *path = "";
  if (*path && !chosen->format) chosen->format = format_for(*path);
  if (isnan(chosen->from)) chosen->from = 0;
  if (isnan(chosen->to)) chosen->to = INFINITY;
  if (chosen->from <= chosen->to) return true;
  console_say("--trace-from %s is after --trace-to %s", des_number_exact(chosen->from).text,
              des_number_exact(chosen->to).text);
  return false;
}

bool trace_open(trace *events, const char *path) {
  *events = (trace){.lock = PTHREAD_MUTEX_INITIALIZER};
  return !*path || output_open(&events->file, path);
}

static void put_value(FILE *out, const char *lead, des_value value) {
  char *literal = value_literal(value), *line = text_as_line(literal);
  fprintf(out, "%s%s", lead, line);
  free(literal);
  free(line);
}

static void put_name(FILE *out, const char *lead, const char *name) {
  put_value(out, lead, (des_value){.type = DES_TYPE_OTHER, .string = name});
}

static void put_heading(FILE *out, const des_instance *instance) {
  size_t count;
  const des_param *params = des_instance_params(instance, &count);
  fprintf(out, "# replication %" PRIu64, des_instance_replication(instance));
  for (size_t i = 0; i < count; i++) {
    if (params[i].value.type == DES_TYPE_OTHER) continue;
    put_name(out, ", ", params[i].name);
    put_value(out, "=", params[i].value);
  }
  fputc('\n', out);
}

static void put_text_event(FILE *out, const trace *events, const des_trace *event) {
  if (event->is_first && events->headed && event->instance) put_heading(out, event->instance);
  fprintf(out, "%-*s", TIME_WIDTH, des_number_exact(event->event.time).text);
  put_name(out, "  ", event->event.name);
  for (size_t i = 0; i < event->argument_count; i++) put_value(out, i ? ", " : "  ", event->arguments[i]);
  fputc('\n', out);
}

/* The fields that all lines of a replication share. */
static char *json_origin(const des_instance *instance) {
  if (!instance) return text_copy("\"replication\":null,\"params\":{}");
  text_builder origin;
  FILE *out = text_start(&origin);
  fprintf(out, "\"replication\":%" PRIu64 ",\"params\":{", des_instance_replication(instance));
  size_t count;
  const des_param *params = des_instance_params(instance, &count);
  for (size_t i = 0, written = 0; i < count; i++) {
    if (params[i].value.type == DES_TYPE_OTHER) continue;
    if (written++) fputc(',', out);
    put_json_text(out, params[i].name);
    fputc(':', out);
    put_json_value(out, params[i].value);
  }
  fputc('}', out);
  return text_finish(&origin);
}

static void put_json_event(FILE *out, trace *events, const des_trace *event) {
  if (event->is_first) {
    free(events->origin);
    events->origin = json_origin(event->instance);
  }
  fputs("{\"time\":", out);
  put_json_number(out, event->event.time);
  fprintf(out, ",\"event\":%" PRIu64 ",\"name\":", des_event_count(event->sim) + 1);
  put_json_text(out, event->event.name);
  fputs(",\"arguments\":[", out);
  for (size_t i = 0; i < event->argument_count; i++) {
    bool is_described = event->arguments[i].type == DES_TYPE_OTHER;
    fprintf(out, "%s%s", i ? "," : "", is_described ? "{\"description\":" : "");
    put_json_value(out, event->arguments[i]);
    if (is_described) fputc('}', out);
  }
  fprintf(out, "],%s", events->origin);
}

/* Frees the text. A failure stops the run. */
static bool emit(trace *events, char *text) {
  bool written = true;
  if (events->file.name) {
    pthread_mutex_lock(&events->lock);
    if (!events->finished) fputs(text, output_begin(&events->file));
    written = !events->file.error;
    pthread_mutex_unlock(&events->lock);
    if (!written) supervisor_stop(STOP_FAILED);
  } else if (!console_write(stderr, text, strlen(text))) {
    written = false;
    supervisor_stop(STOP_OUTPUT_LOST);
  }
  free(text);
  return written;
}

static void close_line(trace *events) {
  char *line = atomic_exchange(&events->open_line, NULL);
  if (line) emit(events, text_format("%s]}\n", line));
  free(line);
}

static des_status trace_event(const des_trace *event, void *context) {
  trace *events = context;
  close_line(events);
  text_builder line;
  FILE *out = text_start(&line);
  bool is_json = events->format == TRACE_JSON_LINES, stays_open = is_json && des_trace_is_of_process(event);
  if (is_json) {
    put_json_event(out, events, event);
    fputs(stays_open ? ",\"did\":[" : "}\n", out);
  } else {
    put_text_event(out, events, event);
  }
  if (stays_open) events->open_line = text_finish(&line);
  if (stays_open || emit(events, text_finish(&line))) return DES_OK;
  return des_fail(event->sim, DES_ERROR_CANCELLED, "the trace cannot be written");
}

static void add_json_deed(trace *events, const char *text) {
  char *so_far = atomic_exchange(&events->open_line, NULL);
  if (!so_far) return;
  text_builder line;
  FILE *out = text_start(&line);
  fprintf(out, "%s%s", so_far, text_ends_with(so_far, "[") ? "" : ",");
  put_json_text(out, text);
  events->open_line = text_finish(&line);
  free(so_far);
}

static void trace_deed(const char *text, bool is_last, void *context) {
  trace *events = context;
  if (events->format == TRACE_JSON_LINES) {
    add_json_deed(events, text);
    if (is_last) close_line(events);
    return;
  }
  char *harmless = text_as_line(text);
  emit(events, text_format("%*s%s\n", DEED_INDENT, "", harmless));
  free(harmless);
}

void trace_model(trace *events, const trace_options *chosen, des_model *model) {
  events->format = chosen->format;
  des_model_on_trace(model, trace_event, events);
  des_model_on_deed(model, trace_deed);
  des_model_limit_trace(model, chosen->from, chosen->to);
}

bool trace_finish(trace *events, bool even_if_empty) {
  close_line(events);
  if (!events->file.name) return true;
  pthread_mutex_lock(&events->lock);
  if (even_if_empty) output_begin(&events->file);
  bool written = !events->file.stream || output_commit(&events->file);
  events->finished = true;
  pthread_mutex_unlock(&events->lock);
  return written;
}

void trace_close(trace *events) {
  output_close(&events->file);
  free(events->origin);
  free(events->open_line);
}
