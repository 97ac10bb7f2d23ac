#!/bin/sh
# Tells a Millwright master of each push. Save it as .hg/millwright-hook, make it executable, and
# add this to .hg/hgrc:
#   [hooks]
#   changegroup.millwright = .hg/millwright-hook
# Its settings are in millwright.conf, in the same folder.
set -e
set -a
. "$(dirname "$0")/millwright.conf"
set +a
# A commit that closes its branch is a deletion, and is not built.
changes=$(HGPLAIN=1 "${HG:-hg}" log --encoding UTF-8 \
  --rev "$HG_NODE:${HG_NODE_LAST:-$HG_NODE} and not closed()" \
  --template '{dict(author, branch, files, revision=node, comments=desc, when=word(0, date|hgdate))|json}\n')
printf '%s\n' "$changes" |
  "${KERNEL:-kernel}" sendchange --from json --vc hg --repository="$REPOSITORY" --project="$PROJECT"
