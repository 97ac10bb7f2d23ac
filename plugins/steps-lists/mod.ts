import { definePlugin } from 'millwright/sdk';
import { CPAN, cpanSteps } from './cpan.ts';
import { Distutils, distutilsSteps } from './distutils.ts';
import { GNUAutoconf, gnuAutoconfSteps } from './gnu_autoconf.ts';
import { Quick, quickSteps } from './quick.ts';
import { TrialProject, trialSteps } from './trial_project.ts';

export {
  CPAN,
  cpanSteps,
  Distutils,
  distutilsSteps,
  GNUAutoconf,
  gnuAutoconfSteps,
  Quick,
  quickSteps,
  TrialProject,
  trialSteps,
};

export default definePlugin({ components: [Quick, GNUAutoconf, CPAN, Distutils, TrialProject] });
