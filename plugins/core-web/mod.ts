import { definePlugin } from 'millwright/sdk';
import { pages } from './pages.ts';
import { web } from './web.ts';

export default definePlugin({ services: [pages, web] });
