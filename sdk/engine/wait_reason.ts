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
    | 'no-builder'
    | 'shutdown'
    | 'error'
    | 'queued';
  readonly message: string;
}
