import { render } from 'preact';
import { App } from './app.js';
import { Connection } from './feed/connection.js';

render(<App connection={new Connection()} />, document.getElementById('page')!);
