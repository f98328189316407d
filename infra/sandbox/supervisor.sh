# The first process of a sandbox. It starts and stops commands as the lines on its input say, and ends with its input.
# Where it has its own process ids it is process 1: nothing inside can kill it, and everything inside dies with it.
#
# Command N is the file N.sh in the folder $1, with its input in N.in if there is one. Its output goes to the pipe
# N.out, after one byte of greeting and before the mark and its exit code. Each command has a pipe of its own, so a
# server that it leaves running neither holds up its end nor writes into the next one's output.
# $2, if set, is the most threads that its commands may have. The worker kills them all, with `purge`, well before that.
# $3 is set if /proc is the sandbox's own. In any other, the numbers are not those that `kill` takes here.
# A command gets a new bash, unless its `start` line has a third word: Waggle's own scripts do without.
# After the line `give` comes NAME=VALUE up to a NUL: a variable for every command.
# This has to run on bash 3.2, which is what macOS has.

folder=$1
most_threads=$2
has_proc=$3
given=()
set -m

start() {
  trap : HUP INT TERM
  [ -p "$folder/$1.out" ] || mkfifo "$folder/$1.out"
  echo "$1"
  exec >"$folder/$1.out" 2>&1
  printf .
  if [ -n "$most_threads" ]; then
    ulimit -u "$most_threads"
    # If memory runs out all the same, the kernel picks a command and not the worker.
    echo 1000 >/proc/self/oom_score_adj
  fi 2>/dev/null
  local input=/dev/null
  [ -f "$folder/$1.in" ] && input=$folder/$1.in
  (
    set -- "$BASH" "$folder/$1.sh" "$3"
    [ ${#given[@]} = 0 ] || export "${given[@]}"
    [ -n "$3" ] || exec "$1" -c 'eval "set --; $(<"$1")"' bash "$2"
    eval "set --; $(<"$2")"
  ) <"$input"
  printf '%s%03d' "$2" "$?"
}

# Starting mkfifo takes as long as a short command, so it makes many at a time.
make_pipes() {
  local next pipes=()
  for ((next = $1; next < $1 + 16; next++)); do pipes+=("$folder/$next.out"); done
  mkfifo "${pipes[@]}"
} 2>/dev/null

# A process that has left its group is still found: it was not there before the command, and sooner or later it is
# our child.
kill_strays() {
  local process stat parent pass found
  for ((pass = 0; pass < 200; pass++)); do
    found=
    for process in /proc/[0-9]*; do
      case " $1 " in *" $process "*) continue ;; esac
      read -r stat <"$process/stat" || continue
      read -r _ parent _ <<<"${stat##*) }"
      [ "$parent" = 1 ] && kill -KILL "${process#/proc/}" && found=yes
    done
    [ -n "$found" ] || return
    sleep 0.01
  done
} 2>/dev/null

kill_all() {
  if [ $$ = 1 ]; then kill -KILL -1; else for group in "${groups[@]}"; do kill -KILL -- "-$group"; done; fi
} 2>/dev/null

while read -r verb number mark is_ours; do
  case $verb in
    start)
      [ -n "$has_proc" ] && processes=(/proc/[0-9]*) && elders[number]=${processes[*]}
      ((number % 16 == 1)) && make_pipes "$number"
      start "$number" "$mark" "$is_ours" </dev/null &
      groups[number]=$!
      disown
      ;;
    stop)
      kill -KILL -- "-${groups[number]}" 2>/dev/null
      [ -n "$has_proc" ] && kill_strays "${elders[number]}"
      [ -p "$folder/$number.out" ] && printf '%s---' "$mark" 1<>"$folder/$number.out"
      ;;
    give) IFS= read -r -d '' "given[${#given[@]}]" ;;
    purge) kill_all ;;
  esac
done

kill_all
exit 0
