# Runs in the root of a workspace, with GIT_DIR set to the snapshots' own git folder. Takes $base, $parent, $last and
# $last_tree, and as arguments the only paths that can have changed, if they are known.
# Prints the tree and, if that has changed, the commit and the changed paths; then an empty field and the pack.

# Git answers 1 when it passed over something, and dies when a background process removes a file under its hands. It
# also dies for a path that it never knew and that is gone, so the later tries name none.
add_all() {
  local try
  for try in 1 2 3 4 5 6 7 8; do
    said=$(LC_ALL=C git add --all --verbose --ignore-errors -- "$@" 2>&1) && return
    [ $? = 1 ] && return
    set --
  done
  echo "$said"
  exit 1
}

# A folder in which something ran `git init` is delivered as files. Git looks into one that has an entry in the index.
open_nested_repositories() {
  local mode path
  git ls-files -z --stage | while IFS= read -r -d '' path; do
    mode=${path%% *} path=${path#*$'\t'}
    if [ "$mode" = 160000 ] && [ -z "$(git ls-tree "$base" -- "$path")" ]; then git update-index --force-remove -- "$path"; fi
  done
  git ls-files -z --others --exclude-standard | while IFS= read -r -d '' path; do
    case $path in */) git update-index --add --cacheinfo 100644 "$(git hash-object -w /dev/null)" "${path}.not-there" ;; esac
  done
}

# Of the files that git ignores, those count that the agent's own git tracks.
follow_own_index() {
  : >"$GIT_DIR/followed" >"$GIT_DIR/tracked"
  [ -f .git/index ] || return 0
  GIT_INDEX_FILE=.git/index git ls-files -z --cached --ignored --exclude-standard >"$GIT_DIR/tracked" 2>/dev/null || return 0
  git ls-files -z --cached --ignored --exclude-standard | plain_files | git update-index -z --force-remove --stdin
  add_tracked
}

# `git add` passes over one of these that was deleted and has been made again. This takes none if it cannot take all.
add_tracked() {
  local add=(git update-index -z --add --remove --replace --stdin)
  [ ! -s "$GIT_DIR/tracked" ] || "${add[@]}" <"$GIT_DIR/tracked" || plain_files <"$GIT_DIR/tracked" | "${add[@]}" || true
} 2>/dev/null

# Leaves out the paths of folders and submodules, and those that lead through a link.
plain_files() {
  local path above
  while IFS= read -r -d '' path; do
    [ -f "$path" ] || [ -L "$path" ] || continue
    above=$path
    while [[ $above == */* ]]; do
      above=${above%/*}
      [ ! -L "$above" ] || continue 2
    done
    printf '%s\0' "$path"
  done
}

add_all "$@"
case $said in *".gitignore'"*) rm -f "$GIT_DIR/followed" ;; esac
for depth in 1 2 3; do
  case $said in *"commit checked out"* | *"embedded git repository"*) open_nested_repositories && add_all ;; esac
done
if [ "$GIT_DIR/followed" -nt .git/index ]; then add_tracked; else follow_own_index; fi

tree=$(git write-tree)
printf '%s\0' "$tree"
if [ "$tree" = "${last_tree:-$(git rev-parse "$last^{tree}")}" ]; then
  printf '\0'
  exit
fi
commit=$(git commit-tree "$tree" -p "$parent" -m snapshot)
printf '%s\0' "$commit"
git diff-tree -r -z --name-only "$last" "$tree"
printf '\0'
printf '%s\n' "$commit" "^$parent" | git pack-objects --revs --thin --stdout -q 2>/dev/null
