#!/bin/sh
# Tells a Millwright master of each push. Save it as hooks/post-receive, and make it executable.
# Its settings are in millwright.conf, in the same folder.
set -ea
. "$(dirname "$0")/millwright.conf"
exec "${KERNEL:-kernel}" sendchange --from git --repository="$REPOSITORY" --project="$PROJECT"
