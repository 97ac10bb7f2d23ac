import { definePlugin } from 'millwright/sdk';
import { CodebaseParameter } from './codebase_parameter.ts';
import { ForceScheduler } from './force_scheduler.ts';
import { AnyPropertyParameter, NestedParameter } from './group_parameters.ts';
import { InheritBuildParameter } from './inherit_build_parameter.ts';
import { PatchParameter } from './patch_parameter.ts';
import {
  BooleanParameter,
  ChoiceStringParameter,
  FileParameter,
  FixedParameter,
  IntParameter,
  StringParameter,
  TextParameter,
  UserNameParameter,
} from './value_parameters.ts';
import { enforceChosenWorker, WorkerChoiceParameter } from './worker_choice_parameter.ts';

export {
  AnyPropertyParameter,
  BooleanParameter,
  ChoiceStringParameter,
  CodebaseParameter,
  enforceChosenWorker,
  FileParameter,
  FixedParameter,
  ForceScheduler,
  InheritBuildParameter,
  IntParameter,
  NestedParameter,
  PatchParameter,
  StringParameter,
  TextParameter,
  UserNameParameter,
  WorkerChoiceParameter,
};

export default definePlugin({
  components: [
    AnyPropertyParameter,
    BooleanParameter,
    ChoiceStringParameter,
    CodebaseParameter,
    FileParameter,
    FixedParameter,
    ForceScheduler,
    InheritBuildParameter,
    IntParameter,
    NestedParameter,
    PatchParameter,
    StringParameter,
    TextParameter,
    UserNameParameter,
    WorkerChoiceParameter,
  ],
});
