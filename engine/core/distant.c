#include "core/distant.h"

void des_distant_open_band(des_distant *distant) {
  if (distant->band_count < DES_MOST_BANDS) distant->bands[distant->band_count++].start = distant->size;
  distant->from = distant->bands[distant->band_count - 1].from = 0;
}

/* Each earlier band gives up its first place and takes one at its end. */
void des_distant_add(des_distant *distant, des_heap_node node) {
  assert(distant->band_count > 0 && distant->size < distant->capacity && node.time >= distant->from);
  size_t hole = distant->size++;
  for (size_t band = distant->band_count - 1; band > 0 && node.time >= distant->bands[band - 1].from; band--) {
    size_t first = distant->bands[band].start++;
    distant->nodes[hole] = distant->nodes[first];
    hole = first;
  }
  distant->nodes[hole] = node;
}

void des_distant_clear(des_distant *distant) {
  distant->size = 0;
  distant->band_count = 1;
  distant->bands[0].from = distant->from;
}

/* Brings the nodes at or after `time` to the front, with no branch, and returns how many they are. */
static size_t partition(des_heap_node *nodes, size_t count, uint64_t time) {
  size_t later = 0;
  for (size_t i = 0; i < count; i++) {
    des_heap_node node = nodes[i];
    nodes[i] = nodes[later];
    nodes[later] = node;
    later += node.time >= time;
  }
  return later;
}

/* The second earliest of nine samples. Most of a band is not needed for a long time, and an early pivot leaves it
 * whole, which keeps the bands few and so adding quick. */
static uint64_t choose_pivot(const des_heap_node *nodes, size_t count) {
  enum { SAMPLES = 9 };
  uint64_t least = DES_NO_TIME, second = DES_NO_TIME;
  for (uint64_t i = 1; i <= SAMPLES; i++) {
    uint64_t time = nodes[((count + i) * UINT64_C(0x9e3779b97f4a7c15) >> 32) % count].time;
    if (time < second) second = time < least ? least : time;
    if (time < least) least = time;
  }
  return second;
}

static bool split_earliest_band(des_distant *distant) {
  size_t band = distant->band_count - 1, start = distant->bands[band].start, count = distant->size - start;
  des_heap_node *nodes = distant->nodes + start;
  uint64_t pivot = choose_pivot(nodes, count);
  size_t later = partition(nodes, count, pivot);
  if (later == count) later = partition(nodes, count, ++pivot);
  if (later == 0) return false;
  distant->bands[band + 1].from = distant->bands[band].from;
  distant->bands[band + 1].start = start + later;
  distant->bands[band].from = pivot;
  distant->band_count++;
  return true;
}

size_t des_distant_take(des_distant *distant, size_t wanted) {
  while (distant->size - distant->bands[distant->band_count - 1].start > wanted &&
         distant->band_count < DES_MOST_BANDS && split_earliest_band(distant))
    continue;
  size_t start = distant->bands[--distant->band_count].start, count = distant->size - start;
  distant->size = start;
  distant->from = distant->band_count ? distant->bands[distant->band_count - 1].from : DES_NO_TIME;
  return count;
}
