/** One reason why a request has not started. */
export interface WaitReason {
  readonly kind:
    | 'no-worker'
    | 'workers-busy'
    | 'worker-starting'
    | 'quarantine'
    | 'paused'
    | 'lock'
    | 'nextWorker'
    | 'nextBuild'
    | 'canStartBuild'
    | 'other-master'
    | 'no-builder'
    | 'shutdown'
    | 'error'
    | 'queued';
  readonly message: string;
}
