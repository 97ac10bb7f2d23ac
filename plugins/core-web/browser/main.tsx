import { render } from 'preact';
import { refreshSession } from './data/session.ts';
import { App } from './shell/app.tsx';

render(<App />, document.body);
void refreshSession();
