import { createRequire } from 'node:module';

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

let fixed = false;

/**
 * kafkajs 2.2.4 re-arms a timer with a negative delay while its request queue is empty, which wakes the
 * process every millisecond. The timer is needed only while a request waits, and `push` arms it then.
 */
export function fixIdleTimer(): void {
  if (fixed) return;
  fixed = true;
  const load = createRequire(import.meta.url);
  const { prototype } = load('kafkajs/src/network/requestQueue') as { prototype: RequestQueue };
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) schedule.call(this);
  };
}
