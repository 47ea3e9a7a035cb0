/* Containers. Those who get and those who put each wait in a line of their own, and are served strictly in order. */
#ifndef DES_QUEUEING_CONTAINER_H
#define DES_QUEUEING_CONTAINER_H

#include "queueing/request.h"
#include "stats/gauge.h"
#include "stats/sum.h"

struct des_container {
  des_object object;
  des_line getters, putters;
  des_gauge level;
  double capacity;
  des_sum total;      /* the level, without the rounding of each change */
  double error_bound; /* how far it may be from what was meant, since amounts such as 0.1 have no exact form */
};

extern const des_request_kind des_container_get_kind, des_container_put_kind;

des_status des_container_check_amount(const des_container *container, double amount);

/* Gets or puts a checked amount if that needs no waiting. */
bool des_container_try(des_container *container, const des_request_kind *kind, double amount, double priority);

/* Answers the request or lines it up. Its kind and checked amount are set. */
void des_container_request(des_container *container, des_request *request);

#endif
