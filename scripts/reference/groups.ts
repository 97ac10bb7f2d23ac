/** Options that many types have, and that their page therefore lists once. */
export interface Group {
  readonly title: string;
  /** The group is what these types have in common, less the groups before it. */
  readonly like: readonly string[];
  /** Options that those types have in common by chance. */
  readonly except?: readonly string[];
}

/** By kind. A type takes a group if it has all of its options. */
export const GROUPS: Readonly<Record<string, readonly Group[]>> = {
  step: [
    { title: 'Every step', like: ['Assert', 'FileExists'] },
    { title: 'Commands', like: ['ShellCommand', 'ShellSequence'] },
    { title: 'Warnings', like: ['Compile', 'Test'], except: ['command'] },
    { title: 'Report files', like: ['JUnit', 'TAP'], except: ['command'] },
    { title: 'Checkouts', like: ['Git', 'Darcs'] },
    { title: 'Requests', like: ['GET', 'POST'] },
  ],
  scheduler: [
    { title: 'Most schedulers', like: ['Triggerable', 'Dependent'] },
    { title: 'Following changes', like: ['AnyBranchScheduler', 'Periodic'] },
    { title: 'Times', like: ['Nightly', 'NightlyTriggerable'] },
  ],
  parameter: [
    { title: 'Every field', like: ['StringParameter', 'NestedParameter'] },
    { title: 'Fields with a value', like: ['StringParameter', 'ChoiceStringParameter'] },
  ],
  'change source': [
    { title: 'Pollers', like: ['GitPoller', 'BzrPoller'] },
    { title: 'Commit mail', like: ['MaildirSource', 'SMTPSource'], except: ['parsers'] },
    { title: 'Maildirs', like: ['MaildirSource', 'BonsaiMaildirSource'] },
  ],
  hook: [
    { title: 'Every hook', like: ['BaseHook', 'GitHubHook'] },
    { title: 'Forges', like: ['GitHubHook', 'GiteaHook'] },
  ],
  reporter: [
    { title: 'Most reporters', like: ['MailNotifier', 'GerritStatusPush'] },
    { title: 'HTTP', like: ['SlackNotifier', 'HttpStatusPush'] },
    { title: 'Messages', like: ['SlackNotifier', 'MailNotifier'], except: ['verify'] },
    {
      title: 'Commit statuses',
      like: ['GitHubStatusPush', 'BitbucketStatusPush'],
      except: ['baseUrl'],
    },
  ],
  worker: [
    { title: 'Every worker', like: ['Worker', 'LocalWorker'] },
    {
      title: 'Latent workers',
      like: ['DockerLatentWorker', 'EC2LatentWorker', 'KubeLatentWorker'],
    },
  ],
  'message formatter': [
    { title: 'Templates', like: ['MessageFormatter', 'MessageFormatterMissingWorker'] },
  ],
};
