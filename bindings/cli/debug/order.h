/* What a line typed at the debugger asks for. */
#ifndef DES_CLI_DEBUG_ORDER_H
#define DES_CLI_DEBUG_ORDER_H

#include <desrun/host.h>

typedef enum order_kind {
  ORDER_LUA,
  ORDER_RUN,
  ORDER_SHOW,
  ORDER_RESTART,
  ORDER_HELP,
  ORDER_QUIT,
  ORDER_MISTAKEN
} order_kind;

/* Texts point into the line, or are constant. */
typedef struct order {
  order_kind kind;
  const char *text; /* the Lua; a view's filter, or NULL; or what is wrong */
  des_goal goal;
  des_view view;
  size_t most;             /* entries to show; 0 for a screenful */
  bool looks_like_command; /* Lua that may have been meant as one */
} order;

/* The line has no space at either end. */
order order_read(const char *line);

extern const char ORDER_HELP_TEXT[];

#endif
