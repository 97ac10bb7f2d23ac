import { existsSync, readFileSync } from 'node:fs';
import { git } from './operator.ts';

const FENCED = /^( *)(`{3,})(\w*).*\n([\s\S]*?)^\1\2$/gm;

/** The project's files that match these patterns of git, committed or not. */
export function projectFiles(...patterns: string[]): string[] {
  const listed = git('.', ['ls-files', '--cached', '--others', '--exclude-standard', ...patterns]);
  return listed.split('\n').filter((file) => existsSync(file));
}

/** A page's blocks of code, each with the number of its first line. */
export function blocksOf(page: string): { language: string; code: string; line: number }[] {
  const text = readFileSync(page, 'utf8');
  return [...text.matchAll(FENCED)].map(({ 1: indent, 3: language = '', 4: code = '', index }) => ({
    language,
    code: code.replace(new RegExp(`^${indent}`, 'gm'), ''),
    line: text.slice(0, index).split('\n').length + 1,
  }));
}

const proseOf = (page: string): string => readFileSync(page, 'utf8').replace(FENCED, '');

/** Where a page's links lead, apart from those to other sites. */
export function linksOf(page: string): string[] {
  const prose = proseOf(page).replace(/(`+).*?\1/g, '');
  return [...prose.matchAll(/\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: (\S+)/gm)]
    .map(([, inline, defined]) => inline ?? defined ?? '')
    .filter((link) => !/^\w+:/.test(link));
}

/** The anchors that GitHub gives to a page's headings. */
export function anchorsOf(page: string): Set<string> {
  const anchors = new Set<string>();
  for (const [, heading = ''] of proseOf(page).matchAll(/^#+ (.*)/gm)) {
    const words = heading.replace(/\]\(.*?\)/g, '').replace(/[^\p{L}\p{N} _-]/gu, '');
    const slug = words.toLowerCase().replaceAll(' ', '-');
    let anchor = slug;
    for (let count = 1; anchors.has(anchor); count++) anchor = `${slug}-${count}`;
    anchors.add(anchor);
  }
  return anchors;
}
