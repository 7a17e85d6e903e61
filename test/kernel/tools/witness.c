// witness LOG VALUE_FILE... -- COMMAND...: runs a command and logs each change of the wires as "INDEX LEVEL".
//
// A program can change a wire only by writing to, controlling or closing a GPIO file. It is stopped before each such
// call, in any thread, and the wires are read; so no level that lasts from one call to the next escapes, however brief.
// The log starts with "pid N" and the levels as they were found.
#include <err.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define STOP_AT(call) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1), BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_TRACE)

enum { MOST_WIRES = 128 };
static int record, wires, files[MOST_WIRES];
static char levels[MOST_WIRES];

static void look(void) {
  for (int wire = 0; wire < wires; wire++) {
    char level;
    if (pread(files[wire], &level, 1, 0) != 1) err(1, "wire %d", wire);
    if (level != levels[wire]) dprintf(record, "%d %c\n", wire, levels[wire] = level);
  }
}

static int is_about_gpio(pid_t thread) {
  struct __ptrace_syscall_info call;
  char link[64], target[256] = "";
  if (ptrace(PTRACE_GET_SYSCALL_INFO, thread, sizeof call, &call) < 0) return 1;
  snprintf(link, sizeof link, "/proc/%d/fd/%d", thread, (int)call.seccomp.args[0]);
  return readlink(link, target, sizeof target - 1) < 0 || strstr(target, "gpio");
}

static void become(char **command) {
  struct sock_filter rules[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
      STOP_AT(SYS_write), STOP_AT(SYS_writev), STOP_AT(SYS_pwrite64), STOP_AT(SYS_pwritev),
      STOP_AT(SYS_ioctl), STOP_AT(SYS_close),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  ptrace(PTRACE_TRACEME, 0, 0, 0);
  raise(SIGSTOP);
  if (prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){sizeof rules / sizeof *rules, rules})) {
    err(1, "seccomp");
  }
  execvp(command[0], command);
  err(127, "%s", command[0]);
}

int main(int argc, char **argv) {
  int arg = 2, status;
  for (; arg < argc && strcmp(argv[arg], "--") && wires < MOST_WIRES; arg++) {
    if ((files[wires++] = open(argv[arg], O_RDONLY | O_CLOEXEC)) < 0) err(1, "%s", argv[arg]);
  }
  if (arg + 1 >= argc) errx(2, "usage: witness LOG VALUE_FILE... -- COMMAND...");
  if ((record = open(argv[1], O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644)) < 0) err(1, "%s", argv[1]);

  pid_t child = fork(), thread;
  if (child == 0) become(argv + arg + 1);
  waitpid(child, &status, 0);
  dprintf(record, "pid %d\n", child);
  look();
  long options = PTRACE_O_TRACESECCOMP | PTRACE_O_TRACECLONE | PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK;
  ptrace(PTRACE_SETOPTIONS, child, 0, options | PTRACE_O_EXITKILL);
  ptrace(PTRACE_CONT, child, 0, 0);
  while ((thread = waitpid(-1, &status, __WALL)) > 0 && (thread != child || WIFSTOPPED(status))) {
    if (!WIFSTOPPED(status)) continue;
    if (status >> 16 == PTRACE_EVENT_SECCOMP && is_about_gpio(thread)) look();
    // These two come from tracing itself. All other signals are the program's.
    long signal = WSTOPSIG(status) == SIGTRAP || WSTOPSIG(status) == SIGSTOP ? 0 : WSTOPSIG(status);
    ptrace(PTRACE_CONT, thread, 0, signal);
  }
  look();
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
