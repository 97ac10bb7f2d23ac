/** After this many beats in which no byte arrived, the other end is taken to be gone. */
export const SILENT_BEATS = 3;

/** One end of a connection, as a heartbeat sees it. */
export interface HeartbeatPeer {
  /** Any byte is a sign of life: on a slow line, a ping may wait behind megabytes of output. */
  bytesRead(): number;
  ping(): void;
  onSilence(message: string): void;
}

/**
 * Pings every so many seconds, and notices silence. Returns a function that stops it. It keeps real
 * time, as the other end does. It counts beats, so a process that was suspended blames nobody.
 */
export function startHeartbeat(seconds: number, peer: HeartbeatPeer): () => void {
  let heard = peer.bytesRead();
  let silentBeats = 0;
  const timer = setInterval(() => {
    silentBeats = peer.bytesRead() === heard ? silentBeats + 1 : 0;
    heard = peer.bytesRead();
    if (silentBeats < SILENT_BEATS) return peer.ping();
    clearInterval(timer);
    peer.onSilence(`nothing was heard for ${Number((seconds * SILENT_BEATS).toFixed(3))} s`);
  }, seconds * 1000);
  return () => clearInterval(timer);
}
