# Runs a builder's command, in a sandbox that nests, as root of a further user namespace with the same ids.
#
# buildah would make one by itself. But it remounts what a RUN step mounts, which the kernel refuses for a mount that
# came from the sandbox. So secrets, which pass through /dev/shm, and the current folder get new mounts first.

own=$(mktemp -d)
mkfifo "$own/made" "$own/mapped"
mkdir "$own/upper" "$own/work"

unshare --user --mount --keep-caps bash -c '
  echo >"$0/made"
  read -r <"$0/mapped"
  mount -t tmpfs -o size=64m tmpfs /dev/shm
  mount -t overlay -o "lowerdir=.,upperdir=$0/upper,workdir=$0/work,userxattr" overlay . 2>/dev/null && cd "$PWD"
  _CONTAINERS_USERNS_CONFIGURED=done exec "$@"' "$own" "$@" &

read -r -t 60 <>"$own/made" || exit
for kind in uid gid; do
  map=$(while read -r first _ count; do echo "$first $first $count"; done <"/proc/self/${kind}_map")
  cat >"/proc/$!/${kind}_map" <<<"$map"
done
echo >"$own/mapped"
wait $!
