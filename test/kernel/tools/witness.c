// witness LOG VALUE_FILE... -- COMMAND...: runs a command, stops it at every system call of its main thread, and
// logs each change of the wires as "INDEX LEVEL". Only a system call can change a wire, so no level that lasts from
// one call to the next escapes, however brief. The log starts with "pid N" and the levels as they were found.
#include <err.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_WIRES = 128, SYSCALL_STOP = SIGTRAP | 0x80 };
static int record, wires, files[MOST_WIRES];
static char levels[MOST_WIRES];

static void look(void) {
  for (int wire = 0; wire < wires; wire++) {
    char level;
    if (pread(files[wire], &level, 1, 0) != 1) err(1, "wire %d", wire);
    if (level != levels[wire]) dprintf(record, "%d %c\n", wire, levels[wire] = level);
  }
}

// Looking is slow under emulation, and most calls are of these kinds, which cannot reach a GPIO line.
static int is_harmless(long call) {
  switch (call) {
    case SYS_read: case SYS_pread64: case SYS_openat: case SYS_statx: case SYS_newfstatat: case SYS_access:
    case SYS_readlink: case SYS_getdents64: case SYS_mmap: case SYS_munmap: case SYS_mprotect: case SYS_madvise:
    case SYS_brk: case SYS_futex: case SYS_clock_gettime: case SYS_gettimeofday: case SYS_epoll_pwait:
    case SYS_rt_sigaction: case SYS_rt_sigprocmask: case SYS_getpid: case SYS_capget: case SYS_getuid:
    case SYS_geteuid: case SYS_getgid: case SYS_getegid:
      return 1;
  }
  return 0;
}

int main(int argc, char **argv) {
  int arg = 2, status;
  for (; arg < argc && strcmp(argv[arg], "--") && wires < MOST_WIRES; arg++) {
    if ((files[wires++] = open(argv[arg], O_RDONLY | O_CLOEXEC)) < 0) err(1, "%s", argv[arg]);
  }
  if (arg + 1 >= argc) errx(2, "usage: witness LOG VALUE_FILE... -- COMMAND...");
  if ((record = open(argv[1], O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644)) < 0) err(1, "%s", argv[1]);

  pid_t child = fork();
  if (child == 0) {
    ptrace(PTRACE_TRACEME, 0, 0, 0);
    execvp(argv[arg + 1], argv + arg + 1);
    err(127, "%s", argv[arg + 1]);
  }
  waitpid(child, &status, 0);
  dprintf(record, "pid %d\n", child);
  look();
  ptrace(PTRACE_SETOPTIONS, child, 0, PTRACE_O_TRACESYSGOOD | PTRACE_O_EXITKILL);
  for (long pass_on = 0; WIFSTOPPED(status);) {
    ptrace(PTRACE_SYSCALL, child, 0, pass_on);
    waitpid(child, &status, 0);
    struct __ptrace_syscall_info info;
    static long call;
    pass_on = WIFSTOPPED(status) && WSTOPSIG(status) != SYSCALL_STOP ? WSTOPSIG(status) : 0;
    if (pass_on || ptrace(PTRACE_GET_SYSCALL_INFO, child, sizeof info, &info) < 0) continue;
    if (info.op == PTRACE_SYSCALL_INFO_ENTRY) call = info.entry.nr;
    else if (!is_harmless(call)) look();
  }
  look();
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
