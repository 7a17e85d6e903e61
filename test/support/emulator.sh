# What the kernel lab, the board twin and their test runners share. Source it from bash.

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

install_packages() (
  dpkg -s "$@" >/dev/null 2>&1 && return
  # Two suites may run at once, and apt does not wait for itself.
  exec 9>/var/lock/pinlane-packages
  flock 9
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@" >/dev/null
)

# Unpacks Debian's source of Linux, and changes to its folder.
enter_kernel_source() {
  local name=linux-source-6.12
  install_packages gcc libc6-dev make flex bison bc xz-utils
  cd "$scratch"
  apt-get update -qq
  apt-get download -qq "$name"
  dpkg --fsys-tarfile "$name"_*.deb | tar xO "./usr/src/$name.tar.xz" | tar xJ
  cd "$name"
}

# leave_command FOLDER COMMAND...: the guest finds this in $scratch/result, and leaves the exit status beside it.
leave_command() {
  mkdir -p "$scratch/result"
  printf 'cd %q && %s\n' "$1" "$(printf '%q ' "${@:2}")" >"$scratch/result/command"
}

# Returns the command's exit status, once the guest has stopped.
guest_status() {
  if [ ! -f "$scratch/result/status" ]; then
    tail -n 40 "$scratch/console" >&2
    echo "${0##*/}: the guest stopped, or ran out of time, before the command ended" >&2
    return 125
  fi
  return "$(cat "$scratch/result/status")"
}

# select_tests SUITE [NAME...] [-- MOCHA_OPTION...]: sets `files` to the suite's built tests whose path contains a NAME,
# or to all of them, and `mocha` to the command that runs them in a guest.
select_tests() {
  local suite=$1 names=() name found
  shift
  while [ $# -gt 0 ] && [ "$1" != -- ]; do
    names+=("$1")
    shift
  done
  files=()
  for name in "${names[@]:-}"; do
    mapfile -t found < <(find "build/test/$suite" -name '*.test.js' -path "build/test/$suite/*$name*" | sort)
    if [ ${#found[@]} -eq 0 ]; then
      echo "No built $suite test matches \"$name\". Run: npm run test:$suite -- [NAME...]" >&2
      exit 2
    fi
    files+=("${found[@]}")
  done
  # _mocha, unlike mocha, starts no second Node.js, which takes seconds here. --exit ends a run in which a failed test
  # has left a daemon behind.
  mocha=(node node_modules/mocha/bin/_mocha --reporter spec --exit --slow 2000 --timeout 180000 "${@:2}")
}
