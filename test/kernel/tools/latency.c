// latency PULL_FILE VALUE_FILE EDGES PAUSE_US: toggles a simulated input and prints, a line for each edge, the
// microseconds until an output shows the same level.
//
// The lab has one CPU, so this waits at idle priority: it takes no time from the program that it measures, and sees
// the output once that program has gone back to sleep. The figures are upper bounds.
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static double now_us(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e6 + time.tv_nsec / 1e3;
}

int main(int argc, char **argv) {
  if (argc != 5) errx(2, "usage: latency PULL_FILE VALUE_FILE EDGES PAUSE_US");
  int pull = open(argv[1], O_WRONLY), value = open(argv[2], O_RDONLY), edges = atoi(argv[3]);
  if (pull < 0 || value < 0) err(1, "%s or %s", argv[1], argv[2]);
  if (sched_setscheduler(0, SCHED_IDLE, &(struct sched_param){0})) err(1, "SCHED_IDLE");
  for (int edge = 0; edge < edges; edge++) {
    const char *word = edge % 2 ? "pull-down" : "pull-up";
    char wanted = edge % 2 ? '0' : '1', seen;
    double start = now_us();
    if (pwrite(pull, word, strlen(word), 0) < 0) err(1, "%s", argv[1]);
    for (;;) {
      if (pread(value, &seen, 1, 0) != 1) err(1, "%s", argv[2]);
      if (seen == wanted) break;
      if (now_us() - start > 20e6) errx(1, "the output did not follow edge %d", edge);
    }
    printf("%.0f\n", now_us() - start);
    usleep(atoi(argv[4]));
  }
  return 0;
}
