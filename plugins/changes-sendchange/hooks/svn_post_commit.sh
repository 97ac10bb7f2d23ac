#!/bin/sh
# Tells a Millwright master of each commit. Save it as hooks/post-commit, and make it executable.
# Its settings are in millwright.conf, in the same folder.
set -ea
# Subversion starts a hook with no environment at all.
PATH=${PATH:-/usr/local/bin:/usr/bin:/bin}
. "$(dirname "$0")/millwright.conf"
cd "$1"
exec "${KERNEL:-kernel}" sendchange --from svn --revision="$2" \
  --repository="$REPOSITORY" --project="$PROJECT"
