#include "cli/debug/order.h"

#include "cli/options/values.h"
#include "cli/text/text.h"

#include <ctype.h>
#include <string.h>

const char ORDER_HELP_TEXT[] = "  Enter, step [N], s        run one event, or N\n"
                               "  continue, c               run to the end; Ctrl-C pauses\n"
                               "  continue TIME             run every event up to that time\n"
                               "  continue NAME             run through the next event of that name\n"
                               "  continue until CONDITION  run until it holds, such as #line > 5\n"
                               "  where                     the latest event and the next ones, again\n"
                               "  events, queues, resources, stations, processes, variables, results\n"
                               "                            list them; add a word to narrow, or a number of rows\n"
                               "  process N                 show its variables, and put them first\n"
                               "  restart                   go back to time 0\n"
                               "  quit                      leave; so does Ctrl-D\n"
                               "Anything else is Lua, with the model's variables in scope: #line, or served = 0.\n"
                               "Start with = for a variable that is named like a command: =c\n";

static const char *skip_spaces(const char *text) { return text + strspn(text, " \t"); }

/* What follows the word; NULL if the text does not start with it. */
static const char *after(const char *text, const char *word) {
  size_t length = strlen(word);
  bool starts = strncmp(text, word, length) == 0 && (!text[length] || isblank((unsigned char)text[length]));
  return starts ? skip_spaces(text + length) : NULL;
}

/* Likewise for a command, but `s = 3` and `c * 2` are Lua. */
static const char *after_command(const char *line, const char *word) {
  const char *rest = after(line, word);
  if (!rest || !*rest) return rest;
  bool is_number = strchr("-.", *rest) && isdigit((unsigned char)rest[1]);
  bool is_operator = strchr("=~<>+-*/%^.,:[&|", *rest) || after(rest, "and") || after(rest, "or");
  return is_operator && !is_number ? NULL : rest;
}

static order mistaken(const char *why) { return (order){.kind = ORDER_MISTAKEN, .text = why}; }

static order read_step(const char *rest) {
  order asked = {.kind = ORDER_RUN, .goal.events = 1};
  return *rest && read_count(rest, &asked.goal.events) ? mistaken("step takes a number of events, from 1 up") : asked;
}

static order read_until(const char *rest) {
  if (!*rest) return mistaken("until needs a condition in Lua, such as: continue until #line > 5");
  order asked = {.kind = ORDER_RUN};
  asked.goal.has_time = !read_time(rest, &asked.goal.time); /* as Lua, a number would hold at once */
  if (!asked.goal.has_time) asked.goal.condition = rest;
  return asked;
}

static order read_continue(const char *rest) {
  if (after(rest, "until")) return read_until(after(rest, "until"));
  if (after(rest, "to")) {
    rest = after(rest, "to");
    if (!*rest) return mistaken("continue to needs a time or an event's name");
  }
  order asked = {.kind = ORDER_RUN};
  if (!*rest) return asked;
  asked.goal.has_time = !read_time(rest, &asked.goal.time);
  if (asked.goal.has_time) return asked;
  if (!rest[strspn(rest, "0123456789.,:- ")]) return mistaken("a time is one number from 0 up, such as 812.4");
  if (*rest != '"' && strpbrk(rest, "<>=")) return read_until(rest);
  asked.goal.event = rest;
  return asked;
}

static order read_view(des_view view, const char *rest) {
  order asked = {.kind = ORDER_SHOW, .view = view, .text = *rest ? rest : NULL};
  uint64_t most;
  if (view == DES_VIEW_PROCESS || read_count(rest, &most)) return asked;
  return (order){.kind = ORDER_SHOW, .view = view, .most = most < SIZE_MAX ? (size_t)most : SIZE_MAX};
}

static bool is_only_words(const char *line) {
  while (isalnum((unsigned char)*line) || *line == ' ') line++;
  return !*line;
}

order order_read(const char *line) {
  static const struct {
    const char *word;
    order (*read)(const char *rest);
  } runs[] = {
      {"step", read_step}, {"s", read_step}, {"continue", read_continue}, {"c", read_continue}, {"until", read_until}};
  static const char *const views[] = {
      [DES_VIEW_LATEST] = "where",        [DES_VIEW_EVENTS] = "events",       [DES_VIEW_QUEUES] = "queues",
      [DES_VIEW_RESOURCES] = "resources", [DES_VIEW_STATIONS] = "stations",   [DES_VIEW_PROCESSES] = "processes",
      [DES_VIEW_PROCESS] = "process",     [DES_VIEW_VARIABLES] = "variables", [DES_VIEW_RESULTS] = "results"};
  const char *rest;
  if (!*line) return read_step(line);
  if (strchr(line, '\033')) return mistaken("the arrow keys do nothing here; run desrun under rlwrap for a history");
  if (*line == '=') return (order){.kind = ORDER_LUA, .text = line + 1};
  if (strcmp(line, "help") == 0 || strcmp(line, "?") == 0) return (order){.kind = ORDER_HELP};
  if (strcmp(line, "quit") == 0 || strcmp(line, "exit") == 0) return (order){.kind = ORDER_QUIT};
  if (strcmp(line, "restart") == 0) return (order){.kind = ORDER_RESTART};
  for (size_t i = 0; i < COUNT_OF(runs); i++)
    if ((rest = after_command(line, runs[i].word))) return runs[i].read(rest);
  for (size_t i = 0; i < COUNT_OF(views); i++)
    if ((rest = after_command(line, views[i]))) return read_view((des_view)i, rest);
  return (order){.kind = ORDER_LUA, .text = line, .looks_like_command = is_only_words(line)};
}
