const RULE = '='.repeat(78);

export function mail(body: string, headers: Record<string, string> = {}): string {
  const all = {
    From: 'developer@example.org',
    Subject: 'A commit',
    Date: 'Fri, 02 Jan 2026 03:04:05 +0100',
    'Content-Type': 'text/plain; charset=utf-8',
    ...headers,
  };
  return `${Object.entries(all)
    .map(([name, value]) => `${name}: ${value}\n`)
    .join('')}\n${body}`;
}

const each = (files: string[], line: (file: string) => string): string =>
  files.map(line).join('\n');

const svnHead =
  'Author: developer\nDate: 2026-01-02 03:04:05 +0100 (Fri, 02 Jan 2026)\nNew Revision: 42\n';
const svnDiff = `Modified: src/a.c\n${RULE}\n--- src/a.c\n+++ src/a.c\n+Added:\n`;

/** Each format's mail for a commit by `developer` of some files in the folder `src`. */
export const FORMATS: Record<string, (message: string, files: string[]) => string> = {
  'commit-email.pl': (message, files) =>
    mail(
      `${svnHead}\nModified:\n${each(files, (it) => `   src/${it}`)}\nLog:\n${message}\n\n${svnDiff}`,
    ),
  'mailer.py': (message, files) =>
    mail(
      `${svnHead}\nLog:\n${message}\n\nAdded:\n${each(files, (it) => `   src/${it}   (contents, props changed)\n      - copied, changed from r41, old.c`)}\n\n${svnDiff}`,
    ),
  syncmail: (message, files) =>
    mail(
      `Update of /cvs/src\nIn directory host:/tmp/cvs1\n\nModified Files:\n      Tag: STABLE\n\t${files.join(' ')} \nLog Message:\n${message}\n\n--- NEW FILE: a.c ---\ntext\n`,
      { Subject: '[commits] src a.c,1.1,1.2' },
    ),
  freshcvs: (message, files) =>
    mail(
      `Modified files:\n${each(files, (it) => `src/${it} None 1.1`)}\n\nLog message:\n${message}\n\nViewCVS links:\nhttps://example.org/\n`,
      { From: 'commits@example.org (developer CVS)' },
    ),
  bonsai: (message, files) =>
    mail(
      `${each(files, (it) => `C|1767319445|developer|/cvs|src|${it}|1.2||STABLE|3|1`)}\nLOGCOMMENT\n${message}\n\n:ENDLOGCOMMENT\n`,
    ),
  'cvs 1.11': (message, files) =>
    mail(
      `Cvsmode: 1.11\nCategory: None\nCVSROOT: /cvs\nFiles: src ${files.map((it) => `${it},NONE,1.1`).join(' ')}\nLog Message:\n${message}\n`,
    ),
  'cvs 1.12': (message, files) =>
    mail(
      `Cvsmode: 1.12\nPath: src\nProject: firmware\nFiles: ${files.map((it) => `${it} 1.1.2.1 NONE`).join(' ')}\n      Tag: STABLE\nLog Message:\n${message}\n`,
    ),
  launchpad: (message, files) =>
    mail(
      `${'-'.repeat(60)}\nrevno: 42\ncommitter: developer\ntimestamp: Fri 2026-01-01 22:34:05 -0330\nmessage:\n${each(message.split('\n'), (it) => `  ${it}`)}\nmodified:\n${each(files, (it) => `  src/${it}`)}\n\n\n--\n  a footer\n`,
      { Subject: '[Branch ~lab/firmware/trunk] Rev 42: A commit' },
    ),
  multimail: (message, files) =>
    mail(
      `An introduction.\n\ncommit ${'a'.repeat(40)}\nAuthor: developer\nAuthorDate: Fri Jan 2 03:04:05 2026 +0100\n\n${each(message.split('\n'), (it) => `    ${it}`)}\n---\n${each(files, (it) => `diff --git a/src/${it} b/src/${it}`)}\n`,
      { 'X-Git-Refname': 'refs/heads/main', 'X-Git-Rev': 'a'.repeat(40), 'X-Git-Repo': 'firmware' },
    ),
};

export const svnMail = (message: string): string => FORMATS['mailer.py'](message, ['a.c']);
