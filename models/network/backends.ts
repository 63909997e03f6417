import type { Backend } from './backend.js';

export const BACKEND_NAMES = ['native', 'wasm'] as const;
export type BackendName = (typeof BACKEND_NAMES)[number];

/** Imports only the back end asked for, so the native path never pays for TensorFlow.js. */
export async function loadBackend(name: BackendName): Promise<Backend> {
  switch (name) {
    case 'native':
      return (await import('./native-backend.js')).nativeBackend();
    case 'wasm':
      return (await import('./wasm-backend.js')).wasmBackend();
    default:
      throw new RangeError(`No back end is named ${String(name)}. Choose from: ${BACKEND_NAMES.join(', ')}.`);
  }
}
