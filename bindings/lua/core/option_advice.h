#ifndef DES_LUA_CORE_OPTION_ADVICE_H
#define DES_LUA_CORE_OPTION_ADVICE_H

#include <stddef.h>

/* Appends the end of the sentence that refuses `word` as an option of `call`, whose options are `names`. */
void des_lua_advise_on_option(const char *call, const char *word, const char *const *names, char *text, size_t size);

#endif
