import { FAILURE, SUCCESS } from 'millwright/sdk';
import { configErrors, scratchFolder } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import {
  commit,
  reportingConfig,
  startReportingMaster,
} from '../../test/test_support/reporting_master.ts';
import { lastLines } from './log_tail.ts';
import { MessageFormatter } from './mod.ts';
import { recorder } from './test_support/recorder.ts';

async function messagesOf(optionSets, wish, masterOptions) {
  const recorders = optionSets.map((options) => recorder(options));
  const master = await startReportingMaster(
    recorders.map(({ spec }) => spec),
    masterOptions,
  );
  await master.run('test', FAILURE, wish);
  for (const { titles } of recorders) await titles(1);
  return recorders.map(({ reports }) => reports[0].message);
}

test('the default message shows the failing step, its last lines, the commits and a link', async () => {
  const lines = Array.from({ length: 100 }, (_, index) => `\u001b[31mline ${index}\u001b[0m\n`);
  const [{ subject, body }] = await messagesOf([{}], { properties: { output: lines.join('') } });
  expect(subject).toBe('[Example] test #1 failed on main');
  expect(body).toMatch(/^test #1 failed\nhttps:\/\/ci.example.org\/#\/builders\/\d+\/builds\/1\n/);
  expect(body).toContain('Step "compile" failed: acted');
  expect(body).toContain('  line 98\n  line 99\n');
  expect(body).not.toContain('line 50');
  expect(body).toContain('c0ffee012345 Mend the parser (Developer <developer@example.org>)');
});

test("a template has Buildbot's variables, and a function has the report", async () => {
  const template =
    "{{ buildername }} {{ workername }} {{ statuses[results] }} {{ build['properties']['result'][0] }} " +
    "{% for step in build['steps'] %}{{ step['name'] }}{% endfor %} {{ blamelist | join(', ') }} {{ extra }}";
  const basedir = scratchFolder({ 'mail/subject.txt': '\ufeff{{ status_detected }}\r\n' });
  const messages = await messagesOf(
    [
      {
        messageFormatter: MessageFormatter({
          template,
          ctx: { extra: 7 },
          templateDir: 'mail',
          subjectFilename: 'subject.txt',
        }),
      },
      { messageFormatter: '{{ report.title }}', subject: '%(builder)s: %(result)s in %(title)s' },
      { messageFormatter: (report) => ({ subject: 'a\nb', body: report.failure.step.name }) },
      {
        messageFormatter: {
          template: '{{ build.steps[0].logs[0].content.content }}',
          wantLogs: true,
        },
      },
    ],
    { properties: { output: 'no such file\n' } },
    { basedir },
  );
  expect(messages).toMatchObject([
    {
      subject: 'failed build',
      body: 'test lab failure 2 compile Developer <developer@example.org> 7',
    },
    { subject: 'test: failure in Example', body: 'test #1 failed' },
    { subject: 'a b', body: 'compile' },
    { body: expect.stringContaining('no such file\n') },
  ]);
});

test("users' text makes no markup, in templates and default messages alike", async () => {
  const author = '<!channel> *[x](y)* @all';
  const messageFormatter = '<i>{{ blamelist[0] }}</i>';
  const markups = ['html', 'markdown', 'slack'];
  const messages = await messagesOf(
    [
      ...markups.map((markup) => ({ markup, messageFormatter })),
      ...markups.map((markup) => ({ markup })),
    ],
    { changes: [commit({ author })] },
  );
  expect(messages.map(({ body }) => body)).toEqual([
    '<i>&lt;!channel&gt; *[x](y)* @all</i>',
    '<i>\\<\\!channel\\> \\*\\[x\\](y)\\* @\u200ball</i>',
    '<i>&lt;!channel&gt; *[x](y)* @\u200ball</i>',
    expect.stringContaining('(&lt;!channel&gt;'),
    expect.stringMatching(/^ {4}.*<!channel>/m),
    expect.stringContaining('(&lt;!channel&gt;'),
  ]);
});

test.each([
  ['{% if x %}', /^reporters\[0\]\.messageFormatter\.template: .*endif/],
  ['a\n{{ x | uper }}', /template: line 2: no filter is named "uper". Did you mean "upper"/],
  ['{% include "x" %}', /template: line 1: a template cannot use another file/],
  [{ subject: '{{ a b }}' }, /messageFormatter\.subject: \[Line 1, Column 6\]/],
  [{ templateFilename: 'none.txt' }, /messageFormatter\.templateFilename: .*no such file/],
  [{ template_type: 'html' }, /template_type: unknown option. Did you mean "templateType"/],
])('checkconfig finds the mistake in %j', async (messageFormatter, error) => {
  const errors = await configErrors(reportingConfig([recorder({ messageFormatter }).spec]));
  expect(errors).toEqual([expect.stringMatching(error)]);
});

test('a formatter that fails loses its own report, visibly, and no other', async () => {
  const { spec, titles } = recorder({ messageFormatter: (report) => report.failure.step.name });
  const master = await startReportingMaster([spec]);
  await master.run('test', SUCCESS);
  await master.run('test', FAILURE);
  expect(await titles(1)).toEqual(['test #2 failed']);
  expect(await master.logged('gave up')).toContain('test #1 passed: messageFormatter: Cannot read');
});

test("a silent command's environment is not quoted", async () => {
  const lines = ['hmake', 'h environment:', 'h KEY=first line', 'hsecond line', 'hexit status 1'];
  const store = {
    readLog: async function* () {
      yield `${lines.join('\n')}\n`;
    },
  };
  const log = { id: 1, type: 'stream', lineCount: lines.length };
  expect(await lastLines(store, log, 30)).toEqual(['exit status 1']);
  lines.splice(4, 0, 'eno rule');
  expect(await lastLines(store, log, 30)).toEqual(['no rule', 'exit status 1']);
});

test('an unknown name in a subject is an error', async () => {
  const errors = await configErrors(reportingConfig([recorder({ subject: '%(bulider)s' }).spec]));
  expect(errors).toEqual([expect.stringContaining('reporters[0].subject: can fill in only')]);
});
