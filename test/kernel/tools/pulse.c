// pulse PULL_FILE EDGES PAUSE_US: toggles a simulated input, starting with a rising edge.
#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int main(int argc, char **argv) {
  if (argc != 4) errx(2, "usage: pulse PULL_FILE EDGES PAUSE_US");
  int pull = open(argv[1], O_WRONLY), edges = atoi(argv[2]), pause_us = atoi(argv[3]);
  if (pull < 0) err(1, "%s", argv[1]);
  for (int edge = 0; edge < edges; edge++) {
    const char *word = edge % 2 ? "pull-down" : "pull-up";
    if (pwrite(pull, word, strlen(word), 0) < 0) err(1, "%s", argv[1]);
    if (pause_us) usleep(pause_us);
  }
  return 0;
}
