export { CodebaseParameter } from './codebase_parameter.ts';
export { ForceScheduler } from './force_scheduler.ts';
export { AnyPropertyParameter, NestedParameter } from './group_parameters.ts';
export { InheritBuildParameter } from './inherit_build_parameter.ts';
export { PatchParameter } from './patch_parameter.ts';
export {
  BooleanParameter,
  ChoiceStringParameter,
  FileParameter,
  FixedParameter,
  IntParameter,
  StringParameter,
  TextParameter,
  UserNameParameter,
} from './value_parameters.ts';
export { WorkerChoiceParameter } from './worker_choice_parameter.ts';
