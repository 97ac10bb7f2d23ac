"""Tells a Millwright master when the tip of a Bazaar branch moves.

Save it as ~/.config/breezy/plugins/millwright.py for the user who commits, or who runs the server.
Its settings are in millwright.conf, in the same folder. Only a branch whose branch.conf has
"millwright = on" is reported; "millwright_branch = NAME" there names it.
"""

import json
import os
import subprocess

from breezy import branch, trace
from breezy.revision import NULL_REVISION

SETTINGS = os.path.join(os.path.dirname(os.path.abspath(__file__)), "millwright.conf")
SEND = """set -ea
. "$1"
exec "${KERNEL:-kernel}" sendchange --from json --vc bzr \
  --repository="$REPOSITORY" --project="$PROJECT"
"""


def change_of(moved, number, name):
    revision_id = moved.get_rev_id(number)
    revision = moved.repository.get_revision(revision_id)
    delta = moved.repository.get_revision_delta(revision_id)
    entries = delta.added + delta.removed + delta.renamed + delta.kind_changed + delta.modified
    return {
        "author": revision.get_apparent_authors()[0],
        "committer": revision.committer,
        "comments": revision.message,
        "revision": str(number),
        "branch": name,
        "when": revision.timestamp,
        "files": sorted({path for entry in entries for path in entry.path if path}),
    }


def tip_moved(move):
    settings = move.branch.get_config()
    if move.new_revid in (NULL_REVISION, move.old_revid):
        return
    if not settings.get_user_option_as_bool("millwright"):
        return
    # A new branch, or one that went back, is built at its tip alone.
    has_grown = 0 < move.old_revno < move.new_revno
    first = move.old_revno + 1 if has_grown else move.new_revno
    name = settings.get_user_option("millwright_branch")
    with move.branch.lock_read():
        changes = [change_of(move.branch, it, name) for it in range(first, move.new_revno + 1)]
    # A server speaks to its client on standard output, so the command must not write there.
    sent = subprocess.run(
        ["/bin/sh", "-c", SEND, "sh", SETTINGS],
        input="\n".join(map(json.dumps, changes)).encode(),
        capture_output=True,
    )
    if sent.returncode != 0:
        trace.warning("Millwright was not told: %s", sent.stderr.decode(errors="replace").strip())


branch.Branch.hooks.install_named_hook("post_change_branch_tip", tip_moved, "Millwright")
