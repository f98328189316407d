# Starts bubblewrap, and gives its user namespace the 65,536 ids that the files and users of an image have.
# $1 is a folder for two pipes. The rest is bubblewrap's command, which names its child on 8 and waits for a line on 9.
#
# Id 0 is the worker's own. The others belong to nobody on the host: they are the worker's range in /etc/subuid or, for
# root, one that is far above all of those. With neither, the namespace has the one id.

folder=$1
shift
mkfifo "$folder/child" "$folder/mapped"

first_id() {
  awk -F: -v name="$(id -un)" -v id="$UID" '($1 == name || $1 == id) && $3 >= 65535 { print $2; exit }' "/etc/sub$1"
}

# The kernel takes a map in one write, which bash's own printf does not make.
map_range() {
  local kind=$1 own=$2 first
  first=$(first_id "$kind")
  if [ "$UID" = 0 ]; then
    cat >"/proc/$child/${kind}_map" <<<"0 $own 1"$'\n'"1 ${first:-2000000000} 65535"
  else
    [ -n "$first" ] && "new${kind}map" "$child" 0 "$own" 1 1 "$first" 65535
  fi
}

map_ids() {
  exec 9<>"$folder/mapped"
  child=$(sed -n 's/.*"child-pid": *\([0-9]*\).*/\1/p; /}/q' "$folder/child")
  map_range uid "$UID" || echo "0 $UID 1" >"/proc/$child/uid_map"
  if ! map_range gid "$(id -g)"; then
    echo deny >"/proc/$child/setgroups"
    echo "0 $(id -g) 1" >"/proc/$child/gid_map"
  fi
  echo >&9
}

# It is nobody's child, as the worker takes the first child of this process for the sandbox.
(map_ids </dev/null >/dev/null 2>&1 &)
exec "$@" 9<>"$folder/mapped" 8>"$folder/child"
