export const NOW = Date.parse('2026-01-01T00:00:00Z') / 1000;

export const account = (username) => ({
  username,
  name: username.toUpperCase(),
  email: `${username}@example.org`,
});

export function patchSetCreated(number, { uploader = 'visitor', at = NOW } = {}) {
  return {
    type: 'patchset-created',
    eventCreatedOn: at,
    uploader: account(uploader),
    change: {
      project: 'lab/rig',
      branch: 'main',
      number,
      subject: 'Größe',
      owner: account('owner'),
      url: `https://review.example.org/${number}`,
    },
    patchSet: {
      number: 1,
      revision: String(number).padStart(40, 'a'),
      ref: `refs/changes/0${number}/${number}/1`,
      uploader: account(uploader),
      createdOn: at,
    },
  };
}

export function refUpdated(refName, newRev = 'b'.repeat(40), at = NOW) {
  const refUpdate = { project: 'lab/rig', refName, oldRev: 'c'.repeat(40), newRev };
  return { type: 'ref-updated', eventCreatedOn: at, submitter: account('maintainer'), refUpdate };
}
