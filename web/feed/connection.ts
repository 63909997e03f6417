import type { Frame } from '../../src/server/live/frame.js';
import { advance, type Stream } from './stream.js';

/** `locked` wants a token, and `refused` another one. */
export type Link = 'connecting' | 'live' | 'paused' | 'lost' | 'locked' | 'refused';

export interface View {
  link: Link;
  stream?: Stream;
}

const POLL_MILLISECONDS = 1000;
const TIMEOUT_MILLISECONDS = 10_000;
const TOKEN_KEY = 'driftmap-token';

/** The page's only way to the server. */
export class Connection {
  view: View = { link: 'connecting' };
  private onChange: (view: View) => void = () => {};
  private cursor = '';
  private timer: number | undefined;
  /** Counts the polls, so that the answer to one that was overtaken is dropped. */
  private polls = 0;

  start(onChange: (view: View) => void): void {
    this.onChange = onChange;
    void this.poll();
  }

  pause(): void {
    this.cancel();
    this.show({ link: 'paused' });
  }

  resume(): void {
    void this.poll();
  }

  unlock(token: string): void {
    sessionStorage.setItem(TOKEN_KEY, token);
    void this.poll();
  }

  /** An empty name takes the name away. Rejects with a message for the user. */
  async rename(cluster: number, name: string): Promise<void> {
    const path = `v1/clusters/${cluster}/name`;
    const response = await this.request(path, name ? 'PUT' : 'DELETE', name ? { name } : undefined).catch(
      () => Promise.reject(new Error('the server cannot be reached')),
    );
    if (!response.ok) {
      const body = (await response.json().catch(() => ({}))) as { error?: { message?: string } };
      throw new Error(body.error?.message ?? `the server answered ${response.status}`);
    }
    const stream = this.view.stream!;
    const names = { ...stream.names, [cluster]: name };
    if (!name) delete names[cluster];
    this.show({ stream: { ...stream, names } });
    // A frame that is under way may still hold the old name.
    if (this.view.link !== 'paused') void this.poll();
  }

  private async poll(): Promise<void> {
    const turn = this.cancel();
    const answer = await this.fetchFrame().catch(() => 'lost' as const);
    if (turn !== this.polls) return;
    if (answer === 'unauthorised') {
      this.show({ link: sessionStorage.getItem(TOKEN_KEY) === null ? 'locked' : 'refused' });
      return sessionStorage.removeItem(TOKEN_KEY);
    }
    if (answer === 'lost') this.show({ link: 'lost' });
    else {
      this.cursor = answer.cursor;
      this.show({ link: 'live', stream: advance(this.view.stream, answer) });
    }
    // A tab that nobody sees gets no animation frames, and so costs the server nothing.
    const next = (): number => requestAnimationFrame(() => turn === this.polls && void this.poll());
    this.timer = setTimeout(next, answer !== 'lost' && answer.more ? 0 : POLL_MILLISECONDS);
  }

  private async fetchFrame(): Promise<Frame | 'lost' | 'unauthorised'> {
    const response = await this.request(this.cursor ? `live?after=${this.cursor}` : 'live', 'GET');
    if (response.status === 401) return 'unauthorised';
    return response.ok ? ((await response.json()) as Frame) : 'lost';
  }

  private request(path: string, method: string, body?: object): Promise<Response> {
    const token = sessionStorage.getItem(TOKEN_KEY);
    return fetch(path, {
      method,
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(body && { 'content-type': 'application/json' }),
      },
      body: body && JSON.stringify(body),
      cache: 'no-store',
      signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS),
    });
  }

  private cancel(): number {
    clearTimeout(this.timer);
    return ++this.polls;
  }

  private show(change: Partial<View>): void {
    this.view = { ...this.view, ...change };
    this.onChange(this.view);
  }
}
